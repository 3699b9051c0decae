typedef char T;
int a;
a b;
T * 2;
U * a;
T * * ;
