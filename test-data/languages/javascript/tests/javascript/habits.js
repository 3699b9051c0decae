each(x -> 1);

if (a and b) f();

const = 1;

f(a..b);
