/** The rules, and the conditions of rules, that several back ends have. */
import { type Body, NO_VALUE, type Value } from '../ir/body.js';
import { IntCondition } from '../ir/conditions.js';
import { Op } from '../ir/op.js';
import { isFloat, isMask, Type } from '../ir/types.js';
import { Pseudo } from './pseudos.js';
import type { Rule, Rules, Select } from './rules.js';
import type { Selector } from './selector.js';

/** A selector that takes a row of `isa/` and its operands. */
export type RowSelector<Row> = Selector & {
  emit(row: Row, result: Value, a: Value, b: Value): Value;
};

/** One instruction on the node's one or two operands. Its row may depend on their type. */
export function direct<Row, S extends RowSelector<Row>>(
  rows: Row | ((type: Type) => Row),
  when?: Rule<S>['when'],
): Rule<S> {
  const rowFor = typeof rows === 'function' ? (rows as (type: Type) => Row) : () => rows;
  return {
    when,
    select(s, node) {
      const right = s.body.operandCount(node) > 1 ? s.right(node) : NO_VALUE;
      s.emit(rowFor(s.body.sourceType(node)), node, s.left(node), right);
    },
  };
}

/** The same bits in the same register. */
export function rename(s: Selector, node: Value): void {
  s.alias(node, s.left(node));
}

export function takesMask(body: Body, node: Value): boolean {
  return isMask(body.sourceType(node));
}

/** For an `icmp`: the legaliser makes logic of an ordering of `bool`s. */
export function ordersNoBools(body: Body, node: Value): boolean {
  return body.sourceType(node) !== Type.Bool || body.aux(node) <= IntCondition.Ne;
}

/** The rules for the stack. `FrameCode.allocate` may want a scratch register. */
export function stackRules(hasScratch = false): Rules<Selector> {
  return {
    [Op.StackAlloc]: (s, node) => {
      const scratch = hasScratch ? s.temp(Type.Ptr) : NO_VALUE;
      s.add(Pseudo.StackAlloc, node, scratch, s.left(node), s.body.aux(node));
    },
    [Op.StackSave]: (s, node) => s.add(Pseudo.StackSave, node),
    [Op.StackRestore]: (s, node) => s.add(Pseudo.StackRestore, s.left(node)),
  };
}

type Cast<S> = (s: S, result: Value, value: Value) => void;

/** The scalar casts that often need no instruction, from the instructions for when they do. */
export function castRules<S extends Selector>(
  casts: Record<'zeroExtend' | 'keepLowestBit' | 'changeFile', Cast<S>>,
): Rules<S> {
  const unless =
    (isFree: (s: S, node: Value) => boolean, cast: Cast<S>): Select<S> =>
    (s, node) =>
      isFree(s, node) ? rename(s, node) : cast(s, node, s.left(node));
  const staysInFile = ({ body }: S, node: Value): boolean =>
    isFloat(body.type(node)) === isFloat(body.sourceType(node));
  return {
    [Op.Zext]: unless((s, node) => s.isZeroAbove(s.left(node)), casts.zeroExtend),
    [Op.Trunc]: unless((s, node) => s.typeOf(node) !== Type.Bool, casts.keepLowestBit),
    [Op.Bitcast]: unless(staysInFile, casts.changeFile),
  };
}
