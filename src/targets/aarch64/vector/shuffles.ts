import { row } from '../../../../isa/aarch64/rows.js';
import { direct } from '../../../codegen/common-rules.js';
import type { Value } from '../../../ir/body.js';
import { Op } from '../../../ir/op.js';
import { BYTES } from '../../arm-family/neon.js';
import { type Permutation, permutationOf, shuffledBytes } from '../../arm-family/permutations.js';
import { bitsOf, type Family, family } from '../forms.js';
import type { A64Selector, Rules } from '../selector.js';
import { threeSame } from './arithmetic.js';
import { DUP_LANE, INS_LANE } from './lanes.js';

/** Shuffles: one permute instruction at some lane width if there is one, or else a table lookup. */

const EXT = row('ext Vd.16b, Vn.16b, Vm.16b, #Imm4');
const [TBL, TBX] = ['tbl', 'tbx'].map((name) => row(`${name} Vd.16b, {Vn.16b}, Vm.16b`));

const INTERLEAVINGS = Object.fromEntries(
  ['zip', 'uzp', 'trn'].map((name) => [name, [1, 2].map((part) => threeSame(name + part))]),
);

/** By the bits of the groups within which they reverse the lanes. */
const REVERSALS = new Map([16, 32, 64].map((bits) => [bits, family(`rev${bits} Vd.T, Vn.T`)]));

function permute(s: A64Selector, node: Value, permutation: Permutation): void {
  const { kind, lane, first, second, index, at } = permutation;
  const bits = index * bitsOf(lane);
  if (kind === 'copy') s.alias(node, first);
  else if (kind === 'dup') s.emit(DUP_LANE(lane), node, first, index);
  else if (kind === 'ext') s.emit(EXT, node, first, second, bits >> 3);
  else if (kind === 'rev') s.emit((REVERSALS.get(bits) as Family)(lane), node, first);
  else if (kind === 'insert') s.emit(INS_LANE(lane), node, first, at, second, index);
  else s.emit(INTERLEAVINGS[kind][index](lane), node, first, second);
}

function selectShuffle(s: A64Selector, node: Value): void {
  const permutation = permutationOf(s.body, node);
  if (permutation) permute(s, node, permutation);
  else lookUp(s, node);
}

function lookUp(s: A64Selector, node: Value): void {
  const { body } = s;
  const [bytes, first, second] = shuffledBytes(body, node);
  // One lookup could read two registers, but only consecutive ones.
  const indices = bytes.map((byte) => (first === second ? byte & 15 : byte));
  const found = first === second ? node : s.temp(BYTES);
  s.emit(TBL, found, first, body.wideConstant(BYTES, indices));
  if (first === second) return;
  const others = bytes.map((byte) => byte ^ 16);
  s.emit(TBX, node, found, second, body.wideConstant(BYTES, others));
}

export const SHUFFLE_RULES: Rules = {
  [Op.Shuffle]: selectShuffle,
  [Op.Lookup]: direct(TBL),
};
