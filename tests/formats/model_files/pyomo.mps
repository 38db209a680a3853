* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME unknown
OBJSENSE
 MIN
ROWS
 N  o
 G  r_l_need_
 L  r_u_need_
 L  c_u_e_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     x(_07_30_) r_l_need_ 4
     x(_07_30_) r_u_need_ 4
     x(b) o 1
     x(b) r_l_need_ 3
     x(b) r_u_need_ 3
     x(b) c_u_e_ 1
     ONE_VAR_CONSTANT o 3
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS r_l_need_ 2
     RHS r_u_need_ 9
     RHS c_u_e_ 4
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 LO BOUND x(_07_30_) 0
 UP BOUND x(_07_30_) 10
 LO BOUND x(b) 0
 UP BOUND x(b) 10
ENDATA
