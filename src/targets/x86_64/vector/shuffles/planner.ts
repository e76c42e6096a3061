/**
 * Finds a short sequence of instructions for any shuffle of bytes. One from the table is best;
 * failing that, each way of splitting the pattern into simpler ones is priced.
 *
 * With AVX but not AVX2, a pattern of 32 bytes must keep its dwords whole, and so must one of 64
 * without BW.
 */
import { bitWidth, isFloat, type Type } from '../../../../ir/types.js';
import type { Cpu } from '../../cpu.js';
import { type Bitwise, bitwiseFor, hasWordForms } from '../instructions.js';
import {
  ANY,
  elementsOf,
  type Pattern,
  patternOf,
  piecesByHalf,
  staysWithin,
  ZERO,
} from './pattern.js';
import { byPermute, byWordPermutes } from './permutes.js';
import { cheapest, type Plan, step } from './plan.js';
import { match, type Shuffler, shufflersFor } from './table.js';

/** Bounds the memory of a compiler that runs for long. */
const MAX_KNOWN = 4096;

/** A way to bring two sources together, before or after each is permuted. */
interface Combiner {
  readonly pattern: Pattern;
  readonly combine: (x: Plan, y: Plan) => Plan | undefined;
}

export class ShufflePlanner {
  private readonly length: number;
  private readonly shufflers: readonly Shuffler[];
  private readonly bitwise: Bitwise;
  /** Whether there are integer instructions of this length. */
  private readonly movesBytes: boolean;
  private readonly zero: Plan;
  private readonly combiners: readonly Combiner[];
  private readonly known = new Map<string, Plan>();

  constructor(
    private readonly cpu: Cpu,
    private readonly type: Type,
  ) {
    this.length = bitWidth(type) >> 3;
    this.shufflers = shufflersFor(cpu, this.length, isFloat(type));
    this.bitwise = bitwiseFor(cpu, type);
    this.movesBytes = hasWordForms(cpu, type);
    this.zero = { literal: this.bytes(() => 0) };
    this.combiners = this.length < 64 ? this.listCombiners() : [];
  }

  plan(pattern: Pattern): Plan {
    const key = pattern.join();
    const plan = this.known.get(key) ?? this.ofTwo(pattern, { source: 0 }, { source: 1 });
    if (this.known.size === MAX_KNOWN) this.known.clear();
    this.known.set(key, plan);
    return plan;
  }

  private bytes(byteAt: (at: number) => number): number[] {
    return Array.from({ length: this.length }, (_, at) => byteAt(at));
  }

  /** One instruction. Without `y`, it may take `x` twice, or zeros. */
  private single(pattern: Pattern, x: Plan, y?: Plan): Plan | undefined {
    const other = y ? this.length : ZERO;
    const orders = y ? [] : [[0, 0]];
    if (y || pattern.includes(ZERO)) orders.push([0, other], [other, 0]);
    for (const shuffler of this.shufflers) {
      for (const order of orders) {
        const immediate =
          shuffler.isBinary || order[0] === order[1] ? match(shuffler, pattern, order) : -1;
        if (immediate < 0) continue;
        const operands = order.map((start) => (start === 0 ? x : (y ?? this.zero)));
        if (!shuffler.isBinary) operands.pop();
        return step(shuffler.signature, operands, immediate, shuffler.cost);
      }
    }
    return undefined;
  }

  /** Clears the bytes of `x` that are `ZERO` in `pattern`. */
  private masked(pattern: Pattern, x: Plan): Plan {
    return step(
      this.bitwise.and,
      [x, { literal: pattern.map((byte) => (byte === ZERO ? 0 : -1)) }],
      0,
      0.75,
    );
  }

  // One source

  private ofOne(pattern: Pattern, x: Plan): Plan {
    if (pattern.every((byte, at) => byte === ANY || byte === at)) return x;
    if (pattern.every((byte) => byte < 0)) return this.zero;
    const single = this.single(pattern, x);
    if (single) return single;
    const isLocal = staysWithin(pattern, 16);
    const byTable =
      isLocal && this.cpu.ssse3 && this.movesBytes
        ? step('pshufb x, xm128', [
            x,
            { literal: pattern.map((byte) => (byte < 0 ? -128 : byte % 16)) },
          ])
        : undefined;
    if (pattern.includes(ZERO)) {
      const moved = this.ofOne(
        pattern.map((byte) => (byte === ZERO ? ANY : byte)),
        x,
      );
      const byTables =
        !isLocal && this.movesBytes && this.length === 32 ? this.acrossHalves(pattern, x) : byTable;
      return cheapest(this.masked(pattern, moved), byTables);
    }
    if (byTable) return byTable;
    if (this.length === 16) return this.ofOneSse2(pattern, x);
    const permuted = byPermute(this.cpu, pattern, x);
    if (this.length === 64) return permuted ?? byWordPermutes(this.cpu, pattern, x);
    return cheapest(this.ofOneLong(pattern, x, isLocal), permuted);
  }

  private ofOneLong(pattern: Pattern, x: Plan, isLocal: boolean): Plan {
    const dwords = elementsOf(pattern, 4);
    if (!dwords || !(isLocal || this.cpu.avx2)) return this.acrossHalves(pattern, x);
    const indices = { literal: dwords.flatMap((dword) => [Math.max(dword, 0), 0, 0, 0]) };
    if (isLocal) return step('permilps x, xm128', [x, indices]);
    return step(isFloat(this.type) ? 'permps x, xm128' : 'permd x, xm128', [indices, x], 0, 1.5);
  }

  /** Without `pshufb`, only words can be moved freely, and only within each half. */
  private ofOneSse2(pattern: Pattern, x: Plan): Plan {
    const twice = this.combiners.find((combiner) =>
      pattern.every((byte, at) => byte === combiner.pattern[at] % 16),
    );
    const combined = twice?.combine(x, x);
    if (combined) return combined;
    if (!elementsOf(pattern, 2)) return this.throughWords(pattern, x);
    if (!staysWithin(pattern, 8)) return this.acrossHalves(pattern, x);
    const low = this.ofOne(
      pattern.map((byte, at) => (at < 8 ? byte : at)),
      x,
    );
    return this.ofOne(
      pattern.map((byte, at) => (at < 8 ? at : byte)),
      low,
    );
  }

  /** A byte keeps its place in its word, goes down or goes up: one shuffle of words for each. */
  private throughWords(pattern: Pattern, x: Plan): Plan {
    for (const start of [0, 8]) {
      const twice = this.bytes((at) => start + (at >> 1));
      const rest = pattern.map((byte, at) => (byte < 0 ? byte : 2 * (byte - start) + (at & 1)));
      const isInHalf = pattern.every((byte) => byte < 0 || (byte & 8) === start);
      if (isInHalf && elementsOf(rest, 2)) return this.ofOne(rest, this.ofOne(twice, x));
    }
    const shifted = [step('psrlw x, imm8', [x], 8), step('psllw x, imm8', [x], 8)];
    const parts = [0, 1, 2, 3].flatMap((kind) => {
      const [to, from] = [kind & 1, kind >> 1];
      const part = pattern.map((byte, at) => {
        if (byte === ANY) return ANY;
        return (at & 1) === to && (byte & 1) === from ? (byte & ~1) + to : ZERO;
      });
      if (part.every((byte) => byte < 0)) return [];
      const words = part.map((byte) => (byte === ZERO ? ANY : byte));
      const moved = this.ofOne(words, to === from ? x : shifted[to]);
      return part.includes(ZERO) ? this.masked(part, moved) : moved;
    });
    return parts.reduce((sum, part) => step(this.bitwise.or, [sum, part]));
  }

  /** For bytes that change halves, where the general shuffles work within each. */
  private acrossHalves(pattern: Pattern, x: Plan): Plan {
    const half = this.length >> 1;
    const swapped = this.ofOne(
      this.bytes((at) => at ^ half),
      x,
    );
    const local = pattern.map((byte, at) =>
      byte >= 0 && (byte ^ at) & half ? (byte ^ half) + this.length : byte,
    );
    return cheapest(
      this.merged(local, x, swapped),
      this.repeatingHalf(pattern, x),
      this.gatheringQuarters(pattern, x),
    );
  }

  /** If both halves are the same, and come from the first. */
  private repeatingHalf(pattern: Pattern, x: Plan): Plan | undefined {
    const half = this.length >> 1;
    const first = this.bytes((at) => (at < half ? Math.max(pattern[at], pattern[at + half]) : ANY));
    if (!pattern.every((byte, at) => byte === ANY || (byte < half && byte === first[at % half])))
      return undefined;
    return this.single(
      this.bytes((at) => at % half),
      this.ofOne(first, x),
    );
  }

  /** If each half draws on at most two quarters, which one instruction can bring to it. */
  private gatheringQuarters(pattern: Pattern, x: Plan): Plan | undefined {
    const [half, quarter] = [this.length >> 1, this.length >> 2];
    const quarters = piecesByHalf(pattern, quarter);
    if (!quarters) return undefined;
    const moved = patternOf(quarters, quarter);
    const gathered = this.single(moved, x);
    const rest = pattern.map((byte, at) => (byte < 0 ? byte : moved.indexOf(byte, at & half)));
    return gathered && this.ofOne(rest, gathered);
  }

  // Two sources

  private ofTwo(pattern: Pattern, x: Plan, y: Plan): Plan {
    const { length } = this;
    if (pattern.every((byte) => byte < length)) return this.ofOne(pattern, x);
    const single = this.single(pattern, x, y);
    if (single) return single;
    const merged = this.merged(pattern, x, y);
    if (pattern.includes(ZERO)) return merged;
    const permuted = byPermute(this.cpu, pattern, x, y);
    if (length === 64) return permuted ?? cheapest(merged, byWordPermutes(this.cpu, pattern, x, y));
    const exchanged = pattern.map((byte) => (byte < 0 ? byte : byte ^ length));
    return cheapest(
      merged,
      permuted,
      this.blendFirst(pattern, x, y),
      this.byTwoShufps(pattern, x, y),
      this.gatheringHalves(pattern, x, y),
      ...this.combiners.flatMap((combiner) => [
        this.combineFirst(combiner, pattern, x, y),
        this.combineLast(combiner, pattern, x, y),
        this.combineLast(combiner, exchanged, y, x),
      ]),
    );
  }

  /**
   * Moves each source's bytes to their places, then blends them, or ors them if the rest is zero.
   */
  private merged(pattern: Pattern, x: Plan, y: Plan): Plan {
    const { length } = this;
    const placed = (others: number): Plan[] =>
      [x, y].map((source, which) => {
        const own = pattern.map((byte) => {
          if (byte < 0) return byte;
          return Math.floor(byte / length) === which ? byte % length : others;
        });
        return this.ofOne(own, source);
      });
    const blend = pattern.map((byte, at) =>
      byte === ANY ? ANY : at + (byte < length ? 0 : length),
    );
    const [first, second] = placed(ANY);
    return cheapest(
      step(this.bitwise.or, placed(ZERO), 0, 0.75),
      this.single(blend, first, second),
    );
  }

  /** If each half of 256 bits draws on at most two of the four, which can be brought to it. */
  private gatheringHalves(pattern: Pattern, x: Plan, y: Plan): Plan | undefined {
    const halves = !staysWithin(pattern, 16) && piecesByHalf(pattern, 16);
    if (!halves) return undefined;
    const moved = [0, 1].map((which) => patternOf([halves[which], halves[2 + which]], 16));
    const both = moved.flat();
    const rest = pattern.map((byte, at) =>
      byte < 0 ? byte : both.findIndex((each, place) => each === byte && !((place ^ at) & 16)),
    );
    const [first, second] = moved.map((each) => this.ofTwo(each, x, y));
    return this.ofTwo(rest, first, second);
  }

  /** If no place is wanted from both sources. */
  private blendFirst(pattern: Pattern, x: Plan, y: Plan): Plan | undefined {
    const blend = this.bytes(() => ANY);
    for (const byte of pattern) if (byte >= 0) blend[byte % this.length] = byte;
    return this.combineFirst(
      { pattern: blend, combine: () => this.single(blend, x, y) },
      pattern,
      x,
      y,
    );
  }

  private combineFirst(combiner: Combiner, pattern: Pattern, x: Plan, y: Plan): Plan | undefined {
    const rest = pattern.map((byte) => (byte < 0 ? byte : combiner.pattern.indexOf(byte)));
    if (rest.some((place, at) => place < 0 && pattern[at] >= 0)) return undefined;
    const combined = combiner.combine(x, y);
    return combined && this.ofOne(rest, combined);
  }

  private combineLast(combiner: Combiner, pattern: Pattern, x: Plan, y: Plan): Plan | undefined {
    const { length } = this;
    const inputs = new Array<number>(2 * length).fill(ANY);
    for (const [at, byte] of pattern.entries()) {
      if (byte === ANY) continue;
      if ((byte ^ combiner.pattern[at]) & length) return undefined;
      inputs[combiner.pattern[at]] = byte % length;
    }
    return combiner.combine(
      this.ofOne(inputs.slice(0, length), x),
      this.ofOne(inputs.slice(length), y),
    );
  }

  /** `shufps` fills each half from one source, so a half that needs both gets a `shufps` first. */
  private byTwoShufps(pattern: Pattern, x: Plan, y: Plan): Plan | undefined {
    const dwords = this.length === 16 && elementsOf(pattern, 4);
    if (!dwords) return undefined;
    const picks: number[] = [];
    const [low, high] = [dwords.slice(0, 2), dwords.slice(2)].map((pair, which) => {
      const isMixed = pair.every((dword) => dword >= 0) && (pair[0] ^ pair[1]) & 4;
      picks.push(...pair.map((dword, at) => 4 * which + (isMixed ? 2 * at : dword & 3)));
      if (isMixed) return this.single(patternOf([pair[0], ANY, pair[1], ANY], 4), x, y);
      return Math.max(...pair) < 4 ? x : y;
    });
    return low && high && this.single(patternOf(picks, 4), low, high);
  }

  /** Interleaving the low or high elements, and taking the even or odd ones, at each size. */
  private listCombiners(): Combiner[] {
    const { length } = this;
    const direct = (pattern: Pattern): Combiner => ({
      pattern,
      combine: (x, y) => this.single(pattern, x, y),
    });
    const sizes = [1, 2, 4, 8, 16].filter(
      (size) => size < length && (size >= 4 || this.movesBytes),
    );
    return sizes.flatMap((size) => {
      const count = Math.max(16 / size, 2);
      const half = count >> 1;
      const inEachGroup = (pick: (at: number) => number): Pattern => {
        const elements = Array.from({ length: length / size }, (_, at) => {
          const picked = pick(at % count);
          return (at & -count) + (picked % count) + (picked < count ? 0 : length / size);
        });
        return patternOf(elements, size);
      };
      return [0, 1].flatMap((which) => {
        const interleave = direct(inEachGroup((at) => which * half + (at >> 1) + (at & 1) * count));
        const alternate = inEachGroup((at) => 2 * at + which);
        if (size > 4) return interleave;
        if (size === 4) return [interleave, direct(alternate)];
        return [
          interleave,
          { pattern: alternate, combine: (x, y) => this.packed(size, which === 1, x, y) },
        ];
      });
    });
  }

  /** The even or odd bytes or words of both: extended in place, so that a pack keeps them. */
  private packed(size: number, isOdd: boolean, x: Plan, y: Plan): Plan {
    const [first, second = first] = [...new Set([x, y])].map((source) => {
      if (size === 2)
        return step('psrad x, imm8', [isOdd ? source : step('pslld x, imm8', [source], 16)], 16);
      if (isOdd) return step('psrlw x, imm8', [source], 8);
      return this.masked(
        this.bytes((at) => (at & 1 ? ZERO : at)),
        source,
      );
    });
    return step(size === 1 ? 'packuswb x, xm128' : 'packssdw x, xm128', [first, second]);
  }
}
