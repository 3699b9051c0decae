a / b / c;
a = /b[/]/g.test(c) / 2;
if (a) /b/.exec(c);
a++ / 2;
a /= 2;
