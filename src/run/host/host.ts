import { FeatureSet } from '../../../isa/features.js';
import { HWCAPS, hwcapMask } from '../../../isa/hwcaps.js';
import { resolveTarget, type Target } from '../../../isa/target.js';
import { fail } from '../../support/diagnostics.js';
import { lazy } from '../../support/lazy.js';
import { appleFeatures } from './apple-features.js';
import { cpuidFeatures } from './cpuid.js';
import { systemFunction } from './ffi.js';

/** By Node's names for the system and the architecture. */
const TRIPLES: Readonly<Record<string, string | undefined>> = {
  'linux x64': 'x86_64-linux-gnu',
  'linux arm64': 'aarch64-linux-gnu',
  'linux arm': 'armv7-linux-gnueabihf',
  'linux riscv64': 'riscv64-linux-gnu',
  'darwin x64': 'x86_64-apple-darwin',
  'darwin arm64': 'aarch64-apple-darwin',
  'win32 x64': 'x86_64-windows-msvc',
};
const HOST = `${process.platform} ${process.arch}`;

const getauxval = systemFunction<[key: number]>('unsigned long getauxval(unsigned long)');
const sysctlbyname = systemFunction<[string, Int32Array, BigUint64Array, null, number]>(
  'int sysctlbyname(const char *, _Out_ void *, _Inout_ void *, void *, size_t)',
);

function isSysctlSet(name: string): boolean {
  const value = new Int32Array(1);
  return sysctlbyname(name, value, BigUint64Array.of(4n), null, 0) === 0 && value[0] !== 0;
}

function detect({ architecture, system, abi }: Target): string[] {
  const bits = HWCAPS[architecture];
  if (!bits) return cpuidFeatures(abi);
  if (system === 'darwin') return appleFeatures(isSysctlSet);
  return [...bits].flatMap(([entry, features]) => {
    const word = BigInt(getauxval(entry));
    return Object.keys(features).filter((name) => (hwcapMask(bits, entry, [name]) & ~word) === 0n);
  });
}

/** The triple of the machine that Node runs on. */
export function hostTriple(): string {
  return TRIPLES[HOST] ?? fail('unsupported-target', `${HOST} is no target; name one explicitly`);
}

/** The host's baseline, if Swage has a target for it. */
export const nativeTarget = lazy((): Target | undefined =>
  TRIPLES[HOST] ? resolveTarget({ triple: hostTriple() }) : undefined,
);

export const detectedFeatures = lazy((): readonly string[] => {
  const baseline = resolveTarget({ triple: hostTriple() });
  const { table, names } = baseline.features;
  const found = new Set([...names, ...detect(baseline)]);
  // A hypervisor can hide a feature and still report one that implies it.
  const isComplete = (name: string): boolean =>
    FeatureSet.of(table, [name]).names.every((implied) => found.has(implied));
  return Object.keys(table.implies).filter((name) => found.has(name) && isComplete(name));
});

/** The features that this CPU has and the operating system enables. */
export function hostFeatures(): string[] {
  return [...detectedFeatures()];
}

/** The machine that Node runs on, with all of its features. */
export const hostTarget: () => Target = lazy(() =>
  resolveTarget({ triple: hostTriple(), features: detectedFeatures() }),
);
