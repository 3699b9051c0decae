a, (b, *c), [d] = pair = 1, (2, 3), [4]
a, (b, c)
a.x: int = 1
a[0] += 1
for a.x, b[0] in c: pass
with (a, b): pass
with (a as e, b as f,): pass
with (a, b) as (g, h), (c).x: pass
del a, b[0]
