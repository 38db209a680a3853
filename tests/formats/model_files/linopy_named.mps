NAME        
ROWS
 N  Obj     
 G  need#0  
 L  cap(07:30)#1
 L  cap(lateshift)#2
 L  cap(a-b)#3
COLUMNS
    x(07:30)#0  Obj       1
    x(07:30)#0  need#0    4
    x(07:30)#0  cap(07:30)#1  1
    x(lateshift)#1  Obj       1
    x(lateshift)#1  need#0    4
    x(lateshift)#1  cap(lateshift)#2  1
    x(a-b)#2  Obj       1
    x(a-b)#2  need#0    4
    x(a-b)#2  cap(a-b)#3  1
    y#3       Obj       1
    y#3       need#0    3
    y#3       cap(07:30)#1  1
    y#3       cap(lateshift)#2  1
    y#3       cap(a-b)#3  1
RHS
    RHS_V     need#0    2
    RHS_V     cap(07:30)#1  8
    RHS_V     cap(lateshift)#2  8
    RHS_V     cap(a-b)#3  8
BOUNDS
 UP BOUND     x(07:30)#0  10
 UP BOUND     x(lateshift)#1  10
 UP BOUND     x(a-b)#2  10
ENDATA
