* bfre-sat tightened encoding, checksum d3544f373ac98c3a
* To turn a solver's answer into x: bfre-sat decode PROBLEM THIS_FILE ANSWER
* The objective is Z itself. The constraint rowN says that some term reaches row N.
* x1 is a
* x2 is b
* a <= 3/5 if dn1 = 1
* a >= 7/10 if up1 = 1
* b <= 3/10 if dn2 = 1
* b >= 3/5 if up2 = 1
* c = 1 if y3 = 1, else 7/10
* d = 3/5 if y4 = 1, else 1/2
NAME bfre
ROWS
 N  Z
 G  row1
 G  row2
 G  row3
 G  row4
 G  row5
 G  link1
 G  link2
 L  link3
 L  link4
 L  link5
 L  link6
COLUMNS
    x1        Z         4
    x1        link1     1
    x1        link3     1
    x2        Z         3
    x2        link2     1
    x2        link4     1
    MARKER    'MARKER'                 'INTORG'
    dn1       Z         0
    dn1       row2      1
    dn1       link3     0.1
    dn1       link5     1
    up1       Z         0
    up1       row3      1
    up1       link1     -0.1
    up1       link5     1
    dn2       Z         0
    dn2       row1      1
    dn2       row5      1
    dn2       link4     0.3
    dn2       link6     1
    up2       Z         0
    up2       row2      1
    up2       row4      1
    up2       link2     -0.3
    up2       link6     1
    y3        Z         -0.81
    y3        row1      1
    y3        row5      1
    y4        Z         -0.3
    y4        row1      -1
    y4        row3      1
    y4        row4      1
    y4        row5      -1
    MARKER    'MARKER'                 'INTEND'
RHS
    rhs       Z         2.69
    rhs       row1      0
    rhs       row2      1
    rhs       row3      1
    rhs       row4      1
    rhs       row5      0
    rhs       link1     0.6
    rhs       link2     0.3
    rhs       link3     0.7
    rhs       link4     0.6
    rhs       link5     1
    rhs       link6     1
BOUNDS
 LO bnd       x1        0.6
 UP bnd       x1        0.7
 LO bnd       x2        0.3
 UP bnd       x2        0.6
 LO bnd       dn1       0
 UP bnd       dn1       1
 LO bnd       up1       0
 UP bnd       up1       1
 LO bnd       dn2       0
 UP bnd       dn2       1
 LO bnd       up2       0
 UP bnd       up2       1
 LO bnd       y3        0
 UP bnd       y3        1
 LO bnd       y4        0
 UP bnd       y4        1
QUADOBJ
    x1        x1        4
    x1        x2        -4
    x2        x2        8
ENDATA
