\* Source Pyomo model name=unknown *\

min 
o:
+3 ONE_VAR_CONSTANT
+1 x(b)

s.t.

r_l_need_:
+4 x(_07_30_)
+3 x(b)
>= 2

r_u_need_:
+4 x(_07_30_)
+3 x(b)
<= 9

c_u_e_:
+1 x(b)
<= 4

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= x(_07_30_) <= 10
   0 <= x(b) <= 10
end
