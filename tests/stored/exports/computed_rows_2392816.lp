\ bfre-sat tightened encoding, checksum 913f634de2460d4c
\ To turn a solver's answer into x: bfre-sat decode PROBLEM THIS_FILE ANSWER
\ The objective is Z itself. The constraint rowN says that some term reaches row N.
\ x1 = 333333333333333/1000000000000000 if y1 = 1, else 0
\ x2 = 142857142857143/1000000000000000 if y2 = 1, else 0
Minimize
 Z: + 0.333333333333333 y1 - 0.142857142857143 y2
Subject To
 row1: + 1 y1 >= 1
 row2: + 1 y1 + 1 y2 >= 1
Bounds
Binaries
 y1 y2
End
