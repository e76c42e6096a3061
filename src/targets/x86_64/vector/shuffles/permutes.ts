/** AVX-512's permutes, which take each element from anywhere in one or two sources. */
import { lowestBit } from '../../../../support/bits.js';
import type { Cpu } from '../../cpu.js';
import { LANE_LETTERS } from '../instructions.js';
import { ANY, elementsOf, type Pattern, patternOf } from './pattern.js';
import { type Plan, step } from './plan.js';

const [ONE_SOURCE_COST, TWO_SOURCES_COST] = [1.5, 1.75];

/** The sizes of element, in bytes, that `cpu` can permute in vectors of `length`. */
function sizesFor(cpu: Cpu, length: number): number[] {
  if (!cpu.avx512f || (length < 64 && !cpu.avx512vl)) return [];
  return [4, ...(cpu.avx512bw ? [2] : []), ...(cpu.avx512vbmi ? [1] : [])];
}

/** One instruction for a pattern without zeros, if its elements are large enough. */
export function byPermute(cpu: Cpu, pattern: Pattern, x: Plan, y?: Plan): Plan | undefined {
  for (const size of sizesFor(cpu, pattern.length)) {
    const elements = elementsOf(pattern, size);
    if (!elements) continue;
    const letter = LANE_LETTERS[lowestBit(size)];
    const literal = pattern.map((_, at) => (at % size ? 0 : Math.max(elements[at / size], 0)));
    if (y) return step(`permt2${letter} x, x, xm128`, [x, { literal }, y], 0, TWO_SOURCES_COST);
    return step(`perm${letter} x, xm128`, [{ literal }, x], 0, ONE_SOURCE_COST);
  }
  return undefined;
}

/**
 * Without VBMI: permutes words once for the even bytes and once for the odd, and picks from them.
 */
export function byWordPermutes(cpu: Cpu, pattern: Pattern, x: Plan, y?: Plan): Plan {
  const parts = [0, 1].map((parity) => {
    const words = pattern
      .filter((_, at) => (at & 1) === parity)
      .map((byte) => (byte < 0 ? ANY : byte >> 1));
    const literal = pattern.map((byte, at) =>
      byte >= 0 && (at & 1) === parity ? (at & 14) + (byte & 1) : -128,
    );
    return step('pshufb x, xm128', [
      byPermute(cpu, patternOf(words, 2), x, y) as Plan,
      { literal },
    ]);
  });
  return step('por x, xm128', parts);
}
