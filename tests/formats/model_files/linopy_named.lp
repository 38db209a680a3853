min

obj:

+1.0 x(07:30)#0
+1.0 x(lateshift)#1
+1.0 x(a-b)#2
+1.0 y#3


s.t.

need#0:
+4.0 x(07:30)#0
+4.0 x(lateshift)#1
+4.0 x(a-b)#2
+3.0 y#3
>= 2.0
cap(07:30)#1:
+1.0 x(07:30)#0
+1.0 y#3
<= 8.0
cap(lateshift)#2:
+1.0 x(lateshift)#1
+1.0 y#3
<= 8.0
cap(a-b)#3:
+1.0 x(a-b)#2
+1.0 y#3
<= 8.0


bounds

+0.0 <=  x(07:30)#0 <= +10.0
+0.0 <=  x(lateshift)#1 <= +10.0
+0.0 <=  x(a-b)#2 <= +10.0
+0.0 <=  y#3 <= +inf
end
