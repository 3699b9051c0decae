a && b = c;
f({ a = 1 });
const empty;
function first() { return (a + }
function second() {}
