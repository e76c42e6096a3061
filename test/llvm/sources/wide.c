/* Mixed signs make clang compute with 129 bits. */
#include <stdio.h>

#ifdef __SIZEOF_INT128__
typedef unsigned __int128 Wide;
#else
typedef unsigned _BitInt(128) Wide;
#endif

static void show(int flag, Wide x) {
  printf("%d %llx %llx\n", flag, (unsigned long long)(x >> 64), (unsigned long long)x);
}

volatile Wide values[] = {0, 1, 3, (Wide)1 << 64, (Wide)1 << 127, -(Wide)1};
volatile int factors[] = {0, 1, -1, 2, -2147483647};

int main(void) {
  for (int i = 0; i < 6; i++)
    for (int j = 0; j < 5; j++) {
      Wide r;
      int flag = __builtin_add_overflow(values[i], factors[j], &r);
      show(flag, r);
      flag = __builtin_sub_overflow(factors[j], values[i], &r);
      show(flag, r);
#ifdef __SIZEOF_INT128__
      flag = __builtin_mul_overflow(values[i], factors[j], &r);
      show(flag, r);
#endif
    }
}
