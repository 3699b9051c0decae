a && b = c;
f({ a = 1 });
const empty;
function first() { return (a + }
function second() {}
-a ** b, a ?? b || c, a ?? b ?? (c || d);
