typedef int T;
int a;
int b;
T * x;     // both readings survive, and T is a type
a * b;     // both survive, and a is a variable
a * b + 1; // only the product survives
{
  int T;
  T * *x;  // here T is a variable
}
T * * y;
