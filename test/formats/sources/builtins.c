/* Some platforms lack a function for one of these. */
volatile float x = 3;
volatile int n = 2;

int check_math(void) {
  int exponent;
  float fraction = __builtin_frexpf(x, &exponent);
  return __builtin_powif(x, n) == 9 && __builtin_powi(x, -n + 3) == 3 && __builtin_exp10(n) == 100 &&
         __builtin_exp10f(n) == 100 && __builtin_ldexpf(x, n) == 12 && fraction == 0.75f &&
         exponent == 2;
}

_Atomic __int128 cell = 5;

int check_atomic(void) {
  __int128 expected = 5, wide = (__int128)7 << 64;
  return __c11_atomic_compare_exchange_strong(&cell, &expected, wide, 5, 5) && cell++ == wide &&
         cell == wide + 1;
}
