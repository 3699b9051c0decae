a
(b)
a
++
b
function early() { return /* a break
*/ a }
do a; while (b) c
for (;;) break
let
x
