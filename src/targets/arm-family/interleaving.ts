import { Role } from '../../codegen/machine-function.js';
import { LAYOUTS, type Layout } from '../../codegen/prepare/interleaved-accesses.js';
import {
  type Clobbers,
  clobbersOf,
  type Register,
  type RegisterFile,
} from '../../codegen/registers.js';
import type { Selector } from '../../codegen/selector.js';
import type { Value } from '../../ir/body.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';

/**
 * Neon's interleaving loads and stores take consecutive registers, which the allocator cannot be
 * asked for. So their fields are fixed to one of two groups of four, in turn.
 */

const GROUP = 4;
const CLOBBERS = new WeakMap<RegisterFile, Clobbers[]>();

function clobbersFor(file: RegisterFile, first: Register, count: number): Clobbers {
  const known = CLOBBERS.get(file) ?? [];
  CLOBBERS.set(file, known);
  const key = first * (GROUP + 1) + count;
  known[key] ??= clobbersOf(
    file,
    Array.from({ length: count }, (_, index) => first + index),
  );
  return known[key];
}

/**
 * The operands are a scratch pointer if `stepsPointer`, the pointer, and the fields. The immediates
 * are an index in `LAYOUTS`, 1 for a load, and the first field's register.
 */
export function selectInterleaved(
  s: Selector,
  node: Value,
  opcode: number,
  firstOfGroups: Register,
  stepsPointer: (layout: Layout) => boolean,
): void {
  const { body, fn } = s;
  const index = body.aux(node) >> 1;
  const layout = LAYOUTS[index];
  const first = firstOfGroups + GROUP * (body.aux(node) & 1);
  const isLoad = body.op(node) === Op.LoadInterleaved;
  const scratch = stepsPointer(layout) ? s.temp(Type.Ptr) : undefined;
  fn.begin(opcode, index, Number(isLoad), first);
  if (scratch) fn.def(scratch);
  fn.use(s.left(node), scratch ? Role.Tied : Role.Use);
  for (let field = 0; field < layout.fields; field++) {
    if (isLoad) fn.defFixed(body.result(node, field), first + field);
    else fn.useFixed(body.operand(node, 1 + field), first + field);
  }
  fn.clobber(clobbersFor(fn.registers, first, layout.fields));
}
