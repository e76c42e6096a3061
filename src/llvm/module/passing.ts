import type { Value } from '../../ir/body.js';
import type { FunctionBuilder } from '../../ir/builder.js';
import { reinterpret } from '../../ir/instruction-builder.js';
import type { Parameter, Signature } from '../../ir/items.js';
import {
  type Aggregate,
  asInteger,
  bitWidth,
  type FieldType,
  integerOfBits,
  isFloat,
  isInteger,
  isVector,
  laneBits,
  laneCount,
  laneType,
  Type,
  vectorOf,
} from '../../ir/types.js';
import { cached } from '../../support/lazy.js';
import type { LlvmTraits } from '../../targets/llvm.js';
import type { Formal, Prototype } from '../syntax/attributes.js';
import { refuseFloat } from '../values/arithmetic.js';
import { lanesOf } from '../values/casts.js';
import { isNonZero, resize, signed, wrap } from '../values/integers.js';
import { fromLimbs, limbCount, signedLimbs, toLimbs } from '../values/limbs.js';
import { forEachMember, isPlain, load, store } from '../values/memory.js';
import {
  fromParts,
  Kind,
  type LlvmType,
  leavesOf,
  type Operand,
  type Parts,
  partsOf,
} from '../values/types.js';
import {
  canonical,
  fromLanes,
  getLane,
  getLanes,
  maskToIntegers,
  regroup,
  reshape,
} from '../values/vectors.js';
import { joinFirstTwo, loadFromWords, splitFirst, storeAsWords } from './lane-words.js';
import type { Processor } from './processors.js';

const SHORT_VECTOR = vectorOf(Type.I8, 8);

/**
 * How the functions of one processor pass LLVM's values, as llc does. The front end has applied
 * the C rules already, so each scalar and vector of an aggregate travels on its own.
 */
export class Passing {
  private readonly signatures = new Map<string, Signature>();

  constructor(
    private readonly traits: LlvmTraits,
    readonly processor: Processor,
  ) {}

  /** A function with no body here is given features only if they decide where a vector goes. */
  signature(prototype: Prototype, isDefinition: boolean): Signature {
    const { result, params, fixedCount, convention } = prototype;
    const fixed = params.slice(0, fixedCount);
    this.placeArrays(fixed);
    const formals = [result, ...fixed].map(formalKey);
    const key = `${isDefinition} ${fixedCount} ${convention} ${formals}`;
    return cached(this.signatures, key, () => {
      const parameters = this.parameters(fixed);
      const results = this.flattened(result);
      const needsFeatures = isDefinition || [...parameters, ...results].some(isWideVector);
      const features = needsFeatures ? this.processor.added : undefined;
      const variadic = fixedCount !== undefined;
      return { params: parameters, results, variadic, features, convention };
    });
  }

  parameters(formals: readonly Formal[]): Parameter[] {
    return formals.flatMap((formal): Parameter | Parameter[] => {
      const { type, byval, align } = formal;
      if (formal.sret) return { type: Type.Ptr, passing: 'sret' };
      if (byval)
        return { type: record(Type.I8, byval.size, align || byval.align), passing: 'byval' };
      if (!this.isRecord(formal)) return this.flattened(formal, true);
      // An `alignstack(8)` on three floats speaks of their stack slot, and must not pad them.
      const kept = align > 0 && type.size % align === 0 ? align : type.align;
      const carriers = leavesOf(type).flatMap((leaf) => this.carriers(leaf));
      const member = this.hasNarrowLanes(type) ? Type.I32 : carriers[0];
      const members = record(member, carriers.length, kept);
      if (!formal.fillers) return { type: { kind: 'struct', fields: [members] } };
      return [
        ...formal.fillers.map((filler) => ({ type: filler })),
        { type: members, passing: 'byval' },
      ];
    });
  }

  /** Adds the IR arguments that stand for `value` to `args`. */
  sendArgument(b: FunctionBuilder, formal: Formal, value: Operand, args: Value[]): void {
    const { type } = formal;
    if (!this.isRecord(formal)) this.send(b, formal, value, args, true);
    else if (this.hasNarrowLanes(type)) {
      const lanes: Value[] = [];
      this.send(b, formal, value, lanes);
      args.push(storeAsWords(b, lanes));
    } else {
      const copy = b.stackSlot(type.size, formal.align || type.align);
      store(b, type, value, copy, { align: type.align });
      args.push(...(formal.fillers ?? []).map((filler) => b.int(filler, 0)), copy);
    }
  }

  /** The inverse of `sendArgument`. It takes its values from the front of `incoming`. */
  receiveArgument(b: FunctionBuilder, formal: Formal, incoming: Value[]): Operand {
    const { type } = formal;
    if (!this.isRecord(formal)) return this.receive(b, formal, incoming, true);
    if (this.hasNarrowLanes(type)) {
      const lanes = this.flattened(formal).map((lane) => lane.type as Type);
      return this.receive(b, formal, loadFromWords(b, incoming.shift() as Value, lanes));
    }
    incoming.splice(0, formal.fillers?.length ?? 0);
    return load(b, type, incoming.shift() as Value, { align: type.align });
  }

  send(
    b: FunctionBuilder,
    formal: Formal,
    value: Operand,
    outgoing: Value[],
    isArgument = false,
  ): void {
    if (this.goesAsItIs(formal.type)) outgoing.push(value as Value);
    else {
      forEachMember(formal.type, value, (leaf, member) => {
        const parts = this.sendLeaf(b, leaf, formal, member);
        outgoing.push(...(isArgument && this.startsEven(leaf) ? joinFirstTwo(b, parts) : parts));
      });
    }
  }

  receive(b: FunctionBuilder, formal: Formal, incoming: Value[], isArgument = false): Operand {
    if (this.goesAsItIs(formal.type)) return incoming.shift() as Value;
    const parts: Value[] = [];
    formal.type.forEachLeaf((leaf) => {
      const carriers = this.carriers(leaf, formal);
      if (isArgument && this.startsEven(leaf)) splitFirst(b, incoming, carriers[0]);
      const carried = incoming.splice(0, carriers.length);
      parts.push(...partsOf(this.receiveLeaf(b, leaf, carried)));
    });
    return fromParts(formal.type, parts);
  }

  /**
   * An array takes a register for each member if there are enough. If not, it goes on the stack,
   * and no later argument gets those that are left.
   */
  private placeArrays(formals: readonly Formal[]): void {
    const limit = this.traits.arrayRegisters;
    if (!limit || !formals.some((formal) => this.isRecord(formal))) return;
    const used = [0, 0];
    for (const formal of formals.filter(({ sret, byval }) => !sret && !byval)) {
      const types = this.flattened(formal).map(({ type }) => type as Type);
      const left = Math.max(limit - used[fileOf(types[0])], 0);
      for (const type of types) {
        used[fileOf(type)] += type === Type.I128 ? 2 + (used[0] & 1) : 1;
      }
      if (!this.isRecord(formal)) continue;
      // C places a small struct in the same way, but a large one by reference.
      const isLarge = fileOf(types[0]) ? types.length > 4 : formal.type.size > 16;
      if (used[fileOf(types[0])] <= limit) formal.isSpread = true;
      else if (isLarge)
        formal.fillers = new Array(left).fill([Type.I64, Type.F64][fileOf(types[0])]);
    }
  }

  /** Whether an argument is passed as the C struct that it stands for. */
  private isRecord({ type, isExtra, isSpread }: Formal): boolean {
    const { kind, count, element, scalar } = type;
    if (isSpread) return false;
    // C widens a float after the `...`, unless it is in a struct.
    if (isExtra && scalar === Type.F32) return true;
    if (this.isHomogeneous(type)) return true;
    if (kind !== Kind.Array || count === 0 || !this.traits.keepsArraysWhole) return false;
    if (this.traits.keepsHomogeneousWhole) {
      return this.goesAsItIs(element) && !isFloat(element.scalar);
    }
    return isPlain(element) || element.kind === Kind.Vector;
  }

  /** Whether it is one to four floats or vectors of one size, which take a block of registers. */
  isHomogeneous(type: LlvmType): boolean {
    if (!this.traits.keepsHomogeneousWhole) return false;
    if (!type.isAggregate && !this.goesByLane(type)) return false;
    const leaves = leavesOf(type);
    if (leaves.length === 0 || leaves.length > 4) return false;
    const [{ kind, bits }] = leaves;
    const isVector = kind === Kind.Vector && (bits === 64 || bits === 128);
    return (
      (isVector || kind === Kind.Float) &&
      leaves.every((leaf) => leaf.kind === kind && leaf.bits === bits && isPlain(leaf.element))
    );
  }

  private goesAsItIs(type: LlvmType): boolean {
    return isPlain(type) && !this.goesByWord(type);
  }

  private goesByWord({ kind, bits }: LlvmType): boolean {
    return bits > 64 && kind === Kind.Integer && this.traits.passesWords === true;
  }

  private goesByLane({ kind, element }: LlvmType): boolean {
    return this.processor.passesLanes && kind === Kind.Vector && isPlain(element);
  }

  /** In a record, each such lane takes a word. */
  private hasNarrowLanes(type: LlvmType): boolean {
    if (!this.processor.passesLanes) return false;
    return leavesOf(type).some((leaf) => this.goesByLane(leaf) && leaf.element.bits < 32);
  }

  /** The first lane of an argument is aligned as the vector is, so it and the next are an `i64`. */
  private startsEven(leaf: LlvmType): boolean {
    const { kind, bits } = leaf.element;
    return this.goesByLane(leaf) && kind === Kind.Integer && bits <= 32 && leaf.align >= 8;
  }

  private flattened(formal: Formal, isArgument = false): Parameter[] {
    const parameters: Parameter[] = [];
    formal.type.forEachLeaf((leaf) => {
      const carriers = this.carriers(leaf, formal);
      const isJoined = isArgument && this.startsEven(leaf);
      for (const type of isJoined ? [Type.I64, ...carriers.slice(2)] : carriers) {
        const isNarrow = type === Type.Bool || type === Type.I8 || type === Type.I16;
        const stated = isInteger(type) && !isVector(type) ? formal.extension : undefined;
        const extension = stated ?? (isNarrow ? 'zext' : undefined);
        parameters.push(extension ? { type, extension } : { type });
      }
    });
    return parameters;
  }

  /** The IR types in which a scalar or a vector travels. */
  carriers(leaf: LlvmType, formal?: Formal): readonly Type[] {
    if (leaf.element.kind === Kind.OtherFloat) refuseFloat(leaf.element);
    // Only the lowest bit of an i1 means anything, unless it is extended.
    if (leaf.scalar === Type.Bool) return [formal?.extension === 'zext' ? Type.Bool : Type.I8];
    if (this.goesByWord(leaf)) {
      const top = (leaf.bits - 1) % 64 < 32 ? Type.I32 : Type.I64;
      return [...new Array<Type>(limbCount(leaf.bits) - 1).fill(Type.I64), top];
    }
    if (leaf.kind !== Kind.Vector) return leaf.parts;
    if (this.goesByLane(leaf)) return new Array<Type>(leaf.count).fill(leaf.element.scalar);
    if (this.isStretched(leaf)) return [vectorOf(integerOfBits(64 / leaf.count), leaf.count)];
    if (this.isShortVector(leaf)) return [SHORT_VECTOR];
    if (leaf.count === 1) return this.carriers(leaf.element);
    const part = leaf.isMask ? asInteger(leaf.parts[0]) : leaf.parts[0];
    const lanes = Math.min(laneCount(part), this.processor.vectorBits / laneBits(part));
    return new Array<Type>(Math.ceil(leaf.count / lanes)).fill(vectorOf(laneType(part), lanes));
  }

  /** Whether the lanes of a small vector of integers are widened until they fill 64 bits. */
  private isStretched({ count, element }: LlvmType): boolean {
    const isSmall = element.kind === Kind.Integer && count * element.bits < 64;
    return this.traits.hasShortVectors && isSmall && [2, 4, 8].includes(count);
  }

  private isShortVector(leaf: LlvmType): boolean {
    return (
      this.traits.hasShortVectors && !leaf.isMask && leaf.count * laneBits(leaf.parts[0]) <= 64
    );
  }

  private sendLeaf(b: FunctionBuilder, leaf: LlvmType, formal: Formal, value: Operand): Parts {
    const carriers = this.carriers(leaf, formal);
    const [carrier] = carriers;
    const isSigned = formal.extension === 'sext' && leaf.kind === Kind.Integer;
    if (this.goesByWord(leaf)) {
      const limbs = toLimbs(b, value);
      const whole = isSigned ? signedLimbs(b, leaf.bits, limbs, limbs.length) : limbs;
      return whole.map((limb, at) => resize(b, limb, carriers[at]));
    }
    if (typeof value === 'number') {
      if (leaf.bits === 1) return [resize(b, value, carrier, isSigned)];
      return [isSigned ? signed(b, leaf.bits, value) : value];
    }
    if (leaf.kind !== Kind.Vector) return value;
    if (this.goesByLane(leaf)) return getLanes(b, leaf, value);
    if (this.isStretched(leaf)) {
      let vector = b.int(carrier, 0);
      for (let at = 0; at < leaf.count; at++) {
        vector = b.insertLane(
          vector,
          resize(b, getLane(b, leaf, value, at), laneType(carrier)),
          at,
        );
      }
      return [vector];
    }
    if (this.isShortVector(leaf)) {
      return [b.lowerHalf(reinterpret(b, value[0], lanesOf(b, value[0], Type.I8)))];
    }
    if (leaf.count === 1) return [resize(b, getLane(b, leaf, value, 0), carrier)];
    const lanes = leaf.isMask ? maskToIntegers(b, canonical(b, leaf, value)) : value;
    return regroup(b, lanes, laneCount(carrier), leaf.count);
  }

  private receiveLeaf(b: FunctionBuilder, leaf: LlvmType, carried: Parts): Operand {
    const [first] = carried;
    const { bits, kind } = leaf.element;
    const cleaned = (value: Value): Value => {
      if (kind !== Kind.Integer || b.typeOf(value) === Type.Bool) return value;
      return bits === 1 ? isNonZero(b, wrap(b, 1, value)) : wrap(b, bits, value);
    };
    if (this.goesByWord(leaf)) {
      const limbs = carried.map((part) => resize(b, part, Type.I64));
      return fromLimbs(b, bits, limbs);
    }
    if (leaf.kind !== Kind.Vector)
      return leaf.scalar ? cleaned(first) : fromLimbs(b, bits, carried);
    if (this.goesByLane(leaf)) return fromLanes(b, leaf, carried);
    if (this.isStretched(leaf)) {
      const lane = (at: number): Value =>
        resize(b, b.extractLane(first, at), leaf.element.parts[0]);
      return fromLanes(
        b,
        leaf,
        Array.from({ length: leaf.count }, (_, at) => cleaned(lane(at))),
      );
    }
    if (this.isShortVector(leaf))
      return [cleaned(reinterpret(b, b.concat(first, first), leaf.parts[0]))];
    if (leaf.count === 1) return fromLanes(b, leaf, [cleaned(first)]);
    return reshape(b, carried, leaf.count).map(cleaned);
  }
}

/** 0 for the general registers, and 1 for the others. */
function fileOf(type: Type): number {
  return Number(isFloat(type) || isVector(type));
}

function record(element: FieldType, length: number, align: number): Aggregate {
  return { kind: 'struct', fields: [{ kind: 'array', element, length }], align };
}

function isWideVector({ type }: Parameter): boolean {
  return typeof type === 'number' && bitWidth(type) > 128;
}

function formalKey({ type, extension, sret, byval, align }: Formal): string | number {
  const isPlainPointer = type.kind === Kind.Pointer && !byval;
  if (!extension && !sret && !byval && (!align || isPlainPointer)) return type.id;
  return `${type.id} ${extension} ${sret} ${byval?.id} ${align}`;
}
