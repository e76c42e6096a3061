import { numbered } from '../../../abi/convention.js';
import { Encoder } from '../../../isa/aarch64/encoder.js';
import { LR, SP } from '../../../isa/aarch64/registers.js';
import { row } from '../../../isa/aarch64/rows.js';
import { ByteBuffer } from '../../../isa/byte-buffer.js';
import type { Target } from '../../../isa/target.js';
import type { Conformance, Probe } from '../conformance.js';

/** The vector registers come first, and the program counter follows x30. */
const GENERAL = 32 * 16;
const SIZE = GENERAL + 32 * 8;
/** Any call may destroy it, so it can carry the jump. */
const IP1 = 17;

function probe({ features, system }: Target, cell: bigint): Probe {
  const encoder = new Encoder(new ByteBuffer(), features.with(['neon']));
  const { out } = encoder;
  const emit = (signature: string, ...operands: number[]): void =>
    encoder.encode(row(signature), ...operands);
  const moveAll = (name: 'ldr' | 'str', counter: number): void => {
    for (let slot = 0; slot < 32; slot++) {
      emit(`${name} Qt, [Xn|SP, #Offset]`, slot, SP, 16 * slot);
      emit(`${name} Xt, [Xn|SP, #Offset]`, slot > LR ? counter : slot, SP, GENERAL + 8 * slot);
    }
  };

  emit('sub Xd|SP, Xn|SP, #Imm12', SP, SP, SIZE);
  moveAll('str', LR);
  for (const shift of [0, 16, 32, 48]) {
    emit('movk Xd, #Imm16, lsl #HalfShift', 0, Number((cell >> BigInt(shift)) & 0xffffn), shift);
  }
  emit('ldr Xt, [Xn|SP, #Offset]', 1, 0, 0);
  emit('add Xd|SP, Xn|SP, #Imm12', 2, SP, 0);
  emit('str Xt, [Xn|SP, #Offset]', 2, 0, 0);
  emit('add Xd|SP, Xn|SP, #Imm12', SP, 1, 0);
  moveAll('ldr', IP1);
  emit('add Xd|SP, Xn|SP, #Imm12', SP, SP, SIZE);
  emit('br Xn', IP1);
  const landing = out.length;
  emit('bl Rel26', -landing);
  return {
    code: out.toBytes(),
    landing,
    contextBytes: SIZE,
    offsetOf: ({ file, number }) => (file === 'general' ? GENERAL + 8 * number : 16 * number),
    link: GENERAL + 8 * LR,
    reserved: system === 'darwin' ? numbered('x', 'general', 8, 18, 18) : [],
  };
}

export const AARCH64_CONFORMANCE: Conformance = {
  targets: [{ triple: 'aarch64-linux-gnu' }, { triple: 'aarch64-apple-darwin' }],
  gcc: 'aarch64-linux-gnu',

  probe,
};
