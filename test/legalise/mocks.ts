import type { Legality } from '../../src/codegen/legalise/legality.js';
import { alignOf } from '../../src/ir/access.js';
import type { Body, Value } from '../../src/ir/body.js';
import { IntCondition } from '../../src/ir/conditions.js';
import { uniformBits } from '../../src/ir/constants.js';
import { Op } from '../../src/ir/op.js';
import { hasTrait, opName, Trait } from '../../src/ir/operations.js';
import {
  bitWidth,
  doubled,
  isFloat,
  isMask,
  isNative,
  isVector,
  laneType,
  Type,
  typeName,
  vectorOf,
} from '../../src/ir/types.js';

/** A back end that exists only as its answers to the legaliser. */
export interface Mock extends Legality {
  readonly name: string;
  readonly triple: string;
  readonly vectorLength?: number;
}

const RV32 = 'riscv32-none-elf';
const X64 = 'x86_64-linux-gnu';

const CORE_ARITHMETIC = [Op.Add, Op.Sub, Op.And, Op.Or, Op.Xor, Op.Shl, Op.Lshr, Op.Ashr];
const CORE_CONDITIONS = [IntCondition.Eq, IntCondition.Slt, IntCondition.Ult];

/** Exactly what `Legality` says that every back end must take. */
function isCore(body: Body, node: Value) {
  const op = body.op(node);
  const type = body.type(node);
  const from = body.operandCount(node) > 0 ? body.type(body.operand(node, 0)) : Type.Void;
  const { isize } = body.module;
  const isScalable =
    isNative(type) || isNative(from) || (op === Op.Lanes && isNative(body.aux(node)));
  if (isScalable && op !== Op.Load) return isScalableCore(body, node, type, from);
  if (op === Op.StoreMasked) return isNative(body.type(body.operand(node, 1)));
  const isWord = from === Type.I32 || from === isize;
  switch (op) {
    case Op.Icmp:
      return isWord && CORE_CONDITIONS.includes(body.aux(node));
    case Op.Zext:
      return type === Type.I32 || from === Type.I32 ? type >= Type.I32 : false;
    case Op.Sext:
      return from !== Type.Bool && (type === Type.I32 || from === Type.I32);
    case Op.Trunc:
      return type !== Type.Bool && (type === Type.I32 || from === Type.I32);
    case Op.Bitcast:
      if (type === Type.Ptr || from === Type.Ptr) return type === isize || from === isize;
      return isMask(type) || isMask(from);
    case Op.Load:
    case Op.Store: {
      const accessed = op === Op.Load ? type : body.type(body.operand(node, 1));
      const isAligned = alignOf(body.aux(node)) >= body.module.sizeOf(laneType(accessed));
      return isAligned || !(isFloat(accessed) || isVector(accessed) || accessed === Type.Ptr);
    }
    default:
      return op === Op.Ptradd || (isWord && CORE_ARITHMETIC.includes(op));
  }
}

// biome-ignore format: a list
const SCALABLE_CORE = [
  ...CORE_ARITHMETIC, Op.Mul, Op.Lanes, Op.Iota, Op.WhileLt, Op.Any, Op.FirstOn, Op.LoadMasked,
  Op.StoreMasked, Op.Gather, Op.Lookup, Op.SwidenLow, Op.SwidenHigh, Op.UwidenLow, Op.UwidenHigh,
  Op.FwidenLow, Op.FwidenHigh, Op.Narrow, Op.Fnarrow,
];

/** Exactly what `scalable.ts` asks for. */
function isScalableCore(body: Body, node: Value, type: Type, from: Type) {
  const op = body.op(node);
  if (op === Op.Icmp)
    return body.aux(node) === IntCondition.Eq || body.aux(node) === IntCondition.Slt;
  if (op === Op.Select) return isMask(from) && !isMask(type);
  if (op === Op.Splat || op === Op.Bitcast) return !isMask(type) && !isMask(from);
  return SCALABLE_CORE.includes(op);
}

/** For example `icmp.4 i32x4 i32x4=uniform -> m32x4`. */
function describe(body: Body, node: Value) {
  const op = body.op(node);
  const operands = body.operands(node).map((operand, index) => {
    const isShift = hasTrait(op, Trait.Shift) && index === 1;
    const isUniform =
      isShift && (body.op(operand) === Op.Splat || uniformBits(body, operand) !== undefined);
    return typeName(body.type(operand)) + (isUniform ? '=uniform' : '');
  });
  const aux = [Op.Icmp, Op.Fcmp, Op.ExtractLane].includes(op) ? `.${body.aux(node)}` : '';
  return `${opName(op)}${aux} ${operands.join(' ')} -> ${typeName(body.type(node))}`;
}

type Traits = Partial<Legality> & Pick<Mock, 'name' | 'triple'>;

function mock(traits: Traits, takes: (description: string) => boolean): Mock {
  const answers = new Map<string, boolean>();
  return {
    vectorBits: 0,
    misalignedBytes: 0,
    holdsFloat: () => true,
    expand: () => undefined,
    supports(body, node) {
      if (isCore(body, node)) return true;
      const description = describe(body, node);
      if (!answers.has(description)) answers.set(description, takes(description));
      return answers.get(description) as boolean;
    },
    ...traits,
  };
}

function matching(patterns: readonly RegExp[]) {
  return (description: string) => patterns.some((pattern) => pattern.test(description));
}

/** Takes about `percent` of all instructions, which makes rules meet in ways that no CPU does. */
function arbitrary(seed: number, percent: number) {
  return (description: string) => {
    let hash = seed + 3 * Number(process.env.SWAGE_SEED ?? 0);
    for (const letter of description.replace('=uniform', '')) {
      hash = Math.imul(hash ^ letter.charCodeAt(0), 0x01000193);
      hash ^= hash >>> 13;
    }
    return (hash >>> 0) % 100 < percent;
  };
}

/** Loads 64-bit vectors with an upper half that shows if it is used, and has zeros to divide by. */
const loadWithJunk: Legality['expand'] = (b, node) => {
  const { body } = b;
  const type = body.type(node);
  if (body.op(node) !== Op.Load || !isVector(type) || bitWidth(type) !== 64) return undefined;
  const bits = b.emit(Op.Load, Type.I64, body.aux(node), body.operand(node, 0));
  const junk = b.int(vectorOf(Type.I64, 2), 0x80000000_4100ff00n);
  return b.lowerHalf(b.bitcast(b.insertLane(junk, bits, 0), doubled(type)));
};

const SCALAR_64 = [
  /^(add|sub|mul|[su]mulh|neg|not|and|or|xor|shl|[la]shr|rot[lr]|icmp\S+) (bool|ptr|i\d+) /,
  /^(select|[sz]ext|trunc|bitcast) [^x]*$/,
  /^(fadd|fsub|fmul|fdiv|sqrt|fpext|fptrunc|fcmp\.(1|4|5|7|8|11|14)) /,
  /^(sitofp i(32|64) |fptosi f\d+ -> i(32|64)$|cmpxchg )/,
];

const SSE2 = [
  /^(add|sub|and|or|xor|bitcast|mask_bits|splat|insert_lane|load|store) (?!m16)\S*x/,
  /^(mul i16x8|[su]mulh i16x8|s(min|max) i16x8|u(min|max) i8x16|snarrow_sat i(16|32)x)/,
  /^((shl|lshr) i(16|32|64)|ashr i(16|32))x\d \S+=uniform/,
  /^(icmp\.[04] i(8|16|32)x|shuffle [if](32|64)x|extract_lane(\.0 [if](32|64)x|\S+ i16x))/,
  /^(sitofp i32x|fptosi f32x)/,
];

export const MINIMAL = mock(
  { name: 'minimal', triple: RV32, holdsFloat: () => false },
  () => false,
);

export const SSE2_LIKE = mock(
  { name: 'sse2-like', triple: X64, vectorBits: 128, misalignedBytes: 16 },
  matching([...SCALAR_64, ...SSE2]),
);

export const MULTIPLYING = mock(
  { name: 'multiplying', triple: RV32, holdsFloat: (type) => type === Type.F32 },
  matching([/^(mul|[su]mulh|[su]div|select bool|icmp\S+) i32 /, /^(f(add|sub|mul)|fcmp\.[145]) /]),
);

const SCALABLE = { vectorBits: 128, nativeBits: 'scalable' } as const;

export const MOCKS: readonly Mock[] = [
  MINIMAL,
  MULTIPLYING,
  SSE2_LIKE,
  mock({ name: 'bare-256', triple: X64, vectorBits: 256, misalignedBytes: 2 }, () => false),
  mock(
    { name: 'arbitrary-128', triple: RV32, vectorBits: 128, expand: loadWithJunk },
    arbitrary(1, 50),
  ),
  mock(
    {
      name: 'arbitrary-256',
      triple: X64,
      vectorBits: 256,
      misalignedBytes: 32,
      expand: loadWithJunk,
    },
    arbitrary(2, 65),
  ),
  mock({ name: 'arbitrary-512', triple: X64, vectorBits: 512 }, arbitrary(3, 35)),
  mock({ name: 'bare-scalable', triple: RV32, ...SCALABLE, vectorLength: 256 }, () => false),
  mock(
    { name: 'arbitrary-scalable', triple: X64, ...SCALABLE, vectorLength: 512 },
    arbitrary(4, 50),
  ),
];
