import { T32Encoder } from '../../../isa/arm/encoder.js';
import { LR, PC, SP } from '../../../isa/arm/registers.js';
import { row } from '../../../isa/arm/rows.js';
import { ByteBuffer } from '../../../isa/byte-buffer.js';
import type { Target } from '../../../isa/target.js';
import type { Conformance, Probe } from '../conformance.js';

/** r0 to r12, and lr. */
const GENERAL_LIST = 0x1fff | (1 << LR);
const GENERAL_COUNT = 14;

/** In T32, which every profile has. Its last `pop` enters either instruction set. */
function probe({ features }: Target, cell: bigint): Probe {
  const encoder = new T32Encoder(new ByteBuffer(), features);
  const { out } = encoder;
  const emit = (signature: string, ...operands: number[]): void =>
    encoder.encode(row(signature), ...operands);
  const banks = [...(features.has('vfp') ? [0] : []), ...(features.has('d32') ? [16] : [])];
  const general = 8 * 16 * banks.length;

  emit('push {List}', 1 << LR);
  emit('push {List}', GENERAL_LIST);
  for (const first of banks.toReversed()) emit('vpush {Dd-Last}', first, first + 15);
  emit('movw Rd, #Imm', 0, Number(cell & 0xffffn));
  emit('movt Rd, #Imm', 0, Number(cell >> 16n));
  emit('ldr Rt, [Rn|SP, #Offset]', 1, 0, 0);
  emit('mov Rd|SP, Rm|SP', 2, SP);
  emit('str Rt, [Rn|SP, #Offset]', 2, 0, 0);
  emit('mov Rd|SP, Rm|SP', SP, 1);
  for (const first of banks) emit('vpop {Dd-Last}', first, first + 15);
  emit('pop {List}', GENERAL_LIST);
  emit('pop {List}', 1 << PC);
  const landing = out.length;
  emit('bl Target', -landing);
  return {
    code: out.toBytes(),
    instructionSet: 't32',
    landing,
    contextBytes: general + 4 * (GENERAL_COUNT + 1),
    offsetOf: ({ file, number, bytes }) => (file === 'general' ? general : 0) + bytes * number,
    link: general + 4 * (GENERAL_COUNT - 1),
    reserved: [],
    lacksFloats: banks.length === 0,
  };
}

function flags({ triple, abi, features }: Target): string[] {
  const full = features.has('mclass') ? 'fpv5-d16' : 'vfpv3-d16';
  const fpus = { neon: 'neon', vfp3: full, vfp4d16sp: 'fpv4-sp-d16' };
  const fpu = Object.entries(fpus).find(([feature]) => features.has(feature))?.[1];
  return [
    triple.startsWith('thumbv7em') ? '-march=armv7e-m' : '-march=armv7-a',
    triple.startsWith('thumb') ? '-mthumb' : '-marm',
    `-mfloat-abi=${abi === 'aapcs-vfp' ? 'hard' : fpu ? 'softfp' : 'soft'}`,
    ...(fpu ? [`-mfpu=${fpu}`] : []),
  ];
}

export const ARM_CONFORMANCE: Conformance = {
  targets: [
    { triple: 'armv7-linux-gnueabi' },
    { triple: 'armv7-linux-gnueabi', features: '+neon' },
    { triple: 'thumbv7-linux-gnueabihf', features: '+neon' },
    { triple: 'armv7-linux-gnueabihf' },
    { triple: 'thumbv7em-none-eabihf' },
  ],
  gcc: 'arm-linux-gnueabihf',
  flags,
  probe,
};
