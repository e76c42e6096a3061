import type { Target } from '../../../isa/target.js';
import { RAX, RSP } from '../../../isa/x86_64/registers.js';
import type { Conformance, Probe } from '../conformance.js';
import { stubWriter } from './guest.js';

const COUNT = 16;
const VECTORS = 8 * COUNT;
const WIDTHS = { x: 16, y: 32, z: 64 } as const;
const CALL_BYTES = 5;

function probe({ features }: Target, cell: bigint): Probe {
  const letter = features.has('avx512f') ? 'z' : features.has('avx') ? 'y' : 'x';
  const width = WIDTHS[letter];
  const [move, operand] = [letter === 'x' ? 'movups' : 'vmovups', `${letter}m${8 * width}`];
  const [load, store] = [`${move} ${letter}, ${operand}`, `${move} ${operand}, ${letter}`];
  const vectorCount = letter === 'z' ? 32 : 16;
  const size = VECTORS + vectorCount * width;
  const { out, emit, at } = stubWriter(features);

  emit('lea r64, m', RSP, at(RSP, -size));
  for (let number = 0; number < COUNT; number++) {
    if (number !== RSP) emit('mov rm64, r64', at(RSP, 8 * number), number);
  }
  for (let number = 0; number < vectorCount; number++) {
    emit(store, at(RSP, VECTORS + width * number), number);
  }
  emit('mov r64, imm64', RAX, Number(BigInt.asIntN(32, cell)), Number(cell >> 32n));
  emit('xchg rm64, r64', at(RAX, 0), RSP);
  for (let number = 0; number < COUNT; number++) {
    if (number !== RSP) emit('mov r64, rm64', number, at(RSP, 8 * number));
  }
  for (let number = 0; number < vectorCount; number++) {
    emit(load, number, at(RSP, VECTORS + width * number));
  }
  emit('lea r64, m', RSP, at(RSP, size));
  emit('ret');
  const landing = out.length;
  emit('call rel32', -landing - CALL_BYTES);
  return {
    code: out.toBytes(),
    landing,
    contextBytes: size + 8,
    offsetOf: ({ file, number }) => (file === 'general' ? 8 * number : VECTORS + width * number),
    reserved: [],
  };
}

function flags({ features }: Target): string[] {
  const widths = ['avx', 'avx512f'].filter((name) => features.has(name));
  return ['-mno-stack-arg-probe', ...widths.map((name) => `-m${name}`)];
}

export const X86_64_CONFORMANCE: Conformance = {
  targets: [
    { triple: 'x86_64-linux-gnu' },
    { triple: 'x86_64-linux-gnu', features: '+avx' },
    { triple: 'x86_64-apple-darwin' },
    { triple: 'x86_64-windows-gnu' },
    { triple: 'x86_64-windows-msvc', features: '+avx' },
  ],
  gcc: 'x86_64-linux-gnu',
  flags,
  probe,
};
