import { fits } from '../../../../isa/arm/encoder.js';
import { ShiftType } from '../../../../isa/arm/registers.js';
import { row } from '../../../../isa/arm/rows.js';
import { Anchor } from '../../../codegen/opcode.js';
import { alignOf, isVolatile } from '../../../ir/access.js';
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { hasTrait, Trait } from '../../../ir/operations.js';
import { isFloat, isVector, Type } from '../../../ir/types.js';
import { type Access, loadOf, storeOf } from '../accesses.js';
import type { Cpu } from '../cpu.js';
import { ADDRESS_OF, frameAccess, LITERAL } from '../emit/macros.js';
import { Mode } from '../instructions.js';
import type { ArmSelector, Rules } from '../selector.js';
import { foldedShift } from './operands.js';

/** Loads, stores, the stack, and the recipes of floating values. */

/** By whether it loads, and then whether it is of a whole vector. */
const UNALIGNED = ['vst1', 'vld1'].map((name) =>
  ['D', 'Q'].map((file) => row(`${name}.8 {${file}d}, [Rn|SP]`)),
);

/** Selects the access if `node` makes it to the frame. */
function accessInFrame(
  s: ArmSelector,
  form: Access,
  value: Value,
  node: Value,
  mode: Mode,
): boolean {
  const address = s.anchorOf(s.left(node));
  if (address?.anchor !== Anchor.Frame) return false;
  s.fn.add(frameAccess(form.withOffset), mode, [value, address]);
  return true;
}

/** Selects the access that `node` makes, as `form` with `value` in its register. */
export function access(s: ArmSelector, form: Access, value: Value, node: Value): void {
  const { body, cpu } = s;
  const pointer = s.left(node);
  const isPlain = !hasTrait(body.op(node), Trait.Atomic) && !isVolatile(body.aux(node));
  const mode = isPlain && alignOf(body.aux(node)) >= 4 ? Mode.Pairs : Mode.Plain;
  if (accessInFrame(s, form, value, node, mode)) return;
  // A sum that is needed later anyway may as well serve, so that its parts can die.
  if (body.op(pointer) === Op.Ptradd && (s.isFloating(pointer) || !isSteppedPointer(s, pointer))) {
    const [base, index] = [s.left(pointer), s.right(pointer)];
    if (s.isLiteral(index)) {
      if (fits(cpu.set, form.withOffset, 0, 0, body.low(index))) {
        s.instruction(form.withOffset, mode, NO_VALUE, value, base, body.low(index));
        return;
      }
    } else if (form.indexed && s.canRepeat(pointer, Op.Ptradd)) {
      const shift = foldedShift(s, index);
      const isScaled = shift > 0 && (shift & 3) === ShiftType.Lsl;
      if (isScaled && fits(cpu.set, form.indexed, 0, 0, 0, shift >> 2)) {
        s.emit(form.indexed, value, base, s.left(index), shift >> 2);
      } else s.emit(form.indexed, value, base, index, 0);
      return;
    }
  }
  s.instruction(form.withOffset, mode, NO_VALUE, value, pointer, 0);
}

function isSteppedPointer(s: ArmSelector, pointer: Value): boolean {
  return s.isDemanded(pointer) && s.isInThisBlock(pointer);
}

/** VFP wants whole words. Neon takes any address, but only from a register. */
export function selectAccess(s: ArmSelector, node: Value): void {
  const { body } = s;
  const isLoad = body.op(node) === Op.Load;
  const value = isLoad ? node : s.right(node);
  const type = body.type(value);
  const form = (isLoad ? loadOf : storeOf)(type);
  const pointer = s.left(node);
  const isAligned = alignOf(body.aux(node)) >= 4;
  if (!isVector(type) && (isAligned || type !== Type.F64)) access(s, form, value, node);
  else if (!isAligned || !accessInFrame(s, form, value, node, Mode.Plain)) {
    s.emit(UNALIGNED[Number(isLoad)][Number(isVector(type))], value, pointer);
  }
}

/** Neon's accesses take no offset at all, so nothing is gained by splitting theirs. */
export function offsetReach(cpu: Cpu, type: Type): number {
  if (isVector(type)) return Number.POSITIVE_INFINITY;
  if (isFloat(type)) return 1024;
  return type === Type.I16 && !cpu.isThumb ? 256 : 4096;
}

export function canAccess(body: Body, node: Value, cpu: Cpu): boolean {
  const type = body.type(body.op(node) === Op.Load ? node : body.operand(node, 1));
  if (!isFloat(type) || isVector(type) || alignOf(body.aux(node)) >= 4) return true;
  return type === Type.F64 && cpu.neon;
}

export const MEMORY_RULES: Rules = {
  [Op.Load]: { when: canAccess, select: selectAccess },
};

export function materialise(s: ArmSelector, value: Value): void {
  const address = s.anchorOf(value);
  if (address) s.add(ADDRESS_OF, value, address);
  else s.add(LITERAL, value);
}
