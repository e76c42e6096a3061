/** Instructions on mask registers. The bits above a mask's lanes are junk. */
import { Address, Anchor } from '../../../../codegen/opcode.js';
import { type Body, NO_VALUE, type Value } from '../../../../ir/body.js';
import { constantLanes, isAllOnes, isZero } from '../../../../ir/constants.js';
import { Op } from '../../../../ir/op.js';
import { laneCount, Type } from '../../../../ir/types.js';
import { inMaskRegister } from '../../cpu.js';
import { type Form, form } from '../../forms.js';
import { Condition, Variant } from '../../instructions.js';
import type { X86Selector } from '../../selector.js';
import type { Expansion } from '../instructions.js';

/** The narrowest that needs no more than the mask itself does: bytes came only with DQ. */
function operandBits(type: Type): number {
  return Math.max(laneCount(type), 16);
}

const LETTERS: Readonly<Record<number, string>> = { 8: 'b', 16: 'w', 32: 'd', 64: 'q' };

export function maskForm(name: string, type: Type, operands = 'k, k, k'): Form {
  return form(`k${name}${LETTERS[operandBits(type)]} ${operands}`);
}

export function maskLoad(type: Type): Form {
  return maskForm('mov', type, `k, km${operandBits(type)}`);
}

export function maskStore(type: Type): Form {
  return maskForm('mov', type, `m${operandBits(type)}, k`);
}

export function isComparison(body: Body, mask: Value): boolean {
  return body.op(mask) === Op.Icmp || body.op(mask) === Op.Fcmp;
}

export function materialiseMask(s: X86Selector, literal: Value): void {
  const { body } = s;
  const type = body.type(literal);
  if (isZero(body, literal) || isAllOnes(body, literal)) {
    s.instruction(
      maskForm(isZero(body, literal) ? 'xor' : 'xnor', type),
      Variant.Idiom,
      0,
      literal,
    );
    return;
  }
  const words = [0, 0];
  constantLanes(body, literal).forEach((lane, at) => {
    if (lane) words[at >> 5] |= 1 << at;
  });
  const bits = body.constant(Type.I64, words[0], words[1]);
  s.unary(maskLoad(type), literal, Address.anchored(Anchor.Literal, bits));
}

/** `bzhi` keeps as many bits as there are lanes left. */
export const whileLessThan: Expansion = (b, node, cpu) => {
  const type = b.typeOf(node);
  const [index, end] = b.body.operands(node);
  const isKnown = b.isLiteral(index) && b.isLiteral(end);
  if (!cpu.bmi2 || !inMaskRegister(cpu, type) || isKnown) return undefined;
  const count = b.umin(b.usubSat(end, index), b.like(end, laneCount(type)));
  const bits = b.emit(Op.Machine, Type.I64, form('bzhi r64, rm64, r64').id, b.like(end, -1), count);
  const move = maskForm('mov', type, laneCount(type) === 64 ? 'k, r64' : 'k, r32');
  return b.emit(Op.Machine, type, move.id, bits);
};

/** Defines `result` as the bits of `mask`, with zeros above them. */
export function readMask(s: X86Selector, result: Value, mask: Value): Value {
  const type = s.body.type(mask);
  const count = laneCount(type);
  const move = maskForm('mov', type, count === 64 ? 'r64, k' : 'r32, k');
  if (count >= 16) return s.unary(move, result, mask);
  const bits = s.unary(move, s.temp(Type.I32), mask);
  return s.unary(form('and rm32, imm32'), result, bits, (1 << count) - 1);
}

/** Sets the flags for whether any lane is on, or all are, and says what then means true. */
export function testMaskRegister(s: X86Selector, mask: Value, isAny: boolean): Condition {
  const { body } = s;
  const count = laneCount(body.type(mask));
  if (count >= 16 || (count === 8 && s.cpu.avx512dq)) {
    const [x, y] = s.canFold(mask, Op.Or) ? body.operands(mask) : [mask, mask];
    s.effect(form(`kortest${LETTERS[count]} k, k`), x, y);
    return isAny ? Condition.NotEqual : Condition.Below;
  }
  const bits = readMask(s, s.temp(Type.I32), mask);
  s.effect(form('cmp rm32, imm32'), bits, NO_VALUE, isAny ? 0 : (1 << count) - 1);
  return isAny ? Condition.NotEqual : Condition.Equal;
}
