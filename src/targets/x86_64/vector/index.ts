/**
 * Vectors and masks, from SSE2 on. A rule selects a node as it stands. An expansion rewrites,
 * while legalising, one that no rule takes; what neither takes is left to the shared rewrites.
 */

import { rename } from '../../../codegen/common-rules.js';
import type { Rewriter } from '../../../codegen/legalise/legality.js';
import { hasLanes } from '../../../codegen/rules.js';
import type { Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { bitWidth } from '../../../ir/types.js';
import type { Cpu } from '../cpu.js';
import { FLOAT_LANE_RULES } from '../scalar/floats.js';
import { MEMORY_RULES } from '../scalar/memory.js';
import type { Rules } from '../selector.js';
import { ARITHMETIC_EXPANSIONS, ARITHMETIC_RULES } from './arithmetic.js';
import { whileLessThan } from './avx512/mask-registers.js';
import { CONVERSION_EXPANSIONS, CONVERSION_RULES } from './conversions.js';
import { type Expansions, selectMachine } from './instructions.js';
import { LANE_EXPANSIONS, LANE_RULES } from './lanes.js';
import { MASKED_RULES } from './masked.js';
import { MASK_EXPANSIONS, MASK_RULES } from './masks.js';
import { NARROWING_EXPANSIONS, NARROWING_RULES } from './narrowing.js';
import { SHIFT_EXPANSIONS, SHIFT_RULES } from './shifts.js';
import { SHUFFLE_RULES } from './shuffles/select.js';
import { WIDENING_EXPANSIONS } from './widening.js';

/** For the nodes that `hasLanes`. */
export const VECTOR_RULES: Rules[] = [
  ARITHMETIC_RULES,
  CONVERSION_RULES,
  FLOAT_LANE_RULES,
  LANE_RULES,
  MASK_RULES,
  MASKED_RULES,
  NARROWING_RULES,
  SHIFT_RULES,
  SHUFFLE_RULES,
  {
    [Op.Load]: MEMORY_RULES[Op.Load],
    [Op.Bitcast]: rename,
    [Op.Machine]: selectMachine,
  },
];

const EXPANSIONS: Expansions = {
  ...ARITHMETIC_EXPANSIONS,
  ...CONVERSION_EXPANSIONS,
  ...LANE_EXPANSIONS,
  ...MASK_EXPANSIONS,
  ...NARROWING_EXPANSIONS,
  ...SHIFT_EXPANSIONS,
  ...WIDENING_EXPANSIONS,
  [Op.WhileLt]: whileLessThan,
};

/** Only the widenings see short vectors, and no expansion sees one that is too long. */
export function expandVectors(b: Rewriter, node: Value, cpu: Cpu): Value | undefined {
  const { body } = b;
  const op = body.op(node);
  if (!EXPANSIONS[op] || !hasLanes(body, node)) return undefined;
  const fits = (value: Value): boolean =>
    b.isLegal(body.type(value)) || (op in WIDENING_EXPANSIONS && bitWidth(body.type(value)) < 128);
  return fits(node) && fits(body.operand(node, 0)) ? EXPANSIONS[op](b, node, cpu) : undefined;
}
