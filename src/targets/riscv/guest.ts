import { ByteBuffer } from '../../../isa/byte-buffer.js';
import { FeatureSet } from '../../../isa/features.js';
import { Encoder } from '../../../isa/riscv/encoder.js';
import { RISCV_FEATURES } from '../../../isa/riscv/features.js';
import { A0, A1, A7, RA, SP, T0, type Xlen, xlenOf, ZERO } from '../../../isa/riscv/registers.js';
import { row } from '../../../isa/riscv/rows.js';
import { updateOf } from '../../ir/access.js';
import type { Body, Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';
import { fail } from '../../support/diagnostics.js';
import {
  GENERIC_SYSTEM_CALLS,
  type Guest,
  type QemuGuest,
  type Stub,
  type UnicornGuest,
} from '../guest.js';

type Instruction = [name: string, ...operands: number[]];

/** A few base instructions that the IR cannot express. */
function stub(xlen: Xlen, ...instructions: Instruction[]): Stub {
  const encoder = new Encoder(new ByteBuffer(), FeatureSet.of(RISCV_FEATURES, []), xlen);
  for (const [name, ...operands] of instructions) encoder.encode(row(name), ...operands);
  return { bytes: encoder.out.toBytes() };
}

const UC_ARCH_RISCV = 8;
const UC_RISCV_REG_X0 = 1;
const UC_RISCV_REG_MSTATUS = 116;
const UC_RISCV_REG_PC = 190;
const MSTATUS_FS = 3n << 13n;

/** QEMU has a switch for each of these. */
const EXTENSIONS = ['m', 'a', 'f', 'd', 'c', 'zba', 'zbb', 'zbs', 'zfinx', 'zdinx', 'v'];
/** QEMU 7.2 has no longer vectors. */
const LONGEST_VECTOR = 1024;

/**
 * Unicorn 2.0.1 lets a signalling NaN through `fmin` and `fmax`, as the ISA once did, and on RV64
 * it extends only one side of an atomic minimum or maximum of words.
 */
function unicornMisruns(body: Body, node: Value): boolean {
  const { module, item } = body;
  const op = body.op(node);
  if (op === Op.Fminnum || op === Op.Fmaxnum) return module.featuresOf(item.signature).has('f');
  if (op !== Op.AtomicRmw || body.type(node) !== Type.I32 || module.isize === Type.I32)
    return false;
  return /min|max/.test(updateOf(body.aux(node))) && module.featuresOf(item.signature).has('a');
}

function unicorn(xlen: Xlen): UnicornGuest {
  return {
    features: ['m', 'a', 'f', 'd', 'c'],
    misruns: unicornMisruns,
    architecture: UC_ARCH_RISCV,
    mode: xlen >> 3,
    programCounter: UC_RISCV_REG_PC,
    stackPointer: UC_RISCV_REG_X0 + SP,
    firstArgument: UC_RISCV_REG_X0 + A0,
    link: UC_RISCV_REG_X0 + RA,
    trapsByException: true,
    exceptionOvershoot: 4,
    setUp: [UC_RISCV_REG_MSTATUS, MSTATUS_FS],
  };
}

function systemCall(xlen: Xlen): Stub {
  const load = (register: number, index: number): Instruction => [
    xlen === 64 ? 'ld' : 'lw',
    register,
    A0,
    index * (xlen >> 3),
  ];
  const args = [5, 4, 3, 2, 1, 0].map((index) => load(A0 + index, 1 + index));
  // An ilp32e program gives the number in t0.
  return stub(xlen, load(A7, 0), load(T0, 0), ...args, ['ecall'], ['jalr', ZERO, RA, 0]);
}

/** An agnostic tail is filled with ones, so that code which relied on it would go wrong. */
function vectorOptions(length = 128): string[] {
  if (length > LONGEST_VECTOR) {
    fail(
      'bad-argument',
      `QEMU has no RISC-V vectors of ${length} bits; give up to ${LONGEST_VECTOR}`,
    );
  }
  return ['vext_spec=v1.0', `vlen=${length}`, 'rvv_ta_all_1s=true'];
}

function qemu(xlen: Xlen): QemuGuest {
  return {
    features: EXTENSIONS,
    command: `qemu-riscv${xlen}`,
    // What the code may not use is turned off, so that it would trap.
    cpu: (features, vectorLength) =>
      [
        `rv${xlen}`,
        ...EXTENSIONS.map((name) => `${name}=${features.has(name)}`),
        ...(features.has('v') ? vectorOptions(vectorLength) : []),
      ].join(),
    systemCalls: GENERIC_SYSTEM_CALLS,
    contextPcOffset: xlen === 64 ? 176 : 160,
    systemCall: () => systemCall(xlen),
    start: () => stub(xlen, ['addi', SP, A0, 0], ['jalr', RA, A1, 0]),
  };
}

export const RISCV_GUEST: Guest = {
  affectsCode: (feature) => EXTENSIONS.includes(feature),
  unicorn: (target) => unicorn(xlenOf(target)),
  qemu: (target) => qemu(xlenOf(target)),
};
