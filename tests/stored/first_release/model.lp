\ bfre-sat tightened encoding, checksum d3544f373ac98c3a
\ To turn a solver's answer into x: bfre-sat decode PROBLEM THIS_FILE ANSWER
\ The objective is Z itself. The constraint rowN says that some term reaches row N.
\ x1 is a
\ x2 is b
\ a <= 3/5 if dn1 = 1
\ a >= 7/10 if up1 = 1
\ b <= 3/10 if dn2 = 1
\ b >= 3/5 if up2 = 1
\ c = 1 if y3 = 1, else 7/10
\ d = 3/5 if y4 = 1, else 1/2
Minimize
 Z: + 4 x1 + 3 x2 + 0 dn1 + 0 up1 + 0 dn2 + 0 up2 - 0.81 y3 - 0.3 y4 - 2.69 Constant + [ + 4 x1 ^2
   - 8 x1 * x2 + 8 x2 ^2 ] / 2
Subject To
 row1: + 1 dn2 + 1 y3 - 1 y4 >= 0
 row2: + 1 dn1 + 1 up2 >= 1
 row3: + 1 up1 + 1 y4 >= 1
 row4: + 1 up2 + 1 y4 >= 1
 row5: + 1 dn2 + 1 y3 - 1 y4 >= 0
 link1: + 1 x1 - 0.1 up1 >= 0.6
 link2: + 1 x2 - 0.3 up2 >= 0.3
 link3: + 1 x1 + 0.1 dn1 <= 0.7
 link4: + 1 x2 + 0.3 dn2 <= 0.6
 link5: + 1 dn1 + 1 up1 <= 1
 link6: + 1 dn2 + 1 up2 <= 1
Bounds
 0.6 <= x1 <= 0.7
 0.3 <= x2 <= 0.6
 Constant = 1
Binaries
 dn1 up1 dn2 up2 y3 y4
End
