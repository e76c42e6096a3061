import type { FeatureSet } from '../../../isa/features.js';
import { bitWidth, isMask, laneBits, type Type } from '../../ir/types.js';

const USED_FEATURES = {
  sse3: 'sse3',
  ssse3: 'ssse3',
  sse41: 'sse4.1',
  sse42: 'sse4.2',
  avx: 'avx',
  avx2: 'avx2',
  fma: 'fma',
  avxvnni: 'avxvnni',
  avx512f: 'avx512f',
  avx512vl: 'avx512vl',
  avx512bw: 'avx512bw',
  avx512dq: 'avx512dq',
  avx512cd: 'avx512cd',
  avx512vbmi: 'avx512vbmi',
  avx512vnni: 'avx512vnni',
  avx512bitalg: 'avx512bitalg',
  avx512vpopcntdq: 'avx512vpopcntdq',
  bmi1: 'bmi1',
  bmi2: 'bmi2',
  lzcnt: 'lzcnt',
  popcnt: 'popcnt',
} as const;

/** The features that selection asks about, as plain fields. */
export type Cpu = Readonly<Record<keyof typeof USED_FEATURES, boolean>>;

export function cpuWith(features: FeatureSet): Cpu {
  const entries = Object.entries(USED_FEATURES).map(([key, name]) => [key, features.has(name)]);
  return Object.fromEntries(entries) as Cpu;
}

/** Whether AVX-512 works on vectors of this length, with lanes of this width. */
export function hasEvex(cpu: Cpu, type: Type): boolean {
  const hasLength = bitWidth(type) === 512 ? cpu.avx512f : cpu.avx512vl;
  return hasLength && (laneBits(type) >= 32 || cpu.avx512bw);
}

/** Any other mask is in a vector register, where its lanes are all ones or zero. */
export function inMaskRegister(cpu: Cpu, type: Type): boolean {
  return isMask(type) && hasEvex(cpu, type);
}
