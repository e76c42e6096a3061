import type { Random } from '../../../src/conform/random.js';
import {
  isFloat,
  isMask,
  isNative,
  isVector,
  laneBits,
  laneCount,
  laneType,
  Type,
} from '../../../src/ir/types.js';

// biome-ignore format: a list
const FLOATS = [
  '0.0', '-0.0', '1.0', '-1.0', '0.5', '2.0', '-2.5', '3.0', '0.1', '255.0', '1e10', '-0x1p31',
  '0x1p32', '0x1p63', '0x1.fffffep23', '0x1p-140', '0x1.fffffep127', 'inf', '-inf', 'nan',
];
const SMALL = [0n, 0n, 1n, 1n, -1n, -1n, 2n, 3n, 4n, 7n, 8n, 16n, 31n, 255n];

function anyBits(random: Random, bits: number): bigint {
  let value = 0n;
  for (let have = 0; have < bits; have += 32) value = (value << 32n) | BigInt(random.next());
  return value;
}

/** Small numbers, the edges of immediates and of ranges, runs of ones or of zeros, and noise. */
export function integer(random: Random, bits: number): bigint {
  const power = (): bigint => 1n << BigInt(random.below(bits));
  const sign = (value: bigint): bigint => (random.oneIn(3) ? -value : value);
  const kinds = [
    () => random.pick(SMALL),
    () => random.pick(SMALL),
    () => sign(BigInt(random.below(70))),
    () => sign(power() + BigInt(random.below(3) - 1)),
    () =>
      sign(
        (1n << BigInt(random.pick([7, 8, 11, 12, 15, 16, 31, 32, 63]))) - (anyBits(random, 1) % 2n),
      ),
    () => power() - power(),
    () => (anyBits(random, 8) & 255n) * random.pick([power(), (1n << 128n) / 255n, 0x10001n]),
    () => anyBits(random, bits),
  ];
  return BigInt.asIntN(bits, random.pick(kinds)());
}

/** A literal of `type` whose lanes `lane` gives. They are mostly all the same. */
export function lanesOf(random: Random, type: Type, lane: () => unknown): string {
  if (!isVector(type) || isNative(type) || !random.oneIn(3)) return String(lane());
  return `<${Array.from({ length: laneCount(type) }, lane).join(', ')}>`;
}

export function literal(random: Random, type: Type): string {
  if (type === Type.Ptr) return String(random.below(4096));
  if (type === Type.Bool || isMask(type)) return lanesOf(random, type, () => random.oneIn(2));
  if (!isFloat(type)) return lanesOf(random, type, () => integer(random, laneBits(type)));
  const fraction = laneType(type) === Type.F32 ? 8 : 10;
  return lanesOf(random, type, () =>
    random.oneIn(2) ? random.pick(FLOATS) : (random.below(4000) - 1000) / fraction,
  );
}

/** Indices for `shuffle`: the patterns that machines have instructions for, near misses, or any. */
export function shuffleIndices(random: Random, count: number): number[] {
  const start = random.below(2 * count);
  const group = 1 << random.below(Math.log2(count) + 1);
  const order = Array.from({ length: 2 * count }, () => random.below(2 * count));
  const patterns: readonly ((lane: number) => number)[] = [
    (lane) => order[lane],
    (lane) => order[lane] % count,
    () => start,
    (lane) => start + lane,
    (lane) => (start + lane) % count,
    (lane) => lane ^ start,
    (lane) => 2 * lane + (start & 1),
    (lane) => lane + (order[lane] & count),
    (lane) => (lane & 1) * count + (lane & ~1) + (start & 1),
    (lane) => (lane & 1) * count + (lane & -group) + ((lane % group) >> 1) + (start & (group >> 1)),
    (lane) => (lane & -group) + (order[lane % group] % group),
    (lane) => order[Math.floor(lane / group)] * group + (lane % group),
  ];
  const pattern = random.pick(patterns);
  const indices = Array.from({ length: count }, (_, lane) => pattern(lane) % (2 * count));
  if (random.oneIn(6)) indices[random.below(count)] = start;
  return indices;
}
