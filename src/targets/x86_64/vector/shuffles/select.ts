/** Selects `shuffle` by the planner's sequence, and `lookup` as `pshufb`. */

import type { Value } from '../../../../ir/body.js';
import { constantBytes, integerConstant, isZero } from '../../../../ir/constants.js';
import { Op } from '../../../../ir/op.js';
import { bitWidth, isFloat, laneBits, Type } from '../../../../ir/types.js';
import type { Cpu } from '../../cpu.js';
import { Variant } from '../../instructions.js';
import type { Rules, X86Selector } from '../../selector.js';
import {
  define,
  formFor,
  hasIntegerForms,
  inLanes,
  isLong,
  make,
  withoutBitcasts,
} from '../instructions.js';
import { isWithin } from '../widening.js';
import { ANY, type Pattern, patternOf, ZERO } from './pattern.js';
import { costOf, type Plan } from './plan.js';
import { ShufflePlanner } from './planner.js';

const PLANNERS = new WeakMap<Cpu, ShufflePlanner[]>();

function plannerFor(cpu: Cpu, type: Type): ShufflePlanner {
  const planners = PLANNERS.get(cpu) ?? [];
  PLANNERS.set(cpu, planners);
  const model = inLanes(type, isFloat(type) ? Type.F32 : Type.I32);
  planners[model] ??= new ShufflePlanner(cpu, model);
  return planners[model];
}

/** A pattern over any number of sources, laid end to end. */
interface Shuffle {
  readonly pattern: Pattern;
  readonly sources: readonly Value[];
}

/** The same shuffle, with each source that it needs listed once, and zeros not at all. */
function tidied({ body }: X86Selector, shuffle: Shuffle): Shuffle {
  const { length } = shuffle.pattern;
  const values = shuffle.sources.map((source) => withoutBitcasts(body, source));
  const zeros = values.map((value) => isZero(body, value));
  const sources: Value[] = [];
  const pattern = shuffle.pattern.map((byte) => {
    const which = Math.floor(byte / length);
    if (byte < 0 || zeros[which]) return byte === ANY ? ANY : ZERO;
    if (!sources.includes(values[which])) sources.push(values[which]);
    return sources.indexOf(values[which]) * length + (byte % length);
  });
  return { pattern, sources };
}

function shuffleOf(s: X86Selector, node: Value): Shuffle {
  const { body } = s;
  const pattern = patternOf(body.blobs[body.aux(node)], laneBits(body.type(node)) >> 3);
  return tidied(s, { pattern, sources: body.operands(node) });
}

/** `outer`, reaching through its source `inner`, which is itself a shuffle. */
function composed(s: X86Selector, outer: Shuffle, inner: Value): Shuffle {
  const { length } = outer.pattern;
  const through = shuffleOf(s, inner);
  const pattern = outer.pattern.map((byte) => {
    if (byte < 0 || outer.sources[Math.floor(byte / length)] !== inner) return byte;
    const origin = through.pattern[byte % length];
    return origin < 0 ? origin : origin + outer.sources.length * length;
  });
  return tidied(s, { pattern, sources: [...outer.sources, ...through.sources] });
}

function follow(s: X86Selector, plan: Plan, sources: readonly Value[], type: Type): Value {
  const made = new Map<Plan, Value>();
  const resultOf = (part: Plan): Value => {
    if ('source' in part) return sources[part.source];
    if ('literal' in part) return s.body.wideConstant(type, Uint8Array.from(part.literal));
    const known = made.get(part);
    if (known) return known;
    const [x, y, z] = part.operands.map(resultOf);
    const result = s.temp(type);
    if (z) s.instruction(formFor(s.cpu, part.signature, type), Variant.Plain, 0, result, x, y, z);
    else define(s, part.signature, result, x, y, part.immediate);
    made.set(part, result);
    return result;
  };
  return resultOf(plan);
}

function emitShuffle(s: X86Selector, wanted: Shuffle, type: Type): Value {
  const planner = plannerFor(s.cpu, type);
  let best = wanted;
  for (const source of wanted.sources) {
    if (s.body.op(source) !== Op.Shuffle || !s.isInThisBlock(source)) continue;
    const direct = composed(s, best, source);
    if (direct.sources.length > 2 || bitWidth(s.body.type(source)) !== bitWidth(type)) continue;
    const saved = s.hasOneUse(source) ? costOf(planner.plan(shuffleOf(s, source).pattern)) : 0;
    const before = costOf(planner.plan(best.pattern)) + saved;
    if (costOf(planner.plan(direct.pattern)) <= before) best = direct;
  }
  return follow(s, planner.plan(best.pattern), best.sources, type);
}

/**
 * A value whose register holds these lanes of `x` and `y`, seen as `type`. An index may be `ANY`.
 * A source may be a scalar float or a shorter vector, if no index goes past its end.
 */
export function shuffleLanes(
  s: X86Selector,
  x: Value,
  y: Value,
  indices: readonly number[],
  type = s.body.type(x),
): Value {
  const pattern = patternOf(indices, laneBits(type) >> 3);
  return emitShuffle(s, tidied(s, { pattern, sources: [x, y] }), type);
}

/**
 * `pshufb` gives zero only for an index with its top bit set, which adding this sets from 16 up.
 */
const PAST_TABLE = 0x70;

function selectLookup(s: X86Selector, node: Value): void {
  const { body } = s;
  const type = body.type(node);
  let [table, indices] = body.operands(node);
  const repeated = Array.from({ length: bitWidth(type) >> 3 }, (_, at) => at % 16);
  if (isLong(type) && body.op(table) === Op.Const) {
    const entries = constantBytes(body, table);
    table = body.wideConstant(
      type,
      Uint8Array.from(repeated, (at) => entries[at]),
    );
  } else if (isLong(type)) {
    table = shuffleLanes(s, table, table, repeated, type);
  }
  if (!isWithin(body, indices, [-128, 15])) {
    indices = make(s, 'paddusb x, xm128', indices, integerConstant(body, type, PAST_TABLE));
  }
  define(s, 'pshufb x, xm128', node, table, indices);
}

/** Whether the planner can move the lanes of `type`. */
export function canShuffle(cpu: Cpu, type: Type): boolean {
  return laneBits(type) >= 32 || hasIntegerForms(cpu, type);
}

export const SHUFFLE_RULES: Rules = {
  [Op.Shuffle]: {
    when: (body, node, cpu) => canShuffle(cpu, body.type(node)),
    select: (s, node) => s.alias(node, emitShuffle(s, shuffleOf(s, node), s.body.type(node))),
  },
  [Op.Lookup]: {
    when: (body, node, cpu) => cpu.ssse3 && hasIntegerForms(cpu, body.type(node)),
    select: selectLookup,
  },
};
