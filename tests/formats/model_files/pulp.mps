*SENSE:Minimize
NAME          blend
ROWS
 N  OBJ
 G  need:1
 L  _C1
 L  empty
COLUMNS
    __dummy   OBJ        1.000000000000e+00
    b         need:1     3.000000000000e+00
    b         _C1        1.000000000000e+00
    slot_07:30  need:1     4.000000000000e+00
    slot_07:30  _C1        1.000000000000e+00
RHS
    RHS       need:1     2.000000000000e+00
    RHS       _C1        8.000000000000e+00
    RHS       empty      3.000000000000e+00
BOUNDS
 FX BND       __dummy    0.000000000000e+00
 UP BND       slot_07:30   1.000000000000e+01
ENDATA
