/** Random C signatures, and the simpler ones that a failing one may shrink to. */

import type { Target } from '../../isa/target.js';
import { layoutIn } from '../ir/c-types.js';
import type { Parameter } from '../ir/items.js';
import { Module } from '../ir/module.js';
import type { CallShape } from '../ir/text/call-text.js';
import {
  type Aggregate,
  bitWidth,
  type FieldType,
  isMask,
  isVector,
  Type,
  VALUE_TYPES,
} from '../ir/types.js';
import type { Random } from './random.js';

const { Bool, I8, I16, I32, I64, I128, F32, F64, Ptr } = Type;
const INTEGERS: readonly Type[] = [Bool, I8, I8, I16, I16, I32, I32, I32, I64, I64, Ptr, Ptr];
const FLOATS: readonly Type[] = [F32, F64];

/** The rules that matter apply when registers run out, so most signatures lean to one file. */
const FLOAT_PERCENTAGES: readonly number[] = [5, 30, 50, 90];

const LARGEST_AGGREGATE = 1024;

function vectorsOf(bits: number): Type[] {
  return VALUE_TYPES.filter((type) => isVector(type) && !isMask(type) && bitWidth(type) === bits);
}

function promoted(type: Type): Type {
  return type === F32 ? F64 : Math.max(type, I32);
}

class Generator {
  private readonly floatPercentage: number;
  /** Compilers disagree most on vectors, so most signatures have none. */
  private readonly vectorBits: readonly number[];

  constructor(
    private readonly random: Random,
    private readonly target: Target,
  ) {
    this.floatPercentage = random.pick(FLOAT_PERCENTAGES);
    const widest = random.pick([256, 256, 512]);
    this.vectorBits = random.oneIn(4) ? random.pick([[128], [64, 128], [128, widest]]) : [];
  }

  call(): CallShape {
    const { random } = this;
    const variadic = random.oneIn(4);
    const params = this.several(variadic ? 9 : 15, () => this.parameter());
    // C leaves `va_start` undefined after a parameter that it would promote.
    if (variadic) params.push({ type: promoted(this.scalar()) });
    const extra = variadic ? this.several(13, () => this.extra()) : [];
    const results = random.oneIn(10) ? [] : [this.parameter(2)];
    return { signature: { params, results, variadic }, extra };
  }

  private several<T>(limit: number, make: () => T): T[] {
    return Array.from({ length: this.random.below(limit) }, make);
  }

  private parameter(aggregateOdds = 4): Parameter {
    const { random } = this;
    const type = random.oneIn(aggregateOdds) ? this.modestAggregate() : this.primitive();
    if (type === I8 || type === I16) return { type, extension: random.pick(['sext', 'zext']) };
    return type === I32 && random.oneIn(2) ? { type, extension: 'zext' } : { type };
  }

  private extra(): Parameter {
    const param = this.parameter();
    if (param.type === Bool) return { type: Bool, extension: 'zext' };
    return param.type === F32 ? { type: F64 } : param;
  }

  private scalar(): Type {
    const { random } = this;
    if (random.below(100) < this.floatPercentage) return random.pick(FLOATS);
    return this.target.pointerBytes === 8 && random.oneIn(16) ? I128 : random.pick(INTEGERS);
  }

  private primitive(): Type {
    const { random, vectorBits } = this;
    const isScalar = vectorBits.length === 0 || !random.oneIn(3);
    return isScalar ? this.scalar() : random.pick(vectorsOf(random.pick(vectorBits)));
  }

  private modestAggregate(): Aggregate {
    const type = this.aggregate(0);
    const { size } = layoutIn(new Module(this.target), type);
    return size <= LARGEST_AGGREGATE ? type : this.modestAggregate();
  }

  private aggregate(depth: number, only?: Type): Aggregate {
    const { random } = this;
    const member = only ?? (random.oneIn(4) ? this.primitive() : undefined);
    const count = random.oneIn(40) ? 0 : random.pick(depth ? [1, 1, 2] : [1, 1, 2, 2, 2, 3, 4, 5]);
    return {
      kind: random.oneIn(6) ? 'union' : 'struct',
      fields: Array.from({ length: count }, () => this.field(depth, member)),
      ...(random.oneIn(8) && { packed: true }),
      ...(random.oneIn(10) && { align: random.pick([2, 4, 8, 8, 16, 16, 32]) }),
    };
  }

  /** With `only`, every leaf is of that type, as in a homogeneous aggregate. */
  private field(depth: number, only: Type | undefined): FieldType {
    const { random } = this;
    const isNested = depth < 2 && random.oneIn(8);
    const element = isNested ? this.aggregate(depth + 1, only) : (only ?? this.primitive());
    if (!random.oneIn(7)) return element;
    const lengths = element === I8 ? [3, 5, 7, 11, 15, 17, 70] : [1, 2, 2, 3, 4];
    return { kind: 'array', element, length: random.pick(lengths) };
  }
}

export function randomCall(random: Random, target: Target): CallShape {
  return new Generator(random, target).call();
}

/** `list` without its halves, without each element, and with each element made simpler. */
function simplerLists<T>(list: readonly T[], simpler: (element: T) => T[]): T[][] {
  const half = list.length >> 1;
  return [
    ...(half > 1 ? [list.slice(0, half), list.slice(half)] : []),
    ...list.map((_, index) => list.toSpliced(index, 1)),
    ...list.flatMap((element, index) => simpler(element).map((it) => list.with(index, it))),
  ];
}

function simplerTypes(type: FieldType): FieldType[] {
  if (typeof type === 'number') return type === I32 ? [] : [I32];
  if (type.kind === 'array') {
    const shorter = type.length > 2 ? [{ ...type, length: type.length - 1 }] : [];
    const others = simplerTypes(type.element).map((element) => ({ ...type, element }));
    return [type.element, ...shorter, ...others];
  }
  return [
    I32,
    ...type.fields,
    ...(type.packed ? [{ ...type, packed: undefined }] : []),
    ...(type.align ? [{ ...type, align: undefined }] : []),
    ...simplerLists(type.fields, simplerTypes).map((fields) => ({ ...type, fields })),
  ];
}

function simplerParameters({ type }: Parameter): Parameter[] {
  return simplerTypes(type).flatMap((simpler): Parameter[] => {
    if (typeof simpler === 'object') return simpler.kind === 'array' ? [] : [{ type: simpler }];
    return [simpler <= I16 ? { type: simpler, extension: 'zext' } : { type: simpler }];
  });
}

/** Each is one step simpler than `call`, so that shrinking ends. */
export function simplerCalls({ signature, extra }: CallShape): CallShape[] {
  const { params, results, variadic } = signature;
  const simpler = (list: readonly Parameter[]): Parameter[][] =>
    simplerLists(list, simplerParameters);
  const fixed = { ...signature, params: [...params, ...extra], variadic: false };
  return [
    ...(variadic ? [{ signature: fixed, extra: [] }] : []),
    ...simpler(extra)
      .filter((list) => list.every(({ type }) => type !== F32))
      .map((list) => ({ signature, extra: list })),
    ...simpler(params).map((list) => ({ signature: { ...signature, params: list }, extra })),
    ...simpler(results).map((list) => ({ signature: { ...signature, results: list }, extra })),
  ];
}
