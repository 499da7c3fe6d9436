* bfre-sat tightened encoding, checksum 3ef2e1bea6c3944c
* To turn a solver's answer into x: bfre-sat decode PROBLEM THIS_FILE ANSWER
* The objective is Z itself. The constraint rowN says that some term reaches row N.
* x1 = 1/3 if y1 = 1, else 3/10
* x2 = 1/2 if y2 = 1, else 0
* x3 = 7/12 if y3 = 1, else 1/4
NAME bfre
OBJSENSE
    MAX
ROWS
 N  Z
 G  row1
 G  row2
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    y1        Z         0.0666666666666667
    y1        row1      1
    y1        row2      -1
    y2        Z         -1.5
    y2        row1      1
    y2        row2      1
    y3        Z         0.333333333333333
    y3        row1      -1
    y3        row2      1
    MARKER    'MARKER'                 'INTEND'
RHS
    rhs       Z         -5.85
    rhs       row1      0
    rhs       row2      0
BOUNDS
 LO bnd       y1        0
 UP bnd       y1        1
 LO bnd       y2        0
 UP bnd       y2        1
 LO bnd       y3        0
 UP bnd       y3        1
ENDATA
