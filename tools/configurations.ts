import { resolveTarget, type TargetOptions } from '../isa/target.js';
import type { FunctionItem } from '../src/ir/items.js';
import { parse } from '../src/ir/text/parser.js';
import { bitWidth, type Type } from '../src/ir/types.js';
import { type CompileOptions, settle } from '../src/pipeline/compile.js';
import { type EngineName, hostFeatures, hostTriple } from '../src/run/index.js';

export interface TargetWithLength extends TargetOptions {
  /** In bits, on a CPU whose vectors are scalable. */
  readonly vectorLength?: number;
}

/** The width of `f32xN` in a function with no features of its own. */
export function nativeBitsOf(options: TargetWithLength): number {
  const module = parse('declare func @f(i8xN)', resolveTarget(options));
  const [{ type }] = (settle(module).items[0] as FunctionItem).signature.params;
  return options.vectorLength ?? bitWidth(type as Type);
}

/** A target, and the engine that runs its code. */
export interface Configuration extends TargetWithLength {
  readonly name: string;
  /** If absent, Unicorn runs what it can, and QEMU the rest. */
  readonly engine?: EngineName;
  /** It has no vector instructions, so what a vector case tests is mostly the shared scalariser. */
  readonly isScalar?: boolean;
  /** The only operations whose code differs from that of another configuration. */
  readonly changes?: RegExp;
  /** Its code for other types is that of another configuration, so it runs no case without one. */
  readonly onlyNativeWidth?: boolean;
  /** Likewise, for vectors of any width. */
  readonly onlyVectors?: boolean;
  /** Its arithmetic on f32 lanes takes subnormals for zeros. */
  readonly flushesSubnormals?: boolean;
}

export type Level = NonNullable<CompileOptions['optimize']>;

const X86_64 = { triple: 'x86_64-linux-gnu', engine: 'native' } as const;
const AARCH64 = { triple: 'aarch64-linux-gnu', engine: 'unicorn' } as const;
const SVE = {
  triple: 'aarch64-linux-gnu',
  engine: 'qemu',
  features: '+sve',
  onlyNativeWidth: true,
} as const;
const SVE2 = { ...SVE, features: '+sve2,+i8mm' } as const;
const ARM = { engine: 'unicorn', isScalar: true } as const;
/** The others are alike with any FPU and with none, and with or without division. */
const BY_ARM_FEATURES =
  /^(f|sqrt|nearest|ceil|copysign|bitcast|select|load|store|atomic_|cmpxchg)|(tofp|div|rem)$/;
const NEON = { engine: 'unicorn', flushesSubnormals: true } as const;
const RV64 = { triple: 'riscv64-none-elf', engine: 'qemu', isScalar: true } as const;
const RV32 = { ...RV64, triple: 'riscv32-none-elf' } as const;
const RVV = {
  triple: 'riscv64-linux-gnu',
  engine: 'qemu',
  features: '+v',
  onlyVectors: true,
} as const;

/** The operations whose meaning depends on the number of lanes. */
const ACROSS_LANES =
  /^(lanes|iota|while_lt|first_on|any|all|lookup|gather|f?narrow|reduce_f?add|[uf]widen_high)$|_masked$/;

/** Every configuration in which the tests and the fuzzer run code. */
export const ALL_CONFIGURATIONS: readonly Configuration[] = [
  { name: 'x86-64-sse2', ...X86_64 },
  { name: 'x86-64-ssse3', ...X86_64, features: '+ssse3' },
  { name: 'x86-64-v2', ...X86_64, cpu: 'x86-64-v2' },
  { name: 'x86-64-avx', ...X86_64, cpu: 'x86-64-v2', features: '+avx' },
  { name: 'x86-64-v3', ...X86_64, cpu: 'x86-64-v3' },
  { name: 'x86-64-avx512f', ...X86_64, features: '+avx512f' },
  { name: 'x86-64-v4-vnni', ...X86_64, cpu: 'x86-64-v4', features: '+avx512vnni' },
  { name: 'aarch64', ...AARCH64 },
  {
    name: 'aarch64-extended',
    ...AARCH64,
    features: '+lse,+dotprod,+paca,+pacg,+bti',
    changes: /^(atomic_|cmpxchg|popcnt|reduce_add|\w+dot_quads)/,
  },
  { name: 'sve-256', ...SVE, vectorLength: 256 },
  {
    name: 'sve2-128',
    ...SVE2,
    vectorLength: 128,
    changes: /^(add|[su]?mulh?|[su](div|rem)|uavg|rot.|copysign|\wnarrow_sat|\w*dot_\w+)$/,
  },
  { name: 'sve-2048', ...SVE, vectorLength: 2048, changes: ACROSS_LANES },
  { name: 'a32-soft', ...ARM, triple: 'armv7-none-eabi', changes: BY_ARM_FEATURES },
  { name: 'a32-neon', ...NEON, triple: 'armv7-linux-gnueabihf', cpu: 'cortex-a15' },
  {
    name: 't32-vfp3-softfp',
    ...ARM,
    triple: 'thumbv7-linux-gnueabi',
    features: '+vfp3',
    changes: BY_ARM_FEATURES,
  },
  {
    name: 't32-neon-exact',
    engine: 'unicorn',
    triple: 'thumbv7-none-eabihf',
    features: '+neon,+exact-subnormals',
    changes: /^(f(?!ptr|pext)|sqrt|nearest|ceil|reduce_f|add|splat|load|store|atomic_)|_lane$/,
  },
  { name: 't32-cortex-m4', ...ARM, triple: 'thumbv7em-none-eabihf' },
  { name: 'rv64gc', ...RV64, triple: 'riscv64-linux-gnu', engine: undefined },
  { name: 'rv64i', ...RV64, engine: 'unicorn', features: '-m,-a,-c' },
  { name: 'rv64-zdinx-b', ...RV64, features: '+zdinx,+b' },
  { name: 'rv32ec', ...RV32, engine: 'unicorn', features: '+e,-m,-a', abi: 'ilp32e' },
  { name: 'rv32-d-b', ...RV32, features: '+d,+b,-c', abi: 'ilp32d' },
  { name: 'rv32-zdinx', ...RV32, features: '+zdinx' },
  { name: 'rv64-v256', ...RVV, vectorLength: 256 },
  {
    name: 'rv64-v1024',
    ...RVV,
    vectorLength: 1024,
    changes: ACROSS_LANES,
    onlyVectors: false,
    onlyNativeWidth: true,
  },
  {
    name: 'rv32-v128',
    ...RVV,
    triple: 'riscv32-none-elf',
    vectorLength: 128,
    changes: /^(add|splat|gather|reduce_add|while_lt)$|_lane$/,
  },
];

/** False only of a native configuration that this CPU cannot run. */
export function canRun(configuration: Configuration): boolean {
  if (configuration.engine !== 'native') return true;
  const { architecture, features } = resolveTarget(configuration);
  const host = resolveTarget({ triple: hostTriple(), features: hostFeatures() });
  return host.architecture === architecture && host.features.hasAll(features.names);
}
