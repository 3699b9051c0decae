a = 1
a + not a
(a, a) += 1
print(end="", a)
def late(x=1, y): pass
def bare(*): pass
lambda **x, y: 0
b"bytes" "text"
