/* Every operation of C's for which a machine may lack an instruction. */
#define INTEGER(T, name)                                                     \
  T mul_##name(T a, T b) { return a * b; }                                   \
  T div_##name(T a, T b) { return a / b; }                                   \
  T rem_##name(T a, T b) { return a % b; }                                   \
  float to_float_##name(T a) { return a; }                                   \
  double to_double_##name(T a) { return a; }                                 \
  T from_float_##name(float a) { return a; }                                 \
  T from_double_##name(double a) { return a; }

#define FLOAT(T, suffix)                                                     \
  T add_##T(T a, T b, T c) { return (a + b - c) * a / b; }                   \
  T root_##T(T a) { return __builtin_sqrt##suffix(a); }                      \
  T fused_##T(T a, T b, T c) { return __builtin_fma##suffix(a, b, c); }      \
  int compare_##T(T a, T b, int *r) {                                        \
    r[0] = a == b, r[1] = a < b, r[2] = a <= b, r[3] = a > b, r[4] = a >= b; \
    return __builtin_isunordered(a, b);                                      \
  }

#define ATOMIC(T, name)                                                      \
  T atomic_##name(T *p, T a) {                                               \
    __atomic_store_n(p, __atomic_load_n(p, 5), 5);                           \
    __atomic_fetch_add(p, a, 5), __atomic_fetch_sub(p, a, 5);                \
    __atomic_fetch_and(p, a, 5), __atomic_fetch_or(p, a, 5);                 \
    __atomic_fetch_xor(p, a, 5), __atomic_fetch_nand(p, a, 5);               \
    __atomic_compare_exchange_n(p, &a, 1, 0, 5, 5);                          \
    return __atomic_exchange_n(p, a, 5);                                     \
  }

INTEGER(int, i32) INTEGER(unsigned, u32) INTEGER(long long, i64) INTEGER(unsigned long long, u64)
#ifdef __SIZEOF_INT128__
INTEGER(__int128, i128) INTEGER(unsigned __int128, u128)
#endif
FLOAT(float, f) FLOAT(double, )
ATOMIC(char, i8) ATOMIC(short, i16) ATOMIC(int, i32) ATOMIC(long long, i64)

double widen(float a) { return a; }
float narrow(double a) { return a; }
