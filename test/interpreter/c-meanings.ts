import type { OperationName } from '../../src/ir/operations.js';

/**
 * Each pure operation as a C expression for lane `i` of its result. The operands' `N` lanes of `W`
 * bits are `a b c` as unsigned, `sa sb` as signed and `fa fb fc` as floats; `A B SA SB FA FB FC`
 * are lane `i`. The result's lanes are of type `R` or `SR`, with `RW` bits.
 */

export const PRELUDE = `
#include <stdio.h>
#include <string.h>
#include <tgmath.h>
typedef unsigned _BitInt(384) uwide;
typedef _BitInt(384) wide;
#define A a[i]
#define B b[i]
#define SA sa[i]
#define SB sb[i]
#define FA fa[i]
#define FB fb[i]
#define FC fc[i]
#define BY (B % W)
#define BOTH(x, y) (i < N ? x[i] : y[i - N])
#define MIN(x, y) ((x) < (y) ? (x) : (y))
#define MAX(x, y) ((x) > (y) ? (x) : (y))
#define TOP(bits) (((wide)1 << (bits)) - 1)
#define SIGNED(x) MAX(MIN(x, TOP(RW - 1)), ~TOP(RW - 1))
#define UNSIGNED(x) MAX(MIN(x, TOP(RW)), 0)
#define OVERFLOWS(op, x, y) __builtin_##op##_overflow(x, y, &(__typeof__(x)){0})
#define FMIN(x, y) ((x) == (y) ? (signbit(x) ? x : y) : (x) < (y) || isnan(x) ? x : y)
#define FMAX(x, y) ((x) == (y) ? (signbit(x) ? y : x) : (x) > (y) || isnan(x) ? x : y)
#define UNLESS_NAN(choice) (isnan(FA) ? FB : isnan(FB) ? FA : choice)
#define FOLD(first, step) ({ __auto_type x = first; for (int k = 0; k < N; k++) x = step; x; })
#define TREE(step) ({ for (int n = N / 2; n; n /= 2) for (int k = 0; k < n; k++) { \\
  __auto_type x = fa[k]; __auto_type y = fa[k + n]; fa[k] = step; } fa[0]; })
`;

const quads = (left: string, right: string) =>
  [0, 1, 2, 3].map((k) => `${left}[4 * i + ${k}] * ${right}[4 * i + ${k}]`).join(' + ');

export const C_MEANINGS: Partial<Record<OperationName, string>> = {
  add: '(uwide)A + B',
  sub: '(uwide)A - B',
  mul: '(uwide)A * B',
  smulh: '(wide)SA * SB >> W',
  umulh: '(uwide)A * B >> W',
  sdiv: 'SA / SB',
  udiv: 'A / B',
  srem: 'SA % SB',
  urem: 'A % B',
  neg: '-A',
  abs: 'SA < 0 ? -A : A',
  smin: 'MIN(SA, SB)',
  smax: 'MAX(SA, SB)',
  umin: 'MIN(A, B)',
  umax: 'MAX(A, B)',
  sadd_sat: 'SIGNED((wide)SA + SB)',
  uadd_sat: 'UNSIGNED((wide)A + B)',
  ssub_sat: 'SIGNED((wide)SA - SB)',
  usub_sat: 'UNSIGNED((wide)A - B)',
  uavg: '((uwide)A + B + 1) / 2',
  uabs_diff: 'A > B ? A - B : B - A',
  sadd_overflow: 'OVERFLOWS(add, SA, SB)',
  uadd_overflow: 'OVERFLOWS(add, A, B)',
  ssub_overflow: 'OVERFLOWS(sub, SA, SB)',
  usub_overflow: 'OVERFLOWS(sub, A, B)',
  smul_overflow: 'OVERFLOWS(mul, SA, SB)',
  umul_overflow: 'OVERFLOWS(mul, A, B)',

  and: 'A & B',
  or: 'A | B',
  xor: 'A ^ B',
  not: '~A',
  shl: '(uwide)A << BY',
  lshr: 'A >> BY',
  ashr: 'SA >> BY',
  rotl: '((uwide)A << W | A) >> (W - BY)',
  rotr: '((uwide)A << W | A) >> BY',
  clz: '__builtin_clzg(A, W)',
  ctz: '__builtin_ctzg(A, W)',
  popcnt: '__builtin_popcountg(A)',
  bswap: '((uwide)__builtin_bswap64(A) << 64 | __builtin_bswap64((uwide)A >> 64)) >> (128 - W)',

  fadd: 'FA + FB',
  fsub: 'FA - FB',
  fmul: 'FA * FB',
  fdiv: 'FA / FB',
  fma: 'fma(FA, FB, FC)',
  sqrt: 'sqrt(FA)',
  fneg: '-FA',
  fabs: 'fabs(FA)',
  copysign: 'copysign(FA, FB)',
  floor: 'floor(FA)',
  ceil: 'ceil(FA)',
  ftrunc: 'trunc(FA)',
  nearest: 'nearbyint(FA)',
  fmin: 'FMIN(FA, FB)',
  fmax: 'FMAX(FA, FB)',
  fminnum: 'UNLESS_NAN(FMIN(FA, FB))',
  fmaxnum: 'UNLESS_NAN(FMAX(FA, FB))',

  sext: 'SA',
  zext: 'A',
  trunc: 'A',
  fpext: 'FA',
  fptrunc: 'FA',
  sitofp: 'SA',
  uitofp: 'A',
  fptosi: '(SR)FA',
  fptoui: 'FA',
  fptosi_sat: 'isnan(FA) ? 0 : SIGNED((wide)fmax(-0x1p200, fmin(FA, 0x1p200)))',
  fptoui_sat: 'isnan(FA) ? 0 : UNSIGNED((wide)fmax(-0x1p200, fmin(FA, 0x1p200)))',

  lower_half: 'a[i]',
  upper_half: 'a[i + N / 2]',
  concat: 'BOTH(a, b)',
  swiden_low: 'sa[i]',
  swiden_high: 'sa[i + N / 2]',
  uwiden_low: 'a[i]',
  uwiden_high: 'a[i + N / 2]',
  fwiden_low: 'fa[i]',
  fwiden_high: 'fa[i + N / 2]',
  narrow: 'BOTH(a, b)',
  snarrow_sat: 'SIGNED((wide)BOTH(sa, sb))',
  unarrow_sat: 'UNSIGNED((wide)BOTH(sa, sb))',
  fnarrow: 'BOTH(fa, fb)',
  dot_pairs: '(long)sa[2 * i] * sb[2 * i] + sa[2 * i + 1] * sb[2 * i + 1]',
  sdot_quads: quads('sa', 'sb'),
  udot_quads: quads('a', 'b'),
  usdot_quads: quads('a', 'sb'),
  any: 'FOLD(0, x || a[k])',
  all: 'FOLD(1, x && a[k])',
  mask_bits: 'FOLD(0ul, x | (a[k] ? 1ul << k : 0))',
  reduce_add: 'FOLD(0ul, x + a[k])',
  reduce_and: 'FOLD(A, x & a[k])',
  reduce_or: 'FOLD(A, x | a[k])',
  reduce_xor: 'FOLD(0ul, x ^ a[k])',
  reduce_smin: 'FOLD(SA, MIN(x, sa[k]))',
  reduce_smax: 'FOLD(SA, MAX(x, sa[k]))',
  reduce_umin: 'FOLD(A, MIN(x, a[k]))',
  reduce_umax: 'FOLD(A, MAX(x, a[k]))',
  reduce_fadd: 'TREE(x + y)',
  reduce_fmin: 'FOLD(FA, FMIN(x, fa[k]))',
  reduce_fmax: 'FOLD(FA, FMAX(x, fa[k]))',
};

export const C_CONDITIONS = {
  icmp: {
    eq: 'A == B',
    ne: 'A != B',
    slt: 'SA < SB',
    sge: 'SA >= SB',
    sgt: 'SA > SB',
    sle: 'SA <= SB',
    ult: 'A < B',
    uge: 'A >= B',
    ugt: 'A > B',
    ule: 'A <= B',
  },
  fcmp: {
    oeq: 'FA == FB',
    ogt: 'FA > FB',
    oge: 'FA >= FB',
    olt: 'FA < FB',
    ole: 'FA <= FB',
    one: 'islessgreater(FA, FB)',
    ord: '!isunordered(FA, FB)',
    uno: 'isunordered(FA, FB)',
    ueq: '!islessgreater(FA, FB)',
    ugt: '!(FA <= FB)',
    uge: '!(FA < FB)',
    ult: '!(FA >= FB)',
    ule: '!(FA > FB)',
    une: 'FA != FB',
  },
};
