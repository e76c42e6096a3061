/** Shapes that passes and selection look for, and near misses, which chance would seldom make. */
import { FLOAT_CONDITIONS, INT_CONDITIONS } from '../../../src/ir/conditions.js';
import { Op } from '../../../src/ir/op.js';
import {
  isFloat,
  isInteger,
  isVector,
  Kind,
  kindOf,
  laneBits,
  laneType,
  maskFor,
  narrowed,
  Type,
  typeName,
  widened,
} from '../../../src/ir/types.js';
import { acceptsType } from '../../../src/ir/verifier/type-rules.js';
import type { Code } from './code.js';
import { integer } from './literals.js';
import { address, regionOf } from './memory.js';
import { apply } from './operations.js';
import { producersOf } from './producers.js';
import { operand, variable } from './values.js';

/** Gives its last instruction, or nothing if it is not for that type. */
type Idiom = (code: Code, type: Type, depth: number) => string | undefined;

/** A choice between the two things that were compared, or between one and its negation. */
const extreme: Idiom = (code, type, depth) => {
  const { random } = code;
  const mayFlush = isVector(type) && laneType(type) === Type.F32;
  if (!(isInteger(type) || isFloat(type)) || mayFlush) return undefined;
  const name = typeName(type);
  const a = variable(code, type, depth).text;
  const isMagnitude = random.oneIn(3);
  const b = isMagnitude
    ? code.define(`${isFloat(type) ? 'fneg' : 'neg'} ${name} ${a}`)
    : operand(code, type, depth).text;
  const test = isFloat(type)
    ? `fcmp ${random.pick(FLOAT_CONDITIONS)}`
    : `icmp ${random.pick(INT_CONDITIONS)}`;
  const condition = code.define(
    `${test} ${name} ${a}, ${isMagnitude ? random.pick([0, 0, -1, 1]) : b}`,
  );
  return `select ${name} ${condition}, ${random.oneIn(2) ? `${a}, ${b}` : `${b}, ${a}`}`;
};

/** Rotations, funnel shifts and extensions, as pairs of shifts. */
const shiftPair: Idiom = (code, type, depth) => {
  if (!isInteger(type)) return undefined;
  const { random } = code;
  const [name, bits] = [typeName(type), laneBits(type)];
  const a = variable(code, type, depth).text;
  const amount = random.oneIn(4) ? variable(code, type, 0).text : String(random.below(bits));
  const left = code.define(`shl ${name} ${a}, ${amount}`);
  const right = random.pick(['lshr', 'lshr', 'ashr']);
  if (random.oneIn(2))
    return `${right} ${name} ${left}, ${random.oneIn(2) ? amount : random.below(bits)}`;
  const rest = code.define(
    `sub ${name} ${random.pick([bits, bits, 0, bits - 1]) % 256}, ${amount}`,
  );
  const b = random.oneIn(3) ? variable(code, type, depth).text : a;
  const other = code.define(`${right} ${name} ${b}, ${rest}`);
  return `${random.pick(['or', 'or', 'xor', 'add'])} ${name} ${left}, ${other}`;
};

/** Takes a field out, or puts one in. */
const bitField: Idiom = (code, type, depth) => {
  if (!isInteger(type)) return undefined;
  const { random } = code;
  const [name, bits] = [typeName(type), laneBits(type)];
  const start = random.below(bits);
  const ones = (1n << BigInt(1 + random.below(bits - (random.oneIn(4) ? 0 : start)))) - 1n;
  const mask = BigInt.asIntN(bits, ones << BigInt(start));
  const a = variable(code, type, depth).text;
  const shifted = code.define(`${random.pick(['shl', 'lshr', 'ashr'])} ${name} ${a}, ${start}`);
  if (random.oneIn(2)) return `and ${name} ${shifted}, ${random.pick([ones, mask])}`;
  const kept = code.define(`and ${name} ${variable(code, type, depth).text}, ${~mask}`);
  return `or ${name} ${kept}, ${code.define(`and ${name} ${shifted}, ${mask}`)}`;
};

/** A mask that is made from one bit, or from the operand's neighbour. */
const bitTrick: Idiom = (code, type, depth) => {
  if (!isInteger(type)) return undefined;
  const { random } = code;
  const name = typeName(type);
  const a = variable(code, type, depth).text;
  const bit = (): string => code.define(`shl ${name} 1, ${variable(code, type, 0).text}`);
  const masks = [
    () => code.define(`add ${name} ${a}, -1`),
    () => code.define(`neg ${name} ${a}`),
    () => code.define(`ashr ${name} ${a}, ${laneBits(type) - 1}`),
    () => code.define(`not ${name} ${bit()}`),
    () => code.define(`add ${name} ${bit()}, -1`),
    bit,
  ];
  return `${random.pick(['and', 'and', 'or', 'xor'])} ${name} ${a}, ${random.pick(masks)()}`;
};

/** Arithmetic on operands that have been widened, and perhaps a sum with the result. */
const widening: Idiom = (code, type, depth) => {
  if (!isInteger(type) || laneBits(type) === 8) return undefined;
  const { random } = code;
  const name = typeName(type);
  const narrow = isVector(type) ? narrowed(type) : type - 1;
  const half = random.pick(['low', 'high']);
  const ops = isVector(type) ? [`swiden_${half}`, `uwiden_${half}`] : ['sext', 'zext'];
  const usual = random.pick(ops);
  const [a, b] = [usual, random.oneIn(5) ? random.pick(ops) : usual].map((op) => {
    const widen = `${op} ${typeName(narrow)} ${operand(code, narrow, depth).text}`;
    return code.define(isVector(type) ? widen : `${widen} to ${name}`);
  });
  const result = `${random.pick(['mul', 'mul', 'add', 'sub'])} ${name} ${a}, ${b}`;
  if (random.oneIn(3)) return result;
  if (random.oneIn(3))
    return `${random.pick(['lshr', 'ashr'])} ${name} ${code.define(result)}, ${laneBits(narrow)}`;
  const sum = variable(code, type, 0).text;
  return `${random.pick(['add', 'sub'])} ${name} ${sum}, ${code.define(result)}`;
};

/** Works on both halves in wider lanes, brings them near the range of the result, and narrows. */
const promotion: Idiom = (code, type, depth) => {
  if (kindOf(type) !== Kind.IntegerVector || !acceptsType(Op.SwidenLow, type)) return undefined;
  const { random } = code;
  const [wide, bits, sign] = [typeName(widened(type)), laneBits(type), random.pick(['s', 'u'])];
  const top = 2 ** (bits - random.below(2)) - (random.oneIn(6) ? 0 : 1);
  const bottom = random.pick([0, -(2 ** (bits - 1)), -3]);
  const shift = random.pick(['lshr', 'ashr']);
  const combine = random.pick(['add', 'sub', 'mul']);
  // Each step is an operation and its second operand, which is the other vector if it is absent.
  // biome-ignore format: one row to a shape
  const steps = random.pick<readonly (readonly [string, number?])[]>([
    [['add'], ['add', random.pick([1, 1, 0])], [shift, 1]],
    [['mul'], [shift, random.pick([bits, bits, bits - 1])]],
    [[combine], ['smin', top], ['smax', bottom]],
    [[combine], [random.pick(['and', 'umin', 'smin']), top]],
  ]);
  const vectors = [variable(code, type, depth), variable(code, type, 0)];
  const halves = ['low', random.oneIn(8) ? 'low' : 'high'].map((half) => {
    const [a, b] = vectors.map(({ text }) =>
      code.define(`${sign}widen_${half} ${typeName(type)} ${text}`),
    );
    return steps.reduce(
      (left, [op, right]) => code.define(`${op} ${wide} ${left}, ${right ?? b}`),
      a,
    );
  });
  const narrowing = random.pick(['narrow', 'narrow', 'snarrow_sat', 'unarrow_sat']);
  return `${narrowing} ${wide} ${halves.join(', ')}`;
};

/** A sum with a product, a shift or a dot product. */
const accumulation: Idiom = (code, type, depth) => {
  if (!isInteger(type)) return undefined;
  const { random } = code;
  const producers = producersOf(type).filter(({ name }) => /^(mul|.shr|.*dot_.*)$/.test(name));
  const { name, sources } = random.pick(producers);
  const term = apply(code, name, sources[0], type, depth);
  term.isUsed = true;
  const sum = variable(code, type, 0).text;
  return `${random.pick(['add', 'add', 'sub'])} ${typeName(type)} ${sum}, ${term.text}`;
};

/** An operation that only some lanes, or some runs, undergo. */
const merging: Idiom = (code, type, depth) => {
  if (!isInteger(type)) return undefined;
  const name = typeName(type);
  const kept = variable(code, type, depth).text;
  const op = code.random.pick(['add', 'sub', 'mul', 'and', 'or', 'xor', 'smin', 'umax', 'shl']);
  const changed = code.define(
    `${op} ${name} ${kept}, ${code.random.oneIn(3) ? 1 : operand(code, type, 0).text}`,
  );
  const arms = code.random.pick([`${changed}, ${kept}`, `${kept}, ${changed}`, `${changed}, 0`]);
  return `select ${name} ${variable(code, maskFor(type), depth + 1).text}, ${arms}`;
};

/** Compares the result of arithmetic with one of its operands, or with a literal. */
const flagTest: Idiom = (code, type, depth) => {
  if (type !== Type.Bool) return undefined;
  const { random } = code;
  const of = random.pick([Type.I8, Type.I16, Type.I32, Type.I32, Type.I64, Type.I64]);
  const name = typeName(of);
  const a = variable(code, of, depth).text;
  const b = random.oneIn(2) ? integer(random, laneBits(of)) : variable(code, of, 0).text;
  const op = random.pick(['add', 'sub', 'and', 'and', 'xor', 'or', 'lshr']);
  const { text } = code.add(code.define(`${op} ${name} ${a}, ${b}`), of);
  return `icmp ${random.pick(INT_CONDITIONS)} ${name} ${text}, ${random.pick([0, 0, a, b])}`;
};

/** An integer from neighbouring bytes in either order, or nearly so. */
const joinedBytes: Idiom = (code, type) => {
  const region = regionOf(code, 10);
  if (!region || type < Type.I16 || type > Type.I64) return undefined;
  const { random } = code;
  const name = typeName(type);
  const base = address(code, region, 10, 1);
  const count = Math.max(2, laneBits(type) >> random.pick([3, 3, 4]));
  const isBigEndian = random.oneIn(2);
  const parts = Array.from({ length: count }, (_, at) => {
    const place = code.define(
      `ptradd ${base}, ${random.oneIn(16) ? 9 : isBigEndian ? count - at : at}`,
    );
    const byte = code.define(`zext i8 ${code.define(`load i8 ${place}`)} to ${name}`);
    if (region.isWritable && random.oneIn(16)) code.emit(`store i8 ${at}, ${place}`);
    return code.define(`shl ${name} ${byte}, ${8 * at}`);
  });
  code.charge(3 * count);
  const last = parts.pop();
  const rest = parts.reduce((all, part) => code.define(`or ${name} ${all}, ${part}`));
  return `or ${name} ${rest}, ${last}`;
};

// biome-ignore format: a list
export const IDIOMS: readonly Idiom[] = [
  extreme, shiftPair, bitField, bitTrick, widening, promotion, accumulation, merging, flagTest,
  joinedBytes,
];
