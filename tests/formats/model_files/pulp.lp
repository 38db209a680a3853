\* blend *\
Minimize
OBJ: __dummy
Subject To
_C1: b + slot_07:30 <= 8
_dummy: __dummy = 0
empty: __dummy <= 3
need:1: 3 b + 4 slot_07:30 >= 2
Bounds
 __dummy = 0
 slot_07:30 <= 10
End
