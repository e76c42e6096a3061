import type { Target } from '../../../isa/target.js';
import { descriptorOf } from '../../targets/index.js';
import { harmless, lost, obeyed, refused, Subject } from './table.js';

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

export function addedFeatures(target: Target): Subject {
  const unused = harmless('no code uses it', descriptorOf(target).llvm.unusedFeatures);
  return new Subject('added feature', 'unsupported-feature', [...ADDED_ROWS, unused]);
}

/**
 * To LLVM, or to some version of it, these stand beside a feature that here holds them. So a list
 * may add that one and remove these.
 */
export const SEPARATE_PARTS =
  /^(vfp.*|fp-armv8|zca|zaamo|zalrsc|zmmul|zicsr|zbkc|zvkb|za128rs|z(v?fh|hinx)min)$/;

export const REMOVED_FEATURES = new Subject('removed feature', 'unsupported-feature', [
  refused(
    'all code for this target needs it',
    'x86_64:cmov x86_64:64bit x86_64:64bit-mode arm:db arm:v4t arm:v5t arm:v6m arm:v7clrex',
  ),
  harmless('it only goes with +e, which takes the registers away', 'riscv:i'),
  harmless("code uses only the features of Swage's own tables", '*'),
]);
