import { byteIndicesOf, regroup } from '../../codegen/legalise/shuffles.js';
import type { Body, Value } from '../../ir/body.js';
import { integerOfBits, laneBits, type Type } from '../../ir/types.js';

/** Finds the shuffles that Neon does in one step, on ARM and on AArch64 alike. */

export type Interleaving = 'zip' | 'uzp' | 'trn';

export interface Permutation {
  /**
   * `dup` repeats lane `index` of `first`; `ext` takes the lanes from `index` on; `rev` reverses
   * groups of `index` lanes; `insert` puts lane `index` of `second` into lane `at` of `first`. An
   * interleaving has two results, of which `index` is the one that is meant.
   */
  readonly kind: 'copy' | 'dup' | 'ext' | 'rev' | 'insert' | Interleaving;
  readonly lane: Type;
  readonly first: Value;
  readonly second: Value;
  readonly index: number;
  readonly at: number;
}

/** Which of `2 * count` lanes goes to position `at`. */
type Pattern = (at: number, count: number) => number;

const INTERLEAVINGS = [0, 1].flatMap((part): [Interleaving, number, Pattern][] => [
  ['zip', part, (at, count) => (at >> 1) + (at & 1) * count + (part * count) / 2],
  ['uzp', part, (at) => 2 * at + part],
  ['trn', part, (at, count) => (at & ~1) + (at & 1) * count + part],
]);

function match(
  lane: Type,
  indices: Uint8Array,
  first: Value,
  second: Value,
): Permutation | undefined {
  const count = indices.length;
  const wrap = first === second ? count - 1 : 2 * count - 1;
  const follows = (pattern: Pattern): boolean =>
    indices.every((index, at) => ((index ^ pattern(at, count)) & wrap) === 0);
  const found = (kind: Permutation['kind'], index: number, at = 0, other = second): Permutation => {
    return { kind, lane, first, second: other, index, at };
  };
  const start = indices[0] & wrap;
  const moved = [...indices.keys()].filter((at) => (indices[at] & wrap) !== at);
  if (moved.length === 0) return found('copy', 0);
  if (start < count && follows(() => start)) return found('dup', start);
  const interleaving = INTERLEAVINGS.find(([, , pattern]) => follows(pattern));
  if (interleaving) return found(interleaving[0], interleaving[1]);
  if (start < count && follows((at) => start + at)) return found('ext', start);
  const isGroup = start > 0 && [16, 32, 64].includes((start + 1) * laneBits(lane));
  if (isGroup && follows((at) => at ^ start)) return found('rev', start + 1);
  if (moved.length > 1) return undefined;
  const index = indices[moved[0]];
  return found('insert', index % count, moved[0], index < count ? first : second);
}

/** A `shuffle` as one of bytes. If it reads only one operand, that is both `first` and `second`. */
export function shuffledBytes(body: Body, node: Value): [Uint8Array, first: Value, second: Value] {
  const bytes = byteIndicesOf(body.type(node), body.blobs[body.aux(node)]);
  const first = body.operand(node, bytes.some((index) => index < 16) ? 0 : 1);
  return [bytes, first, bytes.some((index) => index >= 16) ? body.operand(node, 1) : first];
}

/** It prefers wide lanes. */
export function permutationOf(body: Body, node: Value): Permutation | undefined {
  const [bytes, first, second] = shuffledBytes(body, node);
  for (let size = 8; size > 0; size >>= 1) {
    const indices = regroup(bytes, size);
    if (!indices) continue;
    const lane = integerOfBits(8 * size);
    const exchanged = indices.map((index) => index ^ indices.length);
    const found = match(lane, indices, first, second) ?? match(lane, exchanged, second, first);
    if (found) return found;
  }
  return undefined;
}
