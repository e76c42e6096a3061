import { ATTRIBUTES, type Attribute } from '../../src/ir/attributes.js';
import { OPERATIONS } from '../../src/ir/operations.js';
import { ALL_TYPES, typeName } from '../../src/ir/types.js';
import type { Language } from './seeds.js';

/** What mutations put into a file, beyond the words of the seeds themselves. */

export interface Vocabulary {
  readonly types: readonly string[];
  /** Finds the types in a file. */
  readonly type: RegExp;
  /** A word can usually stand where another of its group does. */
  readonly groups: readonly (readonly string[])[];
  readonly attributes: readonly string[];
}

const words = (text: string): string[] => text.trim().split(/\s+/);

/** The edges of fields and types. Sizes just within a limit are left out: they only take time. */
export const NUMBERS: readonly string[] = [
  ...[0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 15, 16, 20, 31, 32, 53, 63, 64, 127, 128].flatMap(
    (power) =>
      [-1n, 0n, 1n].flatMap((step) => [2n ** BigInt(power) + step, step - 2n ** BigInt(power)]),
  ),
  ...words('-0 00 0x 0xffffffff 1e999 0x1p-1080 0.5 1. -inf nan 0x7FF8000000000000 0xK0 1e'),
  '9'.repeat(400),
].map(String);

/** Those that the compiler, a linker or JavaScript may have a use for. */
export const NAMES: readonly string[] = [
  ...words(`main memcpy memset memmove setjmp fmod fma sqrt __udivti3 __multi3 __addsf3
    __aeabi_idiv __aeabi_memcpy __atomic_load_8 __chkstk getauxval __tls_get_addr llvm.trap
    llvm.used llvm.global_ctors __proto__ constructor toString 0 9999999999 .text .L1 $d größe`),
  ...['""', '"a b"', '"\\00"', '"\\01"', '"\\FF"', '"\\0A"', 'x'.repeat(300)],
];

export const PUNCTUATION: readonly string[] = [
  ...'()[]{}<>,:=;"\\%@!#*-+.\n\r\0\t é\u2028',
  '->',
  '...',
];

const FEATURES = words(`avx avx2+fma avx512f x86_64:avx512bw+avx512vl x86_64:avx2 aarch64:sve
  aarch64:sve2 aarch64:lse arm:neon arm:vfp4 riscv:v riscv:zbb riscv:zfinx riscv:d none -sse2`);

const ARGUMENTS: Readonly<Record<Extract<Attribute['argument'], string>, readonly string[]>> = {
  none: [],
  alignment: ['1', '3', '64', '65536'],
  string: words('"" ".text" ".data" ".bss" ".rodata" ".tdata" ".init_array" "a,b" "x" "memcpy"'),
  number: ['0', '1', '65535', '65536'],
  'nop counts': ['0, 0', '1, 2', '255, 255', '100000, 1'],
  features: FEATURES,
  convention: words('sysv64 win64 aapcs aapcs-vfp aapcs64 lp64 lp64d ilp32 ilp32e'),
  function: ['@f', '@main'],
};

function swageAttributes(): string[] {
  return ATTRIBUTES.flatMap(({ name, argument, isOptional }) => {
    const choices = typeof argument === 'string' ? ARGUMENTS[argument] : argument;
    const spelled = choices.map((choice) => `${name}(${choice})`);
    return isOptional || choices.length === 0 ? [name, ...spelled] : spelled;
  });
}

function operationsByForm(): string[][] {
  const names = Object.entries(OPERATIONS);
  const forms = new Set(names.map(([, { form }]) => form));
  return [...forms].map((form) =>
    names.filter(([, row]) => row.form === form).map(([name]) => name),
  );
}

const CONDITIONS = [
  'eq ne slt sle sgt sge ult ule ugt uge',
  'oeq one olt ole ogt oge ord uno ueq une true false',
];

const LLVM_SCALARS = words('i1 i2 i7 i8 i16 i24 i32 i48 i64 i65 i128 i200 float double half ptr');

export const VOCABULARIES: Readonly<Record<Language, Vocabulary>> = {
  '.ir': {
    types: [...ALL_TYPES.map(typeName), ...words('isize bool i8 i16 i32 i64 i128 f32 f64 ptr')],
    type: /\b([ifm]\d+(x\w+)?|isize|bool|ptr)\b/g,
    groups: [
      ...operationsByForm(),
      FEATURES,
      ...[...CONDITIONS, 'sext zext sret byval', 'struct union', 'export declare mut'].map(words),
      words('relaxed acquire release acq_rel seq_cst volatile'),
    ],
    attributes: swageAttributes(),
  },
  '.ll': {
    types: [
      ...LLVM_SCALARS.flatMap((lane) => [lane, lane, `<3 x ${lane}>`, `<16 x ${lane}>`]),
      ...words('void label metadata token fp128 x86_fp80 {} <{}>'),
      ...['<1 x i64>', '<70 x i1>', '[0 x i8]', '[3 x i16]', '{ i8, double }', '{ [2 x i1], {} }'],
    ],
    type: /<\d+ x \w+>|\b(i\d+|float|double|ptr|void)\b/g,
    groups: [
      ...CONDITIONS,
      'add sub mul udiv sdiv urem srem shl lshr ashr and or xor xchg nand max umin',
      'fadd fsub fmul fdiv frem fmax',
      'trunc zext sext fptrunc fpext fptoui fptosi uitofp sitofp ptrtoint inttoptr bitcast',
      'null undef poison zeroinitializer true false none',
      'unordered monotonic acquire release acq_rel seq_cst',
      'private internal external weak linkonce_odr common extern_weak available_externally dso_local',
      'global constant alias',
      'tail musttail notail',
      'initialexec localexec localdynamic',
      'any exactmatch largest nodeduplicate',
      'noundef signext zeroext inreg byval(i64) byval({}) sret(i8) nest returned',
    ].map(words),
    attributes: [
      ...words(`noinline alwaysinline optnone optsize cold noreturn returns_twice naked hidden
        fastcc volatile atomic thread_local unnamed_addr comdat memory(none) willreturn #99`),
      ...['align 1', 'align 4096', 'section ".bss"', 'section ""', '"target-cpu"="x"'],
      ...words('+avx512f +sve +v,+zfinx -sse2 +soft-float').map((f) => `"target-features"="${f}"`),
    ],
  },
};
