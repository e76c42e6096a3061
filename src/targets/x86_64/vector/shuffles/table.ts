/** What each shuffle instruction with at most an immediate can do, and a matcher for them. */
import { lowestBit } from '../../../../support/bits.js';
import type { Cpu } from '../../cpu.js';
import { EVEX_512, isAvailable } from '../../forms.js';
import { ANY, type Pattern, ZERO } from './pattern.js';

/** How one instruction moves its elements. */
interface Motion {
  /** Of an element, in bytes. */
  readonly size: number;
  /** The element that goes to `at`, among the `count` of the first source and then the second. */
  readonly pick: (at: number, choice: number, count: number) => number;
  /** How many values a field of the immediate has. */
  readonly choices?: number;
  /** The bit at which the field for an element of the whole register starts. */
  readonly field?: (element: number) => number;
  /** If not, it does the same in each 128 bits. */
  readonly crosses?: boolean;
}

export interface Shuffler extends Required<Motion> {
  readonly signature: string;
  readonly isBinary: boolean;
  /** Roughly in cycles. */
  readonly cost: number;
}

interface Row {
  readonly signature: string;
  readonly motion: Motion;
  readonly isBinary: boolean;
  readonly needs?: keyof Cpu;
  /** The only length that it has, in bytes. */
  readonly only?: number;
  readonly cost?: number;
}

type Options = Pick<Row, 'needs' | 'only' | 'cost'>;

function unary(signature: string, motion: Motion, options?: Options): Row {
  return { signature, motion, isBinary: false, ...options };
}

function binary(signature: string, motion: Motion, options?: Options): Row {
  return { signature, motion, isBinary: true, ...options };
}

const twoBitsEach = (element: number): number => 2 * (element % 4);
const oneBitEach = (element: number): number => element % 8;

function ofFour(size: number, pick: Motion['pick'] = (_, choice) => choice): Motion {
  return { size, pick, choices: 4, field: twoBitsEach };
}

function blending(size: number): Motion {
  return { size, pick: (at, choice, count) => at + choice * count, choices: 2, field: oneBitEach };
}

function unpacking(size: number, isHigh: boolean): Motion {
  return { size, pick: (at, _, count) => (at >> 1) + (isHigh ? count >> 1 : 0) + (at & 1) * count };
}

function replacingFirst(size: number): Motion {
  return { size, pick: (at, _, count) => at || count };
}

function broadcasting(size: number): Motion {
  return { size, pick: () => 0, crosses: true };
}

/** By whole bytes, within groups of `group`. The immediate counts bits, except for 16. */
function shifting(group: number, direction: number): Motion {
  const pick: Motion['pick'] = (at, choice) => {
    const from = (at % group) + direction * choice;
    return from >= 0 && from < group ? at + direction * choice : ZERO;
  };
  return { size: 1, pick, choices: group, field: () => (group === 16 ? 0 : 3) };
}

const [PLAIN, WITH_IMMEDIATE] = ['x, xm128', 'x, xm128, imm8'];
/** A blend can use any vector unit, and what crosses the halves takes longer. */
const [BLEND_COST, CROSSING_COST] = [0.75, 1.5];

function listIntegerRows(): Row[] {
  const groups = { w: 2, d: 4, q: 8, dq: 16 };
  return [
    unary(`pshufd ${WITH_IMMEDIATE}`, ofFour(4)),
    unary(
      `pshuflw ${WITH_IMMEDIATE}`,
      ofFour(2, (at, choice) => (at < 4 ? choice : at)),
    ),
    unary(
      `pshufhw ${WITH_IMMEDIATE}`,
      ofFour(2, (at, choice) => (at < 4 ? at : 4 + choice)),
    ),
    unary('movq x, xm64', { size: 8, pick: (at) => (at === 0 ? 0 : ZERO) }, { only: 16 }),
    ...['bw', 'wd', 'dq', 'qdq'].flatMap((lanes, rank) => [
      binary(`punpckl${lanes} ${PLAIN}`, unpacking(1 << rank, false)),
      binary(`punpckh${lanes} ${PLAIN}`, unpacking(1 << rank, true)),
    ]),
    ...Object.entries(groups).flatMap(([letters, group]) => [
      unary(`psrl${letters} x, imm8`, shifting(group, 1)),
      unary(`psll${letters} x, imm8`, shifting(group, -1)),
    ]),
    binary(`pblendd ${WITH_IMMEDIATE}`, blending(4), { needs: 'avx2', cost: BLEND_COST }),
    binary(`pblendw ${WITH_IMMEDIATE}`, blending(2), { needs: 'sse41' }),
    binary(
      `palignr ${WITH_IMMEDIATE}`,
      { size: 1, pick: (at, choice) => (at + choice) ^ 16, choices: 16 },
      { needs: 'ssse3' },
    ),
    ...['b', 'w', 'd', 'q'].map((letter, rank) =>
      unary(`pbroadcast${letter} x, xm${8 << rank}`, broadcasting(1 << rank), { needs: 'avx2' }),
    ),
    unary(`permq ${WITH_IMMEDIATE}`, { ...ofFour(8), crosses: true }, { only: 32 }),
    ...listHalfRows('i'),
    binary(
      `shufi32x4 ${WITH_IMMEDIATE}`,
      { ...ofFour(16, (at, choice) => (at < 2 ? 0 : 4) + choice), crosses: true },
      { only: 64 },
    ),
    binary(
      `alignd ${WITH_IMMEDIATE}`,
      { size: 4, pick: (at, choice) => (at + choice) ^ 16, choices: 16, crosses: true },
      { only: 64 },
    ),
  ];
}

function listHalfRows(domain: 'i' | 'f'): Row[] {
  const halves = { size: 16, crosses: true };
  const insert: Motion = { ...halves, pick: (at, choice) => (at === choice ? 2 : at), choices: 2 };
  const permute: Motion = {
    ...halves,
    pick: (_, choice) => (choice & 8 ? ZERO : choice & 3),
    choices: 9,
    field: (element) => 4 * element,
  };
  return [
    binary(`vinsert${domain}128 y, y, xm128, imm8`, insert, { only: 32, cost: 1.25 }),
    binary(`perm2${domain}128 ${WITH_IMMEDIATE}`, permute, { only: 32 }),
  ];
}

function listFloatRows(): Row[] {
  const ofTwo = { size: 8, choices: 2, field: oneBitEach };
  // From memory, `insertps` ignores the field that names the source's lane, so that stays zero.
  const insert: Motion = { ...ofFour(4, (at, to) => (at === to ? 4 : at)), field: () => 4 };
  return [
    unary('movddup x, xm64', { size: 8, pick: () => 0 }, { needs: 'sse3', only: 16 }),
    unary(`movshdup ${PLAIN}`, { size: 4, pick: (at) => at | 1 }, { needs: 'sse3' }),
    unary(`movsldup ${PLAIN}`, { size: 4, pick: (at) => at & ~1 }, { needs: 'sse3' }),
    unary(`permilps ${WITH_IMMEDIATE}`, ofFour(4), { needs: 'avx' }),
    unary(`permilpd ${WITH_IMMEDIATE}`, { ...ofTwo, pick: (_, from) => from }, { needs: 'avx' }),
    ...['ps', 'pd'].flatMap((suffix, rank) => [
      binary(`unpckl${suffix} ${PLAIN}`, unpacking(4 << rank, false)),
      binary(`unpckh${suffix} ${PLAIN}`, unpacking(4 << rank, true)),
    ]),
    binary(
      `shufps ${WITH_IMMEDIATE}`,
      ofFour(4, (at, choice) => (at < 2 ? 0 : 4) + choice),
    ),
    binary(`shufpd ${WITH_IMMEDIATE}`, { ...ofTwo, pick: (at, choice) => 2 * at + choice }),
    binary(`blendps ${WITH_IMMEDIATE}`, blending(4), { needs: 'sse41', cost: BLEND_COST }),
    binary('movss x, x', replacingFirst(4), { only: 16 }),
    binary('movsd x, x', replacingFirst(8), { only: 16 }),
    binary('insertps x, xm32, imm8', insert, { needs: 'sse41', only: 16 }),
    unary('broadcastss x, xm32', broadcasting(4), { needs: 'avx2' }),
    unary('broadcastsd x, xm64', broadcasting(8), { needs: 'avx2', only: 32 }),
    unary(`permpd ${WITH_IMMEDIATE}`, { ...ofFour(8), crosses: true }, { needs: 'avx2', only: 32 }),
    ...listHalfRows('f'),
  ];
}

/** For a float instruction on integers, or the reverse. */
const BYPASS_COST = 0.3;

function hasAt512(cpu: Cpu, signature: string): boolean {
  const form = EVEX_512.find(signature);
  return form !== undefined && isAvailable(cpu, form);
}

/** The instructions that `cpu` has for `length` bytes, cheapest first. */
export function shufflersFor(cpu: Cpu, length: number, isFloat: boolean): Shuffler[] {
  const available = (rows: Row[], extraCost: number): Shuffler[] =>
    rows
      .filter(({ needs, only = length }) => only === length && (!needs || cpu[needs]))
      .filter(({ signature }) => length < 64 || hasAt512(cpu, signature))
      .map(({ signature, motion, isBinary, cost }) => ({
        choices: 1,
        field: () => 0,
        crosses: false,
        ...motion,
        signature,
        isBinary,
        cost: (cost ?? (motion.crosses && length > 16 ? CROSSING_COST : 1)) + extraCost,
      }));
  return [
    ...available(length === 16 || cpu.avx2 ? listIntegerRows() : [], isFloat ? BYPASS_COST : 0),
    ...available(listFloatRows(), isFloat ? 0 : BYPASS_COST),
  ].sort((x, y) => x.cost - y.cost);
}

/**
 * The immediate with which `shuffler` gives `pattern`, or -1. Each of `operands` says what the
 * instruction gets there: the source whose bytes start at that index, or `ZERO`.
 */
export function match(shuffler: Shuffler, pattern: Pattern, operands: readonly number[]): number {
  const { size, pick, choices, field, crosses } = shuffler;
  const span = crosses ? pattern.length : 16;
  const count = span / size;
  // For each field, a bit for each value that no byte has ruled out.
  const allowed: number[] = [];
  for (let at = 0; at < pattern.length; at++) {
    if (pattern[at] === ANY) continue;
    const element = Math.floor(at / size);
    let fitting = 0;
    for (let choice = 0; choice < choices; choice++) {
      const picked = pick(element % count, choice, count);
      const start = picked === ZERO ? ZERO : operands[picked < count ? 0 : 1];
      const byte = start + (at & -span) + (picked % count) * size + (at % size);
      if ((start === ZERO ? ZERO : byte) === pattern[at]) fitting |= 1 << choice;
    }
    allowed[field(element)] = (allowed[field(element)] ?? -1) & fitting;
    if (allowed[field(element)] === 0) return -1;
  }
  return allowed.reduce((immediate, values, shift) => immediate | (lowestBit(values) << shift), 0);
}
