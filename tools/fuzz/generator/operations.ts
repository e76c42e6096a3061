/** One instruction that gives a wanted type, with operands for which its meaning is defined. */
import { FLOAT_CONDITIONS, INT_CONDITIONS } from '../../../src/ir/conditions.js';
import { Op } from '../../../src/ir/op.js';
import { BYTE_TABLE } from '../../../src/ir/operation-row.js';
import { OPERATIONS, type OperationName } from '../../../src/ir/operations.js';
import {
  asInteger,
  isFloat,
  isMask,
  isNative,
  isVector,
  laneBits,
  laneCount,
  laneType,
  maskFor,
  Type,
  typeName,
} from '../../../src/ir/types.js';
import type { Code, Value } from './code.js';
import { IDIOMS } from './idioms.js';
import { integer, lanesOf, literal, shuffleIndices } from './literals.js';
import { producerOf, producersOf, resultsByOperation } from './producers.js';
import { exact, operand, origin, small, variable, weightOf } from './values.js';

/** An instruction in the making. */
class Step {
  readonly type: string;
  /** Whether any operand so far is loose. */
  isLoose = false;

  constructor(
    readonly code: Code,
    readonly name: OperationName,
    /** The type after the name. */
    readonly from: Type,
    readonly to: Type,
    private readonly depth: number,
  ) {
    this.type = typeName(from);
  }

  /** The instruction, from its operands. */
  with(...operands: unknown[]): string {
    return `${this.name} ${this.type} ${operands.join(', ')}`;
  }

  value(type = this.from, find = operand): Value {
    const value = find(this.code, type, this.depth);
    this.isLoose ||= value.isLoose === true;
    return value;
  }

  any(type = this.from): string {
    return this.value(type).text;
  }

  /** Mostly not a literal. */
  first(): string {
    return this.tame(this.value(this.from, this.code.random.oneIn(5) ? operand : variable).text);
  }

  second(): string {
    const { random } = this.code;
    return this.tame(random.oneIn(4) ? literal(random, this.from) : this.any());
  }

  /** Keeps operands and results clear of subnormals, where the machine may take them for zeros. */
  private tame(text: string): string {
    const { code, from, type } = this;
    const hasLanes = isVector(from) && laneType(from) === Type.F32;
    if (!hasLanes || !code.unit.abilities.mayFlush || KEEPS_BITS.has(this.name)) return text;
    const size = code.define(`fabs ${type} ${text}`);
    const tests = ['olt', 'ogt'].map((test, index) =>
      code.define(`fcmp ${test} ${type} ${size}, 0x1p${index ? 30 : -30}`),
    );
    const isWild = code.define(`or ${typeName(maskFor(from))} ${tests.join(', ')}`);
    return code.define(`select ${type} ${isWild}, 0.0, ${text}`);
  }
}

/** The operations that give no NaN of their own making. */
// biome-ignore format: a list
export const KEEPS_BITS: ReadonlySet<OperationName> = new Set<OperationName>([
  'fneg', 'fabs', 'copysign', 'select', 'bitcast', 'sitofp', 'uitofp', 'splat', 'extract_lane',
  'insert_lane', 'shuffle', 'lower_half', 'upper_half', 'concat', 'opaque',
]);

type Writer = (step: Step) => string;

/** Neither 0 nor -1. */
const divide: Writer = (step) => {
  const { code, from, type } = step;
  const { random } = code;
  const dividend = step.first();
  if (random.oneIn(2)) {
    const divisor = (): bigint => {
      const value = integer(random, laneBits(from));
      return value === 0n || value === -1n ? 10n : value;
    };
    return step.with(dividend, lanesOf(random, from, divisor));
  }
  const divisor = code.define(`ashr ${type} ${step.any()}, ${random.below(laneBits(from) - 3)}`);
  const isSafe = code.define(`icmp ugt ${type} ${code.define(`add ${type} ${divisor}, 1`)}, 1`);
  return step.with(dividend, code.define(`select ${type} ${isSafe}, ${divisor}, 7`));
};

const shift: Writer = (step) => {
  const { code, from, type } = step;
  const bits = laneBits(from);
  const amounts = [
    () => lanesOf(code.random, from, () => code.random.below(bits)),
    () => code.random.pick([1, 2, 3, 8, bits / 2, bits - 8, bits - 1]),
    () => step.any(),
    () => code.define(`and ${type} ${step.any()}, ${code.random.pick([bits - 1, bits / 2 - 1])}`),
    () => (isVector(from) ? code.define(`splat ${type} ${step.any(laneType(from))}`) : step.any()),
  ];
  return step.with(step.first(), code.random.pick(amounts)());
};

/** The operand is replaced where the result could not hold it. */
const truncateFloat: Writer = (step) => {
  const { code, to, type } = step;
  const given = step.first();
  const size = code.define(`fabs ${type} ${given}`);
  const isSigned = step.name === 'fptosi';
  const fits = code.define(
    `fcmp olt ${type} ${size}, 0x1p${Math.min(laneBits(to) - Number(isSigned), 127)}`,
  );
  const safe = code.define(`select ${type} ${fits}, ${isSigned ? given : size}, 2.5`);
  return `${step.with(safe)} to ${typeName(to)}`;
};

const compare: Writer = (step) => {
  const condition = step.code.random.pick(isFloat(step.from) ? FLOAT_CONDITIONS : INT_CONDITIONS);
  const operands = [step.first(), step.code.random.oneIn(4) ? 0 : step.second()];
  return `${step.name} ${condition} ${step.type} ${operands.join(', ')}`;
};

/** The result is an isize, which is not the same type on every target. */
const count: Writer = (step) => {
  const instruction = step.name === 'lanes' ? step.with() : step.with(step.first());
  const { code, to } = step;
  const number = code.define(instruction.trim());
  return `${to === Type.I64 ? 'zext' : 'trunc'} isize ${number} to ${typeName(to)}`;
};

const someLane = ({ code, from }: Step): number =>
  code.random.oneIn(4) ? 0 : code.random.below(laneCount(from));

const WRITERS: Readonly<Partial<Record<OperationName, Writer>>> = {
  sdiv: divide,
  udiv: divide,
  srem: divide,
  urem: divide,
  shl: shift,
  lshr: shift,
  ashr: shift,
  rotl: shift,
  rotr: shift,
  fptosi: truncateFloat,
  fptoui: truncateFloat,
  icmp: compare,
  fcmp: compare,
  lanes: count,
  first_on: count,
  iota: (step) => step.with().trim(),
  copysign: (step) => step.with(step.first(), exact(step.code, step.value())),
  bitcast(step) {
    const bits = exact(step.code, step.value(step.from, variable));
    return `${step.with(bits)} to ${typeName(step.to)}`;
  },
  select(step) {
    const byLane = isVector(step.from) && !step.code.random.oneIn(4);
    const condition = step.value(byLane ? maskFor(step.from) : Type.Bool, variable);
    return step.with(condition.text, step.any(), step.second());
  },
  splat: (step) => step.with(step.any(isMask(step.from) ? Type.Bool : laneType(step.from))),
  extract_lane: (step) => step.with(step.first(), someLane(step)),
  insert_lane: (step) => step.with(step.any(), step.any(laneType(step.from)), someLane(step)),
  shuffle(step) {
    const indices = shuffleIndices(step.code.random, laneCount(step.from));
    return step.with(step.first(), step.any(), `<${indices.join(', ')}>`);
  },
  lookup(step) {
    const { code, type } = step;
    const indices = code.define(
      `and ${type} ${step.any()}, ${code.random.pick([15, 31, 0x8f, -1])}`,
    );
    return step.with(step.any(BYTE_TABLE), indices);
  },
  while_lt(step) {
    const { code } = step;
    const base = code.random.pick([0, 0, -40]);
    const bound = (mask: number): string =>
      code.random.oneIn(4)
        ? String(base + code.random.below(mask))
        : code.define(`add isize ${small(code, mask)}, ${base}`);
    return step.with(bound(7), bound(31));
  },
  /** Either answer is right, so only that there is just one may show. */
  is_constant(step) {
    const answer = step.code.define(step.with(step.any()));
    return `xor bool ${answer}, ${step.code.define(`select bool ${answer}, false, true`)}`;
  },
  ptradd: (step) => `ptradd ${step.first()}, ${small(step.code, 255)}`,
  /** At native width the order is unspecified, so the lanes are made to add up exactly. */
  reduce_fadd(step) {
    const { code, from, type } = step;
    if (!isNative(from)) return step.with(step.first());
    const integers = typeName(asInteger(from));
    const bytes = code.define(`and ${integers} ${step.any(asInteger(from))}, 255`);
    return step.with(code.define(`sitofp ${integers} ${bytes} to ${type}`));
  },
};

const regular: Writer = (step) => {
  const { form } = OPERATIONS[step.name];
  const first = step.first();
  if (form === 'convert') return `${step.with(first)} to ${typeName(step.to)}`;
  if (form === 'unary') return step.with(first);
  const second = step.second();
  return form === 'binary' ? step.with(first, second) : step.with(first, second, step.second());
};

/** Writes `name` on operands of type `from`. */
export function apply(code: Code, name: OperationName, from: Type, to: Type, depth: number): Value {
  const step = new Step(code, name, from, to, depth);
  code.charge(weightOf(from));
  const text = code.define((WRITERS[name] ?? regular)(step));
  const isMove = KEEPS_BITS.has(name);
  return code.add(text, to, !isMove || (step.isLoose && OPERATIONS[name].op !== Op.Bitcast));
}

export function compute(code: Code, type: Type, depth: number): Value {
  const { random, unit } = code;
  if (random.oneIn(12)) return origin(code, type);
  const idiom = random.oneIn(6) ? unit.habit(IDIOMS)(code, type, depth) : undefined;
  if (idiom) {
    code.charge(3 * weightOf(type));
    return code.add(code.define(idiom), type);
  }
  const { name, sources } = unit.habit(producersOf(type));
  const usable = sources.filter((source) => !(isNative(source) && code.self.isWidened));
  const familiar = usable.filter((source) => unit.palette.includes(source));
  if (familiar.length > 0 && !random.oneIn(3))
    return apply(code, name, random.pick(familiar), type, depth);
  // Most programs that do not dwell on vectors stay without any.
  const modest = usable.filter((source) => !isVector(source) || isVector(type) || random.oneIn(16));
  if (modest.length === 0) return compute(code, type, depth);
  return apply(code, name, random.pick(modest), type, depth);
}

/** Chooses the operation before the type, so that one which gives few types is no rarer for it. */
export function anyOperation(code: Code): void {
  const { random, unit } = code;
  const [name, results] = random.pick(resultsByOperation());
  const isUsable = (type: Type): boolean =>
    isNative(type)
      ? unit.palette.some(isNative) && !code.self.isWidened
      : !isVector(type) || unit.palette.some(isVector);
  const choices = results.filter(isUsable).flatMap(
    (to) =>
      producerOf(name, to)
        ?.sources.filter(isUsable)
        .map((from) => [from, to]) ?? [],
  );
  if (choices.length === 0) return;
  const [from, to] = random.pick(choices);
  apply(code, name, from, to, 1);
}
