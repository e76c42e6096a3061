/** What the rules for vectors are written with. */

import { effectsOf } from '../../../../isa/riscv/effects.js';
import type { Row } from '../../../../isa/riscv/rows.js';
import { fixed, MODE_SHIFT, Opcode, opcodesByRow, Role, roleFor } from '../../../codegen/opcode.js';
import { NO_VALUE, type Value } from '../../../ir/body.js';
import { constantFromBits, isInt32, uniformBits } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { isFloat, laneBits, laneType, type Type } from '../../../ir/types.js';
import type { RiscvEmitter } from '../emit/emitter.js';
import { V0 } from '../registers.js';
import type { RiscvSelector } from '../selector.js';
import type { Forms } from './instructions.js';
import { allLanes, Fact, IN_VALUE, type Setting, withLength } from './settings.js';

/** The lanes that an instruction works on. */
export interface Span {
  readonly setting: Setting;
  /** Their number, if the setting's length is `IN_VALUE`. */
  readonly count?: Value;
}

export function whole(type: Type): Span {
  return { setting: allLanes(type) };
}

export function firstLanes(type: Type, count: Value, facts: Setting = 0): Span {
  return { setting: withLength(type, IN_VALUE) | facts, count };
}

/** The lanes of a lane-wise node that anything reads. */
export function spanOf(s: RiscvSelector, node: Value): Span {
  const count = s.lanesRead(node);
  return count ? firstLanes(s.typeOf(node), count) : whole(s.typeOf(node));
}

export interface Extras {
  readonly immediate?: number;
  /** It goes in v0. */
  readonly mask?: Value;
  /** What the result has in the lanes that the instruction does not write. */
  readonly rest?: Value;
  /** The specification reserves any overlap of the result with a source. */
  readonly isApart?: boolean;
}

/** The arguments are the row's registers, the rest, the immediate, the mask and the count. */
const opcodeOf = opcodesByRow((row: Row, isApart) => {
  const { usages, bits } = effectsOf(row);
  const registers = usages
    .slice(0, row.registerCount)
    .map((usage) => roleFor(usage, isApart ? Role.Apart : Role.Use));
  const roles = [...registers, Role.Old, Role.Immediate, fixed(V0), Role.Use];
  return new Opcode<RiscvEmitter>(
    roles,
    ({ asm }, a, b, c, d) => asm.encode(row, a, b, c, d),
    bits,
  );
});

/** Makes an instruction under the setting of `span`, whose count is its last argument. */
export function addIn(s: RiscvSelector, span: Span, opcode: Opcode, ...args: number[]): Value {
  s.fn.add(opcode, span.setting << MODE_SHIFT, [...args, span.count ?? NO_VALUE]);
  return args[0] as Value;
}

/** `sources` are in the order of the row's registers. A store has no `result`. */
export function emit(
  s: RiscvSelector,
  row: Row,
  span: Span,
  result: Value,
  sources: readonly Value[],
  { immediate = 0, mask = NO_VALUE, rest = NO_VALUE, isApart }: Extras = {},
): Value {
  const registers = result ? [result, ...sources] : sources;
  return addIn(
    s,
    span,
    opcodeOf(row, isApart || rest ? 1 : 0),
    ...registers,
    rest,
    immediate,
    mask,
  );
}

/** The same lanes, for an instruction that must leave the others as they are. */
export function keepingTail({ setting, count }: Span): Span {
  return { setting: setting | Fact.KeepsTail, count };
}

export function zeros({ body }: RiscvSelector, type: Type): Value {
  return constantFromBits(body, type, 0n);
}

/** The bits of each lane of a literal as an integer, if a general register can supply them. */
function integerIn({ body, cpu }: RiscvSelector, vector: Value): Value {
  const bits = uniformBits(body, vector);
  if (bits === undefined) return NO_VALUE;
  const lane = BigInt.asIntN(laneBits(body.type(vector)), bits);
  return BigInt.asIntN(cpu.xlen, lane) === lane ? constantFromBits(body, cpu.word, lane) : NO_VALUE;
}

/** The scalar that is in every lane, or `NO_VALUE`. With `asBits`, a literal gives an integer. */
export function scalarIn(s: RiscvSelector, vector: Value, asBits = false): Value {
  const { body } = s;
  const type = body.type(vector);
  if (body.op(vector) === Op.Splat) return body.operand(vector, 0);
  if (asBits || !isFloat(type)) return integerIn(s, vector);
  const bits = uniformBits(body, vector);
  return bits === undefined ? NO_VALUE : constantFromBits(body, laneType(type), bits);
}

/** `result = x op scalar`, with an immediate if one will do. */
export function emitWithScalar(
  s: RiscvSelector,
  { scalar: withRegister, immediate: withImmediate }: Forms,
  span: Span,
  result: Value,
  [x, scalar]: readonly Value[],
  extras: Extras = {},
): Value {
  const { body } = s;
  if (isInt32(body, scalar) && withImmediate?.operands[2].holds(body.low(scalar))) {
    return emit(s, withImmediate, span, result, [x], { ...extras, immediate: body.low(scalar) });
  }
  return emit(s, withRegister as Row, span, result, [x, scalar], extras);
}

/** An operation's rows, and those of the one that takes its operands the other way round. */
export type Binary = readonly [forward: Forms, reversed: Forms];

export function emitBinary(s: RiscvSelector, [forward, reversed]: Binary, node: Value): void {
  const [x, y] = [s.left(node), s.right(node)];
  const span = spanOf(s, node);
  const right = forward.scalar && scalarIn(s, y);
  const left = !right && reversed.scalar && scalarIn(s, x);
  if (right) emitWithScalar(s, forward, span, node, [x, right]);
  else if (left) emitWithScalar(s, reversed, span, node, [y, left]);
  else if (forward.vector) emit(s, forward.vector, span, node, [x, y]);
  else emit(s, reversed.vector as Row, span, node, [y, x]);
}

export function word({ body, cpu }: RiscvSelector, value: number): Value {
  return body.constant(cpu.word, value, value >> 31);
}
