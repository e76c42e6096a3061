/** Groups a switch's cases into the units that its search tells apart. */
import type { Costs } from '../analysis/costs.js';
import type { Edge } from '../ir/body.js';

/** The values from `low` to `high`, which all take one edge. */
export interface CaseRange {
  readonly low: bigint;
  readonly high: bigint;
  readonly edge: Edge;
  readonly weight: number;
}

/** Neighbouring ranges. Any value between `low` and `high` that is in none takes the default. */
export interface Cluster {
  readonly kind: 'range' | 'table' | 'bits';
  readonly low: bigint;
  readonly high: bigint;
  readonly ranges: readonly CaseRange[];
  readonly weight: number;
}

/** A table may have this many entries for each range that it saves comparing. */
const MAX_ENTRIES_PER_RANGE = 10n;

/** The clusters, in ascending order and disjoint. */
export function clusterCases(cases: CaseRange[], wordBits: number, costs: Costs): Cluster[] {
  const ranges = joinNeighbours(cases.sort((a, b) => (a.low < b.low ? -1 : 1)));
  const tableEnds = findTableEnds(ranges);
  const clusters: Cluster[] = [];
  for (let start = 0; start < ranges.length; start += clusters[clusters.length - 1].ranges.length) {
    const bitsEnd = findBitTestEnd(ranges, start, wordBits, costs);
    const tableEnd = tableEnds[start] - start >= costs.tableRanges ? tableEnds[start] : start;
    if (tableEnd > bitsEnd) clusters.push(cluster('table', ranges.slice(start, tableEnd)));
    else if (bitsEnd > start) clusters.push(cluster('bits', ranges.slice(start, bitsEnd)));
    else clusters.push(cluster('range', [ranges[start]]));
  }
  return clusters;
}

function cluster(kind: Cluster['kind'], ranges: readonly CaseRange[]): Cluster {
  const weight = ranges.reduce((sum, range) => sum + range.weight, 0);
  return { kind, low: ranges[0].low, high: ranges[ranges.length - 1].high, ranges, weight };
}

function joinNeighbours(cases: readonly CaseRange[]): CaseRange[] {
  const ranges: CaseRange[] = [];
  for (const next of cases) {
    const last = ranges.at(-1);
    if (last?.edge === next.edge && last.high + 1n === next.low) {
      ranges[ranges.length - 1] = { ...last, high: next.high, weight: last.weight + next.weight };
    } else {
      ranges.push(next);
    }
  }
  return ranges;
}

/**
 * For each range, where the longest dense table that starts with it ends. Ranges `i` to `j` are
 * dense if `high[j] - k * j < low[i] - k * i + k`, so the least left side of all later ranges,
 * which only grows with `j`, can be searched by bisection.
 */
function findTableEnds(ranges: readonly CaseRange[]): number[] {
  const allowance = (count: number): bigint => MAX_ENTRIES_PER_RANGE * BigInt(count);
  const least = ranges.map(({ high }, index) => high - allowance(index));
  for (let index = least.length - 2; index >= 0; index--) {
    if (least[index + 1] < least[index]) least[index] = least[index + 1];
  }
  return ranges.map(({ low }, start) => {
    const bound = low - allowance(start - 1);
    let end = start;
    for (let last = ranges.length; end < last; ) {
      const probe = (end + last) >> 1;
      if (least[probe] < bound) end = probe + 1;
      else last = probe;
    }
    return end;
  });
}

/** Where the bit tests that start at `start` end; `start` itself if they would not pay. */
function findBitTestEnd(
  ranges: readonly CaseRange[],
  start: number,
  wordBits: number,
  { bitTestRanges }: Costs,
): number {
  const limit = ranges[start].low + BigInt(wordBits);
  const edges = new Set<Edge>();
  let end = start;
  for (let index = start; index < ranges.length && ranges[index].high < limit; index++) {
    edges.add(ranges[index].edge);
    if (edges.size >= bitTestRanges.length) break;
    if (index + 1 - start >= bitTestRanges[edges.size]) end = index + 1;
  }
  return end;
}
