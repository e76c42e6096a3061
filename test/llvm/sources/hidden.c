/* Assembly with no instructions, under each usual kind of constraint. */
#include <stdio.h>

struct Pair { int a, b; };
struct Large { long words[9]; };
int global = 3;

int main(void) {
  int a = 1, b = 2, c, d;
  long wide;
  char narrow = 5;
  _Bool flag = 1;
  double real = 2.5;
  struct Pair pair = {6, 7};
  struct Large large = {{8, 9}};
  int *pointer = &global;
  __asm__ volatile("" ::: "memory", "cc");
  __asm__ volatile("/* %0 */\n\t" : "+r"(a));
  __asm__("" : "=r"(c), "=&r"(d) : "1"(a), "0"(b));
  __asm__("" : "=r"(wide) : "0"(40L + a));
  __asm__("" : "+g"(b), "+m"(real), "+r"(narrow), "+r"(flag), "+r"(pointer));
  __asm__ volatile("" : "+m,r"(pair.b) : : "memory");
  __asm__ volatile("" : : "r,m"(a), "i,i"(4), "X,X"(real), "m,m"(large));
  __asm__ volatile("" : "+m"(large) : "g"(&pair));
  __asm__("" : "=g"(pair.a) : "0"(c + 10));
  printf("%d %d %d %d %ld %d %d %g\n", a, b, c, d, wide, narrow, flag, real);
  printf("%d %d %ld %d\n", pair.a, pair.b, large.words[1], *pointer);
  struct Pair narrower = {0, 13};
  __asm__("" : "=g"(narrower.a) : "0"((char *)14));
  printf("%d %d\n", narrower.a, narrower.b);
  int n = 4, m = 4;
  __asm__("" : "+r"(m));
  printf("%d %d\n", __builtin_constant_p(n), __builtin_constant_p(m));
}
