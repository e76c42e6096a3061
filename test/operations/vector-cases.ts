import { OPERATIONS } from '../../src/ir/operations.js';
import {
  isMask,
  isVector,
  laneBits,
  laneCount,
  laneType,
  maskFor,
  Type,
  typeName,
  vectorOf,
} from '../../src/ir/types.js';
import {
  type Case,
  isCommon,
  isLiteral,
  isNarrow,
  type Operand,
  operand,
  type Source,
  titleOf,
  typesFor,
  typesOf,
} from './case.js';
import { withExtensions } from './lane-wise-cases.js';
import { packRows, product, randomBits, sampleRows, vectorFrom, wrapped } from './values.js';

/** Cases for the operations that move lanes about, and for `select`. */

export function moving(operands: Operand[], note: string, emit: Case['emit'], count = 4): Case {
  const types = operands.filter((each) => !isLiteral(each)).map(({ type }) => type);
  return { title: titleOf(operands, note), operands, rows: () => sampleRows(types, count), emit };
}

function range(length: number) {
  return Array.from({ length }, (_, index) => index);
}

/** Some bits, as a literal of `type`. */
function arbitrary(type: Type) {
  return type === Type.Bool ? 1n : sampleRows([type])[0][0];
}

function scalarSources(type: Type): Source[] {
  return ['register', 'memory', isNarrow(type) ? 'cut' : 0n];
}

export function selectCases(): Case[] {
  return typesOf(OPERATIONS.select.takes).flatMap((type) => {
    const conditions = isVector(type) ? [Type.Bool, maskFor(type)] : [Type.Bool];
    const arms: Source[][] = [
      ['register', 'register'],
      ['memory', 'memory'],
      ['register', 0n],
      [0n, 'register'],
      [arbitrary(type), 0n],
    ];
    if (isNarrow(type)) arms.push(['cut', 'cut'], [1n, 0n], wrapped(type, [0, -1]));
    const emit: Case['emit'] = (b, [test, x, y]) => withExtensions(b, b.select(test, x, y));
    return conditions.flatMap((condition) => {
      const lists = arms.map((pair, index) => [
        operand(condition, index % 2 ? 'memory' : 'register'),
        ...pair.map((source) => operand(type, source)),
      ]);
      lists.push([operand(condition, arbitrary(condition)), operand(type), operand(type)]);
      return lists.map((operands) => moving(operands, '', emit, 12));
    });
  });
}

export function splatCases(): Case[] {
  return typesOf(OPERATIONS.splat.takes).flatMap((type) => {
    const lane = isMask(type) ? Type.Bool : laneType(type);
    return [...scalarSources(lane), arbitrary(lane)].map((source) =>
      moving([operand(lane, source)], `to ${typeName(type)}`, (b, [x]) => [b.splat(type, x)], 8),
    );
  });
}

/** Every lane, a few to a function. */
function laneGroups(type: Type) {
  const lanes = range(laneCount(type));
  return lanes.filter((lane) => lane % 8 === 0).map((first) => lanes.slice(first, first + 8));
}

export function extractCases(): Case[] {
  return typesFor(OPERATIONS.extract_lane).flatMap((type) => [
    ...laneGroups(type).map((lanes) =>
      moving([operand(type)], `lanes ${lanes}`, (b, [x]) =>
        lanes.map((lane) => b.extractLane(x, lane)),
      ),
    ),
    ...[0, 1, laneCount(type) - 1].map((lane) =>
      moving([operand(type, lane === 1 ? 'memory' : 'register')], `lane ${lane}`, (b, [x]) =>
        withExtensions(b, b.extractLane(x, lane)),
      ),
    ),
  ]);
}

export function insertCases(): Case[] {
  return typesFor(OPERATIONS.insert_lane).flatMap((type) => {
    const lane = laneType(type);
    const ends = [0, laneCount(type) - 1];
    const inserting = (vector: Source, scalar: Source, lanes: number[]) =>
      moving([operand(type, vector), operand(lane, scalar)], `lanes ${lanes}`, (b, [x, y]) =>
        lanes.map((index) => b.insertLane(x, y, index)),
      );
    return [
      ...laneGroups(type).map((lanes) => inserting('register', 'register', lanes)),
      ...ends.flatMap((end) => [
        ...[...scalarSources(lane).slice(1), arbitrary(lane)].map((source) =>
          inserting('register', source, [end]),
        ),
        inserting(0n, 'memory', [end]),
      ]),
    ];
  });
}

/** The patterns that have instructions of their own somewhere, and arbitrary ones. */
function shufflePatterns(type: Type): number[][] {
  const count = laneCount(type);
  const half = count / 2;
  // The lanes in 128 bits, within which x86's shuffles work.
  const group = Math.min(count, 128 / laneBits(type));
  const start = (lane: number) => lane - (lane % group);
  const second = (lane: number) => (lane % 2) * count;
  const random = randomBits(type);
  const rules: ((lane: number) => number)[] = [
    (lane) => count - 1 - lane,
    (lane) => (lane >> 1) + second(lane),
    (lane) => 2 * lane + 1,
    (lane) => lane + 1,
    (lane) => lane + second(lane),
    () => Number(random(16)) % count,
    () => Number(random(16)) % (2 * count),
    () => 0,
    (lane) => lane,
    (lane) => lane + count,
    () => count - 1,
    () => count + 1,
    (lane) => lane ^ 1,
    (lane) => lane ^ half,
    (lane) => lane ^ (group - 1),
    (lane) => lane ^ (3 % count),
    (lane) => lane & ~1,
    (lane) => lane | 1,
    (lane) => lane >> 1,
    (lane) => lane % half,
    (lane) => (lane + 1) % count,
    (lane) => half + (lane >> 1) + second(lane),
    (lane) => (lane >> 1) + count - second(lane),
    (lane) => start(lane) + ((lane % group) >> 1) + second(lane),
    (lane) => start(lane) + group / 2 + ((lane % group) >> 1) + second(lane),
    (lane) => (lane & ~1) + second(lane),
    (lane) => (lane | 1) + second(lane),
    (lane) => 2 * lane,
    (lane) => lane + half,
    (lane) => lane + count - 1,
    (lane) => ((lane + 1) % group ? lane + 1 : start(lane) + count),
    (lane) => (lane === 0 ? count : lane),
    (lane) => (lane === count - 1 ? count : lane),
    (lane) => (lane < half ? lane : lane + count),
    (lane) => (lane < half ? lane : lane + half),
    (lane) => lane + Number(random(1)) * count,
    (lane) => start(lane) + (Number(random(16)) % group),
    (lane) => (lane % group < group / 2 ? lane ^ 1 : count + start(lane)),
    ...range(4).map(() => () => Number(random(16)) % (2 * count)),
  ];
  const patterns = rules.slice(0, count > 32 ? 8 : undefined).map((rule) => range(count).map(rule));
  if (count === 2) patterns.push(...range(16).map((code) => [code & 3, code >> 2]));
  return [...new Map(patterns.map((pattern) => [pattern.join(), pattern])).values()];
}

export function shuffleCases(): Case[] {
  return typesFor(OPERATIONS.shuffle).flatMap((type) =>
    shufflePatterns(type).flatMap((pattern, index) => {
      const pairs: Source[][] = [['register', 'register']];
      if (isCommon(type) && index < 7) pairs.push(['memory', 'memory'], ['register', 0n]);
      return pairs.map((pair) =>
        moving(
          pair.map((source) => operand(type, source)),
          `[${pattern}]`,
          (b, [x, y]) => [b.shuffle(x, y, pattern)],
        ),
      );
    }),
  );
}

export function lookupCases(): Case[] {
  const table = vectorOf(Type.I8, 16);
  const everyIndex = product([range(256).map(BigInt)]);
  const byteVectors = typesOf('integerVector').filter((type) => laneType(type) === Type.I8);
  const emit: Case['emit'] = (b, [entries, indices]) => [b.lookup(entries, indices)];
  return byteVectors.flatMap((type) => [
    ...(['register', 'memory', arbitrary(table)] as const).map((source): Case => {
      const operands = [operand(table, source), operand(type)];
      const entries = typeof source === 'bigint' ? [] : [arbitrary(table)];
      const rows = () => packRows([type], everyIndex).map((row) => [...entries, ...row]);
      return { title: titleOf(operands), operands, rows, emit };
    }),
    moving(
      [
        operand(table),
        operand(
          type,
          vectorFrom(type, (lane) => BigInt((lane * 7) % 23)),
        ),
      ],
      '',
      emit,
    ),
  ]);
}
