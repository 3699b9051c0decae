a = b = c = 1
-a ** -b + a * b << c | a & b
a if not b or c and a < b else lambda x, *y, z=1: x
a is not b, a not in b, (not a) is b
a.b[1:2, ::3](c, *a, key=b, **c)
[x for x in a if x if not x]
{k: v for k, v in a}, {a, *b}, {a: b, **c}, (), (a,)
print(y := 0x_ff, 1_0.5e-3j, rb'\d', """a "quoted" word""")
