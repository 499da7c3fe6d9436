\ bfre-sat tightened encoding, checksum 4543b999f89a08da
\ To turn a solver's answer into x: bfre-sat decode PROBLEM THIS_FILE ANSWER
\ The objective is Z itself. The constraint rowN says that some term reaches row N.
\ The constraint sideN is side constraint N.
\ x2 >= 1/3 if up2_1 = 1
\ x3 >= 1/2 if up3_1 = 1
Minimize
 Z: - 1 x1 + 2 x2 + 1 x3 + 0 up2_1 + 0 up3_1
Subject To
 row2: + 1 up2_1 + 1 up3_1 >= 1
 link1: + 1 x2 - 0.333333333333333 up2_1 >= 0
 link2: + 1 x3 - 0.5 up3_1 >= 0
 side1: + 1 x1 + 1 x2 + 1 x3 = 0.9
 side2: - 0.142857142857143 x1 + 1 x2 >= 1e-07
 side2_upper: - 0.142857142857143 x1 + 1 x2 <= 0.5
Bounds
 0 <= x1 <= 0.333333333333333
 0 <= x2 <= 1
 0 <= x3 <= 1
Binaries
 up2_1 up3_1
End
