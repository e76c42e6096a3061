import { ShiftType, shiftBy } from '../../../../isa/arm/registers.js';
import { findRow, type Row, row } from '../../../../isa/arm/rows.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { Code, Mode } from '../instructions.js';
import { type ArmSelector, bitsOf } from '../selector.js';

/** The flexible second operand of data processing: an immediate, or a shifted register. */

export const SHIFT_NAMES = ['lsl', 'lsr', 'asr', 'ror'];

export interface Alu {
  readonly immediate: Row;
  readonly shifted: Row;
  /** By `ShiftType`. They exist in A32, for the instructions that have a result. */
  readonly byRegister: readonly (Row | undefined)[];

  /** Does the same with the immediate negated or, if `inverts`, with its bits flipped. */
  opposite?: Alu;
  inverts?: boolean;
}

function alu(name: string, first = 'Rd, Rn'): Alu {
  return {
    immediate: row(`${name} ${first}, #Imm`),
    shifted: row(`${name} ${first}, Rm, Shift`),
    byRegister: SHIFT_NAMES.map((shift) => findRow(`${name} Rd, Rn, Rm, ${shift} Rs`)),
    opposite: undefined,
    inverts: false,
  };
}

function opposites(first: string, second: string, inverts: boolean, operands?: string): [Alu, Alu] {
  const [a, b] = [alu(first, operands), alu(second, operands)];
  return [Object.assign(a, { opposite: b, inverts }), Object.assign(b, { opposite: a, inverts })];
}

export const [ADD, SUB] = opposites('add', 'sub', false, 'Rd, Rn|SP');
export const [ADC, SBC] = opposites('adc', 'sbc', true);
export const [AND, BIC] = opposites('and', 'bic', true);
export const [ORR, ORN] = opposites('orr', 'orn', true);
export const [CMP, CMN] = opposites('cmp', 'cmn', false, 'Rn');
export const [EOR, RSB, RSC] = [alu('eor'), alu('rsb'), alu('rsc')];
export const TST = alu('tst', 'Rn');

/** The form of `operation` that can hold `value`, perhaps as its opposite. */
function holderOf(s: ArmSelector, operation: Alu, value: number, mode: Mode): Alu | undefined {
  const { cpu } = s;
  const { opposite, inverts } = operation;
  const isSum = operation === ADD || operation === SUB;
  // T32 can hold -1 as it is, but only in 32 bits.
  if (cpu.isImmediate(value)) return isSum && value === -1 ? opposite : operation;
  if (!opposite || (opposite === ORN && !cpu.isThumb)) return undefined;
  if (cpu.isImmediate(inverts ? ~value : -value)) return opposite;
  if (!cpu.isThumb || !isSum || mode & Mode.SetsFlags || Math.abs(value) > 0xfff) return undefined;
  return value < 0 ? opposite : operation;
}

export function holds(s: ArmSelector, operation: Alu, value: number): boolean {
  return holderOf(s, operation, value, Mode.Plain) !== undefined;
}

/** A `rotl` is selected only by a literal, as a rotation the other way. */
export const SHIFT_TYPES: Readonly<Record<number, ShiftType>> = {
  [Op.Shl]: ShiftType.Lsl,
  [Op.Lshr]: ShiftType.Lsr,
  [Op.Ashr]: ShiftType.Asr,
  [Op.Rotl]: ShiftType.Ror,
  [Op.Rotr]: ShiftType.Ror,
};

/** The `Shift` operand for a shift or rotation by a literal; zero for any other node. */
export function shiftOf(s: ArmSelector, node: Value): number {
  const op = s.body.op(node);
  if (SHIFT_TYPES[op] === undefined || !s.isLiteral(s.right(node))) return 0;
  const bits = bitsOf(s.typeOf(node));
  const amount = s.body.low(s.right(node)) & (bits - 1);
  if (op === Op.Shl) return shiftBy(ShiftType.Lsl, amount);
  if (bits < 32) return 0;
  if (op === Op.Rotl) return shiftBy(ShiftType.Ror, -amount & 31);
  return shiftBy(SHIFT_TYPES[op], amount);
}

/** The same, if the node is worth doing inside its user. */
export function foldedShift(s: ArmSelector, value: Value): number {
  const shift = shiftOf(s, value);
  return shift && s.canRepeat(value, s.body.op(value)) ? shift : 0;
}

/** The `ShiftType` of a shift by a register, or -1. */
export function variableShiftOf(s: ArmSelector, node: Value): ShiftType | -1 {
  const op = s.body.op(node);
  if (op === Op.Machine) {
    const code: Code = s.body.aux(node);
    return code >= Code.ShiftLeft && code <= Code.ShiftSigned ? code - Code.ShiftLeft : -1;
  }
  return SHIFT_TYPES[op] === undefined || s.isLiteral(s.right(node)) ? -1 : SHIFT_TYPES[op];
}

/** The amount of a shift by a register. The machine reads eight of its bits, and the IR five. */
export function shiftAmount(s: ArmSelector, shift: Value): Value {
  const amount = s.right(shift);
  const op = s.body.op(shift);
  if (op === Op.Machine || op === Op.Rotr || isBelow32(s, amount)) return amount;
  return s.emit(AND.immediate, s.word(), amount, 31);
}

function isBelow32(s: ArmSelector, value: Value): boolean {
  const op = s.body.op(value);
  if (op === Op.Zext) return isBelow32(s, s.left(value));
  if (op === Op.Lshr) return bitsOf(s.typeOf(value)) === 32 && (s.rightLiteral(value) & 31) >= 27;
  const mask = op === Op.And ? s.rightLiteral(value) : Number.NaN;
  return mask >= 0 && mask < 32;
}

function foldsVariableShift(s: ArmSelector, value: Value): boolean {
  return !s.cpu.isThumb && variableShiftOf(s, value) >= 0 && s.canFold(value, s.body.op(value));
}

/** Whether `value` costs nothing as a second operand, although it would as a first. */
export function prefersRight(s: ArmSelector, value: Value): boolean {
  return s.isLiteral(value) || foldedShift(s, value) !== 0 || foldsVariableShift(s, value);
}

/** `result = left OPERATION right`; a comparison has no result. `old` is as for `instruction`. */
export function combine(
  s: ArmSelector,
  operation: Alu,
  result: Value,
  left: Value,
  right: Value,
  mode = Mode.Plain,
  old = NO_VALUE,
): Value {
  if (s.isLiteral(right) && withLiteral(s, operation, result, left, right, mode, old))
    return result;
  if (result && foldsVariableShift(s, right)) {
    const form = operation.byRegister[variableShiftOf(s, right)] as Row;
    s.instruction(form, mode, old, result, left, s.left(right), shiftAmount(s, right));
    return result;
  }
  const shift = foldedShift(s, right);
  const source = shift ? s.left(right) : right;
  if (result) s.instruction(operation.shifted, mode, old, result, left, source, shift);
  else s.instruction(operation.shifted, mode, NO_VALUE, left, source, shift);
  return result;
}

function withLiteral(
  s: ArmSelector,
  operation: Alu,
  result: Value,
  left: Value,
  literal: Value,
  mode: Mode,
  old: Value,
): boolean {
  // A narrow sum may have junk above it, but a mask is counted on to leave zeros.
  const isSum = operation === ADD || operation === SUB;
  const value = isSum ? s.body.low(literal) : s.literal(literal);
  const holder = holderOf(s, operation, value, mode);
  if (!holder) return false;
  const held = holder === operation ? value : operation.inverts ? ~value : -value;
  if (result) s.instruction(holder.immediate, mode, old, result, left, held);
  else s.instruction(holder.immediate, mode, NO_VALUE, left, held);
  return true;
}

/** The same, with the operands exchanged if that folds more. `reversed` is for that order. */
export function combineEitherWay(
  s: ArmSelector,
  operation: Alu,
  reversed: Alu,
  result: Value,
  left: Value,
  right: Value,
  mode = Mode.Plain,
  old = NO_VALUE,
): Value {
  const swaps = prefersRight(s, left) && !prefersRight(s, right);
  return swaps
    ? combine(s, reversed, result, right, left, mode, old)
    : combine(s, operation, result, left, right, mode, old);
}
