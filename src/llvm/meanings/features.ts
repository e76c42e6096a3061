import type { Architecture } from '../../../isa/features.js';
import { harmless, lost, obeyed, refused, Subject } from './table.js';
import { UNUSED_FEATURES } from './unused-features.js';

/** The target features that Swage's own tables lack. Those that they have are obeyed. */

const ELSEWHERE = 'build this file with another compiler';

const ADDED_ROWS = [
  obeyed('it chooses the instruction set', 'arm:thumb-mode arm:noarm'),
  obeyed('it takes the FPU away', 'arm:soft-float'),
  obeyed('an atomic load or store is a plain one between fences', 'riscv:forced-atomics'),
  harmless('the thread pointer is the same', 'arm:read-tp-hard arm:read-tp-tpidruro'),
  harmless('no code has the instructions that it mends', 'fix-cmse-*'),
  lost('speculation is not hindered', 'harden-sls-* lvi-* seses'),
  lost('return addresses stay on the one stack', 'forced-sw-shadow-stack'),
  lost('frames form no chain', 'aapcs-frame-chain*'),
  lost("use the linker's option of that name", 'fix-cortex-a53-835769'),
  refused('reserve a register that neither arguments nor frames use', 'reserve-*'),
  refused('choose a triple or an ABI that says so', 'soft-float atomics-32'),
  refused(
    ELSEWHERE,
    `16bit-mode 32bit-mode x32 big-endian-instructions call-saved-* execute-only long-calls
     nacl-trap no-movt read-tp-* retpoline* tagged-globals tpidr*`,
  ),
];

function addedOn(architecture: Architecture): Subject {
  const unused = harmless('no code uses it', UNUSED_FEATURES[architecture]);
  return new Subject('added feature', 'unsupported-feature', [...ADDED_ROWS, unused]);
}

export const ADDED_FEATURES: Readonly<Record<Architecture, Subject>> = {
  x86_64: addedOn('x86_64'),
  aarch64: addedOn('aarch64'),
  arm: addedOn('arm'),
  riscv: addedOn('riscv'),
};

const FPU = ['vfp2', 'vfp4d16sp'];
const FUSED = ['vfp4', 'vfp4d16sp'];

/** Swage's features that go when one of LLVM's does, where they are not just its namesake. */
export const TAKEN_WITH: Readonly<Record<Architecture, ReadonlyMap<string, readonly string[]>>> = {
  x86_64: new Map([['evex512', ['avx512f']]]),
  aarch64: new Map([['fp-armv8', ['neon']]]),
  // biome-ignore format: a short table
  arm: new Map(Object.entries({
    fpregs: FPU, vfp2sp: FPU, vfp3d16sp: FPU, fp64: ['vfp2'], fpregs64: ['vfp2'], vfp3sp: ['d32'],
    vfp4d16sp: FUSED, fp16: ['fp16', ...FUSED],
  })),
  riscv: new Map([['zmmul', ['m']]]),
};

/**
 * To LLVM, or to some version of it, these stand beside a feature that here holds them. So a list
 * may add that one and remove these.
 */
export const SEPARATE_PARTS =
  /^(vfp.*|fp-armv8|zca|zaamo|zalrsc|zmmul|zicsr|zbkc|zvkb|za128rs|z(v?fh|hinx)min)$/;

export const REMOVED_FEATURES = new Subject('removed feature', 'unsupported-feature', [
  refused(
    'all code for this target needs it',
    `x86_64:cmov x86_64:64bit x86_64:64bit-mode riscv:i
     arm:db arm:v4t arm:v5t arm:v6m arm:v7clrex`,
  ),
  harmless("code uses only the features of Swage's own tables", '*'),
]);
