/** The scalar instructions that are more than one row, or that depend on their registers. */

import { Usage } from '../../../../isa/effects.js';
import { effectsOf } from '../../../../isa/riscv/effects.js';
import { lowPart } from '../../../../isa/riscv/immediates.js';
import { Rounding, ZERO } from '../../../../isa/riscv/registers.js';
import type { Row } from '../../../../isa/riscv/row.js';
import { row } from '../../../../isa/riscv/rows.js';
import { Anchor, noCode, Opcode, opcodesByRow, Role, roleFor } from '../../../codegen/opcode.js';
import { overlap } from '../../../codegen/regalloc/allocation.js';
import type { Value } from '../../../ir/body.js';
import { negateInt } from '../../../ir/conditions.js';
import { constantBytes, isZero } from '../../../ir/constants.js';
import { isFloat, isVector, Type } from '../../../ir/types.js';
import { ADDI, FLOAT_LOAD } from '../instructions.js';
import { RISCV_RELOCATIONS } from '../object/relocations.js';
import { SCRATCH } from '../registers.js';
import type { RiscvEmitter } from './emitter.js';

const Macro = Opcode<RiscvEmitter>;
const [SINGLE_FROM_BITS, DOUBLE_FROM_WORD] = [row('fmv.w.x'), row('fcvt.d.w')];

/** Its result is a literal of any type. */
export const CONSTANT = new Macro([Role.Def], (e, to) => {
  const { asm, body } = e;
  const literal = e.value(0);
  const type = body.type(literal);
  const [low, high] = [body.low(literal), body.high(literal)];
  if (isVector(type)) e.vectors.constant(literal, to);
  else if (isFloat(type) && !asm.cpu.zfinx) floatConstant(e, literal, to);
  else if (asm.cpu.isPair(type)) {
    asm.constant(to, low);
    asm.constant(to + 1, high);
  } else if (high === low >> 31) asm.constant(to, low);
  else asm.longConstant(to, low, high);
});

function floatConstant({ asm, body }: RiscvEmitter, literal: Value, to: number): void {
  const type = body.type(literal);
  const bits = body.low(literal);
  if (type === Type.F32 && lowPart(bits) === 0) {
    if (bits !== 0) asm.constant(SCRATCH, bits);
    asm.encode(SINGLE_FROM_BITS, to, bits === 0 ? ZERO : SCRATCH);
  } else if (isZero(body, literal)) asm.encode(DOUBLE_FROM_WORD, to, ZERO, Rounding.NearestEven);
  else asm.loadLiteral(FLOAT_LOAD(type), to, constantBytes(body, literal));
}

/** A load, a store or an `addi`, with a value and an `Address` at any distance. */
export const accessWith = opcodesByRow((found: Row) => {
  const { usages, bits } = effectsOf(found);
  const isStore = usages[0] === Usage.Read;
  const emit = (e: RiscvEmitter, register: number): void => {
    const { anchor, anchorId, base, offset } = e.address;
    const type = e.has(0) ? e.body.type(e.value(0)) : Type.Ptr;
    if (anchor === Anchor.None) e.accessAt(found, type, register, base, offset);
    else if (anchor === Anchor.Frame) e.accessFrame(found, type, register, anchorId, offset);
    else accessItem(e, found, isStore, type, register);
  };
  return new Macro([roleFor(usages[0], Role.MayBeZero), Role.Use], emit, bits);
});

function accessItem(
  e: RiscvEmitter,
  found: Row,
  isStore: boolean,
  type: Type,
  register: number,
): void {
  const { asm } = e;
  const { anchor, anchorId, offset } = e.address;
  const { got, relative, relativeStore } = RISCV_RELOCATIONS;
  const item = e.item(anchorId);
  if (asm.cpu.isPair(type)) {
    asm.relocated(ADDI, SCRATCH, SCRATCH, relative, item, offset);
    asm.accessPair(found, register, SCRATCH, 0);
  } else if (isStore) asm.relocated(found, register, SCRATCH, relativeStore, item, offset);
  else {
    // CPUs fuse the two instructions if they write one register.
    const kind = anchor === Anchor.Got ? got : relative;
    asm.relocated(found, register, isFloat(type) ? SCRATCH : register, kind, item, offset);
  }
}

/** Two registers, and an `IntCondition` that the hardware has. */
const TEST = [Role.MayBeZero, Role.MayBeZero, Role.Immediate];
export const BRANCH = new Macro(TEST, noCode);

/**
 * Starts from one choice, if the result's register allows, and branches around the other. Each
 * choice is a value, or else the literal that comes after the test.
 */
export const SELECT = new Macro(
  [Role.Def, Role.Tied, Role.Tied, ...TEST, Role.Immediate, Role.Immediate],
  (e, _to, _ifTrue, _ifFalse, left, right, condition, ...literals) => {
    const { asm, code } = e;
    const result = e.location(0);
    const isInPlace = (choice: number): boolean =>
      e.has(1 + choice) && e.location(1 + choice) === result;
    const isOverwritten = (at: number): boolean =>
      e.has(at) && overlap(e.fn.registers, result, e.location(at));
    const take = (choice: number): void => {
      if (e.has(1 + choice)) e.transfer(e.value(0), result, e.location(1 + choice));
      else asm.constant(result, literals[choice]);
    };
    const first = Number(isInPlace(1));
    const done = code.newLabel();
    if (isInPlace(first) || !(isOverwritten(3) || isOverwritten(4))) {
      take(first);
      asm.branchIf(condition ^ first, left, right, done);
    } else {
      const second = code.newLabel();
      asm.branchIf(negateInt(condition), left, right, second);
      take(0);
      asm.jump(done);
      code.bind(second);
    }
    take(1 - first);
    code.bind(done);
  },
);

/** Zdinx keeps an f64 in two registers. */
export const JOIN_PAIR = new Macro([Role.Def, Role.Use, Role.Use], ({ asm }, even, low, high) => {
  if (high !== even) {
    asm.move(even, low);
    asm.move(even + 1, high);
    return;
  }
  const source = low === even + 1 ? SCRATCH : low;
  asm.move(source, low);
  asm.move(even + 1, high);
  asm.move(even, source);
});

export const SPLIT_PAIR = new Macro(
  [Role.Def, Role.Use, Role.Immediate],
  ({ asm }, to, even, word) => asm.move(to, even + word),
);
