/** Masked accesses and gathers. The hardware touches no memory for a lane that is off. */
import { type Body, NO_VALUE, type Value } from '../../../ir/body.js';
import { isAllOnes, isZero } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { bitWidth, isFloat, laneBits, type Type } from '../../../ir/types.js';
import { type Cpu, hasEvex } from '../cpu.js';
import { GATHER } from '../emit/macros.js';
import { type Form, form, twinOf } from '../forms.js';
import { Variant } from '../instructions.js';
import { addressOf } from '../scalar/addresses.js';
import type { Rule, Rules, X86Selector } from '../selector.js';
import { formFor, LANE_LETTERS, laneRank, operandKinds } from './instructions.js';
import { signsOf } from './mask-tests.js';

/** AVX-512's load or store of a whole vector, whose mask has a bit for each lane of `type`. */
export function maskedMove(cpu: Cpu, type: Type, operands = 'x, xm128'): Form {
  const floatName = laneBits(type) === 32 ? 'movups' : 'movupd';
  const name = isFloat(type) ? floatName : `movdqu${laneBits(type)}`;
  return twinOf(formFor(cpu, `${name} ${operands}`, type)) as Form;
}

/** AVX's, whose mask is a vector. */
function maskMove(cpu: Cpu, type: Type, isLoad: boolean): Form {
  const floatName = laneBits(type) === 32 ? 'vmaskmovps' : 'vmaskmovpd';
  const name = isFloat(type) || !cpu.avx2 ? floatName : `vpmaskmov${LANE_LETTERS[laneRank(type)]}`;
  const [register] = operandKinds(bitWidth(type));
  const [registers, memory] = [`${register}, ${register}`, `m${bitWidth(type)}`];
  return form(isLoad ? `${name} ${registers}, ${memory}` : `${name} ${memory}, ${registers}`);
}

function maskOf(body: Body, node: Value): Value {
  return body.operand(node, body.operandCount(node) - 1);
}

/** The legaliser makes a plain access, or none, of one whose lanes are all on or all off. */
function canMask(body: Body, node: Value, cpu: Cpu): boolean {
  const mask = maskOf(body, node);
  if (isAllOnes(body, mask) || isZero(body, mask)) return false;
  return hasEvex(cpu, body.type(mask)) || (cpu.avx && laneBits(body.type(mask)) >= 32);
}

function selectLoad(s: X86Selector, node: Value): void {
  const { body, cpu } = s;
  const type = body.type(node);
  const address = addressOf(s, body.operand(node, 0));
  if (hasEvex(cpu, type)) {
    s.under(maskOf(body, node), maskedMove(cpu, type), Variant.Zeroes, 0, node, address);
  } else {
    s.binary(maskMove(cpu, type, true), node, signsOf(s, maskOf(body, node)), address);
  }
}

function selectStore(s: X86Selector, node: Value): void {
  const { body, cpu } = s;
  const [pointer, value, mask] = body.operands(node);
  const type = body.type(value);
  const address = addressOf(s, pointer);
  if (hasEvex(cpu, type)) {
    s.under(mask, maskedMove(cpu, type, 'xm128, x'), Variant.Plain, 0, NO_VALUE, address, value);
  } else s.emit(maskMove(cpu, type, false), address, signsOf(s, mask), value);
}

function selectGather(s: X86Selector, node: Value): void {
  const { body, cpu } = s;
  const type = body.type(node);
  const [base, indices, mask] = body.operands(node);
  const letter = LANE_LETTERS[laneRank(type)];
  const operands = hasEvex(cpu, type) ? 'x, vmx' : 'x, vmx, x';
  const row = formFor(cpu, `pgather${letter}${letter} ${operands}`, type);
  s.add(GATHER, node, s.temp(body.type(mask)), base, indices, mask, row.id, laneRank(type));
}

/** Like `store`, it is looked up among the scalar rules, since its first operand is a pointer. */
export const MASKED_STORE: Rule = { when: canMask, select: selectStore };

export const MASKED_RULES: Rules = {
  [Op.LoadMasked]: { when: canMask, select: selectLoad },
  [Op.Gather]: {
    when: (body, node, cpu) => cpu.avx2 && laneBits(body.type(node)) >= 32,
    select: selectGather,
  },
};
