import { RuleTable } from '../../../../codegen/rules.js';
import type { Body, Value } from '../../../../ir/body.js';
import { Op } from '../../../../ir/op.js';
import { isMask, isNative } from '../../../../ir/types.js';
import type { A64Selector } from '../../selector.js';
import { ARITHMETIC_RULES } from './arithmetic.js';
import { LANE_WISE_RULES } from './lane-wise.js';
import { LANE_RULES } from './lanes.js';
import { MASK_RULES, MASK_USER_RULES } from './masks.js';
import { MEMORY_RULES } from './memory.js';

type Table = RuleTable<A64Selector>;

const FOR_MASKS: Table = new RuleTable(MASK_RULES, { [Op.Load]: MEMORY_RULES[Op.Load] });
const FOR_OTHERS: Table = new RuleTable(
  ARITHMETIC_RULES,
  LANE_WISE_RULES,
  LANE_RULES,
  MASK_USER_RULES,
  MEMORY_RULES,
);

/** The rules for a node that makes, takes or counts scalable lanes. None for any other. */
export function scalableRulesFor(body: Body, node: Value): Table | undefined {
  const [op, type] = [body.op(node), body.type(node)];
  if (isNative(type)) return isMask(type) ? FOR_MASKS : FOR_OTHERS;
  const telling = op === Op.Store || op === Op.StoreMasked ? 1 : 0;
  const takesLanes =
    body.operandCount(node) > telling && isNative(body.type(body.operand(node, telling)));
  return takesLanes || op === Op.Lanes ? FOR_OTHERS : undefined;
}
