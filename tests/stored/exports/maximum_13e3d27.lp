\ bfre-sat tightened encoding, checksum 3ef2e1bea6c3944c
\ To turn a solver's answer into x: bfre-sat decode PROBLEM THIS_FILE ANSWER
\ The objective is Z itself. The constraint rowN says that some term reaches row N.
\ x1 = 1/3 if y1 = 1, else 3/10
\ x2 = 1/2 if y2 = 1, else 0
\ x3 = 7/12 if y3 = 1, else 1/4
Maximize
 Z: + 0.0666666666666667 y1 - 1.5 y2 + 0.333333333333333 y3 + 5.85 Constant
Subject To
 row1: + 1 y1 + 1 y2 - 1 y3 >= 0
 row2: - 1 y1 + 1 y2 + 1 y3 >= 0
Bounds
 Constant = 1
Binaries
 y1 y2 y3
End
