import type { AbiName } from '../../../isa/triples.js';
import {
  CPUID_BITS,
  type CpuidBit,
  EXTENDED_LEAVES,
  OSXSAVE,
  SAVED_STATE,
} from '../../../isa/x86_64/cpuid.js';
import { R8, R9, RAX, RBX, RCX, RDI, RDX } from '../../../isa/x86_64/registers.js';
import { cached } from '../../support/lazy.js';
import { x86Stub } from '../../targets/x86_64/guest.js';
import { NativeExecutor } from './native-executor.js';

/** Asks an x86-64 host for its features: Intel's manual, volume 1, sections 14.3 and 15.2. */

type Answer = readonly [eax: number, ebx: number, ecx: number, edx: number];

/** Runs `instruction` with the given eax and ecx. */
function asker(
  executor: NativeExecutor,
  abi: AbiName,
  instruction: string,
): (eax: number, ecx: number) => Answer {
  const code = x86Stub(({ emit, at }) => {
    emit('mov r64, rm64', R9, abi === 'win64' ? RCX : RDI);
    emit('mov r64, rm64', R8, RBX);
    emit('mov r32, rm32', RAX, at(R9, 0));
    emit('mov r32, rm32', RCX, at(R9, 4));
    emit(instruction);
    for (const [index, register] of [RAX, RBX, RCX, RDX].entries()) {
      emit('mov rm32, r32', at(R9, 4 * index), register);
    }
    emit('mov r64, rm64', RBX, R8);
    emit('ret');
  });
  const words = new Uint32Array(4);
  const run = executor.entry(executor.install(code), new Uint8Array(words.buffer));
  return (eax, ecx) => {
    words.set([eax, ecx]);
    run();
    return [words[0], words[1], words[2], words[3]];
  };
}

export function cpuidFeatures(abi: AbiName): string[] {
  const executor = new NativeExecutor();
  const cpuid = asker(executor, abi, 'cpuid');
  // Under a hypervisor each question is slow.
  const answers = new Map<string, Answer>();
  const answer = (leaf: number, subleaf: number): Answer =>
    cached(answers, `${leaf} ${subleaf}`, () => cpuid(leaf, subleaf));
  // A leaf beyond the highest of its range answers with junk.
  const isSet = ({ leaf, subleaf, register, bit }: CpuidBit): boolean =>
    leaf <= answer(leaf & EXTENDED_LEAVES, 0)[0] &&
    ((answer(leaf, subleaf)[register] >>> bit) & 1) === 1;
  const [saved] = isSet(OSXSAVE) ? asker(executor, abi, 'xgetbv')(0, 0) : [0];
  const found = [...CPUID_BITS].filter(
    ([name, bit]) => isSet(bit) && ((SAVED_STATE.get(name) ?? 0) & ~saved) === 0,
  );
  executor.dispose();
  return found.map(([name]) => name);
}
