/** VNNI's product of unsigned and signed bytes. The legaliser makes the other signs from it. */
import type { Body, Value } from '../../../ir/body.js';
import { integerConstant } from '../../../ir/constants.js';
import { Op } from '../../../ir/op.js';
import { bitWidth } from '../../../ir/types.js';
import { type Cpu, hasEvex } from '../cpu.js';
import { type Form, twinOf } from '../forms.js';
import { Variant } from '../instructions.js';
import type { Rule, X86Selector } from '../selector.js';
import { formFor, vectorSource } from './instructions.js';

function hasVexForm(body: Body, product: Value, cpu: Cpu): boolean {
  return cpu.avxvnni && bitWidth(body.type(product)) < 512;
}

function accumulate(s: X86Selector, result: Value, sum: Value, product: Value): void {
  const { body, cpu } = s;
  const shortest = formFor(cpu, 'pdpbusd x, xm128', body.type(result));
  const row = hasVexForm(body, product, cpu) ? shortest : (twinOf(shortest) as Form);
  const [x, y] = body.operands(product);
  s.instruction(row, Variant.Plain, 0, result, sum, x, vectorSource(s, y, row));
}

export const DOT_PRODUCT: Rule = {
  when: (body, node, cpu) =>
    hasVexForm(body, node, cpu) || (cpu.avx512vnni && hasEvex(cpu, body.type(node))),
  select: (s, node) => accumulate(s, node, integerConstant(s.body, s.body.type(node), 0), node),
};

/** Selects an `add` of such a product as the one instruction, if it is that. */
export function selectAccumulation(s: X86Selector, node: Value): boolean {
  const [x, y] = s.body.operands(node);
  const [sum, product] = s.canFold(y, Op.UsdotQuads) ? [x, y] : [y, x];
  if (!s.canFold(product, Op.UsdotQuads)) return false;
  accumulate(s, node, sum, product);
  return true;
}
