/** The operations on lanes that have no instruction before AVX-512. */
import type { Body, Value } from '../../../../ir/body.js';
import { uniformBits } from '../../../../ir/constants.js';
import { Op } from '../../../../ir/op.js';
import { isInteger, isVector, laneBits } from '../../../../ir/types.js';
import { type Cpu, hasEvex } from '../../cpu.js';
import { define, formFor, LANE_LETTERS, laneRank } from '../instructions.js';
import { extensionOf } from '../widening.js';
import type { EvexRule, EvexRules } from './selector.js';

/** A mnemonic for lanes of 8, 16, 32 and 64 bits, each with the feature that it needs beyond F. */
function byLanes(...entries: (string | undefined)[]): EvexRule {
  const rows = entries.map((entry) => entry?.split(' ') as [string, (keyof Cpu)?] | undefined);
  return {
    when(body, node, cpu) {
      const type = body.type(node);
      const row = isVector(type) && hasEvex(cpu, type) && rows[laneRank(type)];
      return !!row && cpu[row[1] ?? 'avx512f'];
    },
    select(s, node) {
      const [x, y] = s.body.operands(node);
      define(s, `${rows[laneRank(s.body.type(node))]?.[0]} x, xm128`, node, x, y);
    },
  };
}

function wideLanes(dwords: string | undefined, qwords: string): EvexRule {
  return byLanes(undefined, undefined, dwords, qwords);
}

function rotation(stem: string): EvexRule {
  const byVector = wideLanes(`${stem}vd`, `${stem}vq`);
  return {
    when: byVector.when,
    select(s, node) {
      const [x, y] = s.body.operands(node);
      const amount = uniformBits(s.body, y);
      const signature = `${stem}${LANE_LETTERS[laneRank(s.body.type(node))]} x, xm128, imm8`;
      if (amount === undefined) byVector.select(s, node);
      else define(s, signature, node, x, undefined, Number(amount & 63n));
    },
  };
}

const LONGS_TO_FLOATS = wideLanes(undefined, 'cvtqq2pd avx512dq');

/** `cvtdq2pd` extends and converts at once. */
function extendsDwords(body: Body, node: Value): boolean {
  const extension = extensionOf(body, body.operand(node, 0));
  return extension?.op === Op.Sext && laneBits(body.type(extension.source)) === 32;
}

/** From a general register, without a move to a vector first. */
const SPLAT: EvexRule = {
  when: (body, node, cpu) =>
    isInteger(body.type(node)) &&
    hasEvex(cpu, body.type(node)) &&
    body.op(body.operand(node, 0)) !== Op.Load,
  select(s, node) {
    const type = s.body.type(node);
    const source = laneBits(type) === 64 ? 'r64' : 'r32';
    const signature = `pbroadcast${LANE_LETTERS[laneRank(type)]} x, ${source}`;
    s.unary(formFor(s.cpu, signature, type), node, s.body.operand(node, 0));
  },
};

export const ARITHMETIC_RULES: EvexRules = {
  [Op.Abs]: wideLanes(undefined, 'pabsq'),
  [Op.Smin]: wideLanes(undefined, 'pminsq'),
  [Op.Smax]: wideLanes(undefined, 'pmaxsq'),
  [Op.Umin]: wideLanes(undefined, 'pminuq'),
  [Op.Umax]: wideLanes(undefined, 'pmaxuq'),
  [Op.Rotl]: rotation('prol'),
  [Op.Rotr]: rotation('pror'),
  [Op.Clz]: wideLanes('plzcntd avx512cd', 'plzcntq avx512cd'),
  [Op.Popcnt]: byLanes(
    'popcntb avx512bitalg',
    'popcntw avx512bitalg',
    'popcntd avx512vpopcntdq',
    'popcntq avx512vpopcntdq',
  ),
  [Op.Sitofp]: {
    when: (body, node, cpu) => LONGS_TO_FLOATS.when(body, node, cpu) && !extendsDwords(body, node),
    select: LONGS_TO_FLOATS.select,
  },
  [Op.Uitofp]: wideLanes('cvtudq2ps', 'cvtuqq2pd avx512dq'),
  [Op.Fptosi]: wideLanes(undefined, 'cvttpd2qq avx512dq'),
  [Op.Fptoui]: wideLanes('cvttps2udq', 'cvttpd2uqq avx512dq'),
  [Op.Splat]: SPLAT,
};
