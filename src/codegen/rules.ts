import type { Body, Value } from '../ir/body.js';
import type { Op } from '../ir/op.js';
import { opName } from '../ir/operations.js';
import { isVector } from '../ir/types.js';
import type { Selector } from './selector.js';

export type Select<S> = (s: S, node: Value) => void;

/** How one operation is selected, and for which nodes. The legaliser rewrites the others. */
export interface Rule<S extends Selector> {
  /** If absent, for all. */
  readonly when?: (body: Body, node: Value, cpu: S['cpu']) => boolean;
  readonly select: Select<S>;
  /** Of the rules that claim a node, the highest takes it, and a tie is an error. By default 0. */
  readonly priority?: number;
}

/** A bare `Select` is a rule for all nodes. */
export type Rules<S extends Selector> = Partial<Record<Op, Rule<S> | Select<S>>>;

function entriesOf<S extends Selector>(rules: Rules<S>): [Op, Rule<S>][] {
  return Object.entries(rules).map(([op, rule]) => [
    Number(op),
    typeof rule === 'function' ? { select: rule } : rule,
  ]);
}

/** Whether the node's result or first operand is a vector or a mask. */
export function hasLanes(body: Body, node: Value): boolean {
  if (isVector(body.type(node))) return true;
  return body.operandCount(node) > 0 && isVector(body.sourceType(node));
}

/** One rule for each of several operations. */
export function forEach<S extends Selector>(
  ops: readonly Op[],
  rule: Rule<S> | Select<S>,
): Rules<S> {
  return Object.fromEntries(ops.map((op) => [op, rule]));
}

/** The same rules, which take a node before any other that claims it. */
export function preferred<S extends Selector>(rules: Rules<S>): Rules<S> {
  return Object.fromEntries(entriesOf(rules).map(([op, rule]) => [op, { ...rule, priority: 1 }]));
}

const NO_RULES: readonly never[] = [];

/** One table answers both the legaliser and the selector, so that they cannot disagree. */
export class RuleTable<S extends Selector> {
  /** For each operation, highest priority first. */
  private readonly byOp: Required<Rule<S>>[][] = [];

  /** It throws if a rule without a `when` has a rival. `check` finds any other tie. */
  constructor(...groups: Rules<S>[]) {
    for (const [op, rule] of groups.flatMap(entriesOf)) {
      const { when = always, select, priority = 0 } = rule;
      const rules = this.byOp[op] ?? [];
      const ties = (other: Rule<S>): boolean =>
        other.priority === priority && (other.when === always || when === always);
      if (rules.some(ties)) throw overlap(op);
      rules.push({ when, select, priority });
      this.byOp[op] = rules.sort((a, b) => b.priority - a.priority);
    }
  }

  supports(body: Body, node: Value, cpu: S['cpu']): boolean {
    const rules = this.byOp[body.op(node)] ?? NO_RULES;
    for (let at = 0; at < rules.length; at++) if (rules[at].when(body, node, cpu)) return true;
    return false;
  }

  /** The node is legal, so the last rule need not be asked. */
  select(s: S, node: Value): void {
    const { body, cpu } = s;
    const rules = this.byOp[body.op(node)];
    if (!rules) throw new Error(`the back end has no rule for ${opName(body.op(node))}`);
    let at = 0;
    while (at < rules.length - 1 && !rules[at].when(body, node, cpu)) at++;
    for (let next = at + 1; s.checks && rules[next]?.priority === rules[at].priority; next++) {
      if (rules[next].when(body, node, cpu)) throw overlap(body.op(node));
    }
    rules[at].select(s, node);
  }
}

function always(): boolean {
  return true;
}

function overlap(op: Op): Error {
  return new Error(`two rules claim one ${opName(op)}; narrow a 'when', or give one a priority`);
}
