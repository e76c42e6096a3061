import type { Value } from '../../ir/body.js';
import { integerOfBits, laneBits, maskFor, Type, vectorOf } from '../../ir/types.js';
import { alignUp, ceilPowerOfTwo } from '../../support/bits.js';
import { fail } from '../../support/diagnostics.js';
import { LIMITS } from '../../support/limits.js';
import type { DataLayout } from './data-layout.js';

/**
 * LLVM's types, and the IR values that hold each of them.
 *
 * - `i1` is a `bool`. Any other integer of up to 128 bits is in the next type that is wide enough,
 *   and the bits above its own are zero. A wider one is `i64` limbs, lowest first, likewise.
 * - A vector is in the low lanes of one or more equal vectors of 128 to 512 bits. The lanes after
 *   its own are junk. Its pointers are `isize`s, and lanes of over 64 bits stay scalars.
 * - `<N x i1>` is held in masks. Their lanes are as wide as whatever made them, except where values
 *   meet (phis, calls, aggregates): there they are as `parts` says.
 * - A struct or array is the parts of its members, in order.
 */

export type Parts = readonly Value[];
/** A `Value` if the type has a `scalar`, and `Parts` if not. */
export type Operand = Value | Parts;

export const enum Kind {
  /** Also `metadata`, `label` and `token`, whose values are never needed. */
  Void,
  Integer,
  Float,
  /** `half`, `x86_fp80` and the like. They are moved about as integers, and no more. */
  OtherFloat,
  Pointer,
  Vector,
  Array,
  Struct,
}

const NAME_LIMIT = 60;

export class LlvmType {
  /** The IR type that holds it, if one scalar does; otherwise `Type.Void`. */
  scalar: Type = Type.Void;
  /** Of a scalar or a whole vector. */
  bits = 0;
  /** With the padding that an array of it has. */
  size = 0;
  align = 1;
  /** Of lanes, elements or fields. */
  count = 0;
  /** How many aggregates lie within one another in it, and how many members they have in all. */
  depth = 0;
  members = 0;
  /** Of a vector or array. Any other type is its own. */
  element: LlvmType = this;
  fields: readonly LlvmType[] = [];
  offsets: readonly number[] = [];
  private knownParts: readonly Type[] | undefined = undefined;

  constructor(
    readonly id: number,
    readonly kind: Kind,
    readonly name: string,
  ) {}

  get isAggregate(): boolean {
    return this.kind >= Kind.Array;
  }

  get isMask(): boolean {
    return this.kind === Kind.Vector && this.element.bits === 1;
  }

  /** The bytes that a load or store touches. */
  get storeSize(): number {
    return this.isAggregate ? this.size : Math.ceil(this.bits / 8);
  }

  /** The types of the IR values that hold it. */
  get parts(): readonly Type[] {
    this.knownParts ??= this.listParts();
    return this.knownParts;
  }

  member(index: number): LlvmType {
    return this.kind === Kind.Struct ? this.fields[index] : this.element;
  }

  offsetOf(index: number): number {
    return this.kind === Kind.Struct ? this.offsets[index] : index * this.element.size;
  }

  /** Visits the scalars and vectors in it, in order, with their offsets. */
  forEachLeaf(visit: (leaf: LlvmType, offset: number) => void, offset = 0): void {
    if (this.isAggregate) {
      if (this.size > LIMITS.llvmValueMembers * 8 || this.members > LIMITS.llvmValueMembers) {
        fail('unsupported-type', `${this.name} is too large for a value; copy it with llvm.memcpy`);
      }
      for (let index = 0; index < this.count; index++) {
        this.member(index).forEachLeaf(visit, offset + this.offsetOf(index));
      }
    } else if (this.kind !== Kind.Void) visit(this, offset);
  }

  private listParts(): readonly Type[] {
    if (this.scalar) return [this.scalar];
    if (this.isMask) return vectorParts(maskLane(this.count), this.count).map(maskFor);
    if (this.kind === Kind.Vector) return vectorParts(laneHolder(this.element), this.count);
    if (!this.isAggregate) return new Array<Type>(Math.ceil(this.bits / 64)).fill(Type.I64);
    const parts: Type[] = [];
    this.forEachLeaf((leaf) => parts.push(...leaf.parts));
    return parts;
  }
}

/** The scalars and vectors in `type`, in order. */
export function leavesOf(type: LlvmType): LlvmType[] {
  const leaves: LlvmType[] = [];
  type.forEachLeaf((leaf) => leaves.push(leaf));
  return leaves;
}

/** The narrowest IR integer of at least `bits`. */
export function integerHolder(bits: number): Type {
  return integerOfBits(Math.max(8, ceilPowerOfTwo(bits)));
}

export function laneHolder(lane: LlvmType): Type {
  return lane.kind === Kind.Float ? lane.scalar : integerHolder(lane.bits);
}

/** As in llc, the lanes of `<N x i1>` fill 128 bits where they can. */
function maskLane(count: number): Type {
  return integerHolder(Math.min(64, Math.ceil(128 / ceilPowerOfTwo(count))));
}

/** The vectors that hold `count` lanes. Their number is a power of two. */
export function vectorParts(lane: Type, count: number): Type[] {
  const bits = laneBits(lane);
  const lanes = ceilPowerOfTwo(count);
  const perPart = bits > 64 ? 1 : Math.min(Math.max(lanes, 128 / bits), 512 / bits);
  return new Array<Type>(Math.ceil(lanes / perPart)).fill(vectorOf(lane, perPart));
}

export function partsOf(operand: Operand): Parts {
  return typeof operand === 'number' ? [operand] : operand;
}

export function fromParts(type: LlvmType, parts: Parts): Operand {
  return type.scalar ? parts[0] : parts;
}

const FLOAT_BITS = { half: 16, bfloat: 16, float: 32, double: 64, x86_fp80: 80, fp128: 128 };

/** Makes each type once, and lays it out. Structs with equal fields are one type. */
export class TypeTable {
  readonly primitives = new Map<string, LlvmType>();
  readonly void: LlvmType;
  readonly bool: LlvmType;
  readonly pointer: LlvmType;
  /** The integer as wide as a pointer. */
  readonly isize: LlvmType;
  private readonly known = new Map<string | number, LlvmType>();

  constructor(private readonly layout: DataLayout) {
    this.void = this.primitive('void', Kind.Void);
    for (const name of ['metadata', 'label', 'token']) this.primitive(name, Kind.Void);
    this.bool = this.integer(1);
    this.isize = this.integer(8 * layout.pointerBytes);
    this.pointer = this.primitive('ptr', Kind.Pointer);
    setScalar(this.pointer, Type.Ptr, this.isize.bits, layout.pointerBytes);
    for (const [name, bits] of Object.entries(FLOAT_BITS)) {
      const native = bits === 32 ? Type.F32 : bits === 64 ? Type.F64 : Type.Void;
      const type = this.primitive(name, native ? Kind.Float : Kind.OtherFloat);
      setScalar(type, native || integerHolder(bits), bits, layout.align('f', bits));
    }
  }

  integer(bits: number): LlvmType {
    const known = this.known.get(bits);
    if (known) return known;
    const type = this.add(bits, Kind.Integer, `i${bits}`);
    const holder = bits === 1 ? Type.Bool : bits > 128 ? Type.Void : integerHolder(bits);
    return setScalar(type, holder, bits, this.layout.integerAlign(bits));
  }

  vector(lane: LlvmType, count: number): LlvmType {
    const key = `<${count} ${lane.id}`;
    const known = this.known.get(key);
    if (known) return known;
    const type = this.add(key, Kind.Vector, `<${count} x ${lane.name}>`);
    type.element = lane;
    type.count = count;
    return setScalar(type, Type.Void, count * lane.bits, this.layout.align('v', count * lane.bits));
  }

  /** A scalar or vector like `shape`, but of `lane`. */
  withLane(shape: LlvmType, lane: LlvmType): LlvmType {
    return shape.kind === Kind.Vector ? this.vector(lane, shape.count) : lane;
  }

  array(element: LlvmType, count: number): LlvmType {
    const key = `[${count} ${element.id}`;
    const known = this.known.get(key);
    if (known) return known;
    const type = this.add(key, Kind.Array, `[${count} x ${element.name}]`);
    type.element = element;
    type.count = count;
    type.size = count * element.size;
    type.align = element.align;
    type.depth = element.depth + 1;
    type.members = count && count * (element.members + 1);
    return type;
  }

  struct(fields: readonly LlvmType[], isPacked: boolean): LlvmType {
    const key = `{${isPacked} ${fields.map((field) => field.id)}`;
    const known = this.known.get(key);
    if (known) return known;
    const name = `{ ${fields.map((field) => field.name).join(', ')} }`;
    const type = this.add(key, Kind.Struct, isPacked ? `<${name}>` : name);
    type.fields = fields;
    type.count = fields.length;
    type.offsets = fields.map((field) => {
      const align = isPacked ? 1 : field.align;
      const offset = alignUp(type.size, align);
      type.size = offset + field.size;
      type.align = Math.max(type.align, align);
      type.depth = Math.max(type.depth, field.depth + 1);
      type.members += field.members + 1;
      return offset;
    });
    type.size = alignUp(type.size, type.align);
    return type;
  }

  private primitive(name: string, kind: Kind): LlvmType {
    const type = this.add(name, kind, name);
    this.primitives.set(name, type);
    return type;
  }

  private add(key: string | number, kind: Kind, name: string): LlvmType {
    const brief = name.length > NAME_LIMIT ? `${name.slice(0, NAME_LIMIT)}…` : name;
    const type = new LlvmType(this.known.size, kind, brief);
    this.known.set(key, type);
    return type;
  }
}

function setScalar(type: LlvmType, scalar: Type, bits: number, align: number): LlvmType {
  type.scalar = scalar;
  type.bits = bits;
  type.align = align;
  type.size = alignUp(type.storeSize, align);
  return type;
}
