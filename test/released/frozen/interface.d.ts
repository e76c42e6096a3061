// The declarations of release 0.1.0: its five entry points, then all that they reach.

declare module 'released:swage' {
  export { TargetError } from 'released/isa/features';
  export { resolveTarget, type Target, type TargetOptions } from 'released/isa/target';
  export type { Builder, Lanes } from 'released/src/builder/builder';
  export {
    type ArrayOf,
    array,
    type DataLayout,
    type DataType,
    layoutOf,
    type Struct,
    struct,
    union,
  } from 'released/src/builder/data-types';
  export { declare, define, type FunctionOptions } from 'released/src/builder/define';
  export type {
    Func,
    FunctionType,
    ParameterType,
    ResultType,
  } from 'released/src/builder/signatures';
  export type { TypeName } from 'released/src/builder/type-names';
  export type { Label, Operand, Value, Variable } from 'released/src/builder/values';
  export { compile } from 'released/src/compile';
  export type { DiagnosticCode } from 'released/src/diagnostic-codes';
  export { type Diagnostic, type SourcePosition, SwageError } from 'released/src/diagnostics';
  export type { Ordering, Update } from 'released/src/ir/access';
  export type { Block as BlockId, Value as ValueId } from 'released/src/ir/body';
  export { FunctionBuilder, type Loop, type VariableId } from 'released/src/ir/builder';
  export type { FloatConditionName, IntConditionName } from 'released/src/ir/conditions';
  export type {
    AccessOptions,
    CallOptions,
    Destination,
    SwitchCase,
  } from 'released/src/ir/instruction-builder';
  export type {
    DataAttributes,
    DataField,
    DataItem,
    FunctionAttributes,
    FunctionItem,
    Item,
    Parameter,
    Signature,
  } from 'released/src/ir/items';
  export { Module } from 'released/src/ir/module';
  export { parse } from 'released/src/ir/text/parser';
  export { print } from 'released/src/ir/text/printer';
  export {
    type Aggregate,
    type ArrayType,
    type FieldType,
    nativeVectorOf,
    Type,
    vectorOf,
  } from 'released/src/ir/types';
  export { verify } from 'released/src/ir/verifier';
  export { readLlvm } from 'released/src/llvm/reader';
  export { exportList, rootObject } from 'released/src/object/link-files';
  export { listing } from 'released/src/object/listing';
  export type { ObjectCode } from 'released/src/object/object-code';
  export { writeObject } from 'released/src/object/write';
  export type { CompileOptions } from 'released/src/pipeline';
}

declare module 'released:swage/run' {
  export { emulate } from 'released/src/run/emulate';
  export { hostFeatures, hostTarget, hostTriple } from 'released/src/run/host/host';
  export { jit } from 'released/src/run/jit/jit';
  export type { Callable, Pointer } from 'released/src/run/js-types';
  export type {
    EmulateOptions,
    EngineName,
    JitOptions,
    Program,
    Step,
  } from 'released/src/run/program';
}

declare module 'released:swage/conform' {
  export {
    type ConformOptions,
    type ConformResult,
    conform,
    type Finding,
  } from 'released/src/conform/suite';
}

declare module 'released:swage/isa' {
  export * as aarch64 from 'released/isa/aarch64/index';
  export * as arm from 'released/isa/arm/index';
  export { ByteBuffer } from 'released/isa/byte-buffer';
  export { type Architecture, type FeatureSet, TargetError } from 'released/isa/features';
  export * as riscv from 'released/isa/riscv/index';
  export { resolveTarget, type Target, type TargetOptions } from 'released/isa/target';
  export type { AbiName, System } from 'released/isa/triples';
  export * as x86_64 from 'released/isa/x86_64/index';
}

declare module 'released:swage/abi' {
  export { layoutOf } from 'released/abi/layout';
  export { placeCall } from 'released/abi/place';
  export type {
    AbiRegister,
    CArray,
    CallPlacement,
    CParameter,
    CRecord,
    CScalar,
    CSignature,
    CType,
    CVector,
    Extension,
    Layout,
    Location,
    Piece,
    ScalarKind,
    ValuePlacement,
  } from 'released/abi/types';
}

declare module 'released/abi/layout' {
  import type { CType, Layout } from 'released/abi/types';
  import type { Target } from 'released/isa/target';
  export function layoutOf(type: CType, target: Target): Layout;
}

declare module 'released/abi/place' {
  import type { CSignature, CallPlacement } from 'released/abi/types';
  import type { Target } from 'released/isa/target';
  import type { FeatureSet } from 'released/isa/features';
  import type { AbiName } from 'released/isa/triples';
  export function placeCall(
    signature: CSignature,
    target: Target,
    features: FeatureSet,
    abi?: AbiName,
  ): CallPlacement;
}

declare module 'released/abi/types' {
  export type ScalarKind = 'bool' | 'int' | 'float' | 'pointer';
  export interface CScalar {
    readonly kind: ScalarKind;
    readonly bytes: number;
  }
  export interface CVector {
    readonly kind: 'vector';
    readonly bytes: number;
    readonly lane: CScalar;
    readonly scalable?: 'data' | 'mask';
  }
  export interface CArray {
    readonly kind: 'array';
    readonly element: CType;
    readonly length: number;
  }
  export interface CRecord {
    readonly kind: 'struct' | 'union';
    readonly fields: readonly CType[];
    readonly packed?: boolean;
    readonly align?: number;
  }
  export type CType = CScalar | CVector | CArray | CRecord;
  export interface Layout {
    readonly size: number;
    readonly align: number;
    readonly offsets: readonly number[];
  }
  export type Extension = 'sext' | 'zext';
  export interface CParameter {
    readonly type: CType;
    readonly extension?: Extension;
    readonly passing?: 'sret' | 'byval';
  }
  export interface CSignature {
    readonly params: readonly CParameter[];
    readonly results: readonly CParameter[];
    readonly fixedCount?: number;
  }
  export interface AbiRegister {
    readonly name: string;
    readonly file: 'general' | 'float' | 'vector' | 'mask';
    readonly number: number;
    readonly bytes: number;
    readonly scalable?: boolean;
  }
  export type Location =
    | {
        readonly register: AbiRegister;
      }
    | {
        readonly stackOffset: number;
      };
  export interface Piece {
    readonly offset: number;
    readonly size: number;
    readonly location: Location;
  }
  export interface ValuePlacement {
    readonly indirect: boolean;
    readonly pieces: readonly Piece[];
    readonly extend?: {
      readonly extension: Extension;
      readonly bytes: number;
    };
    readonly rule: string;
  }
  export interface CallPlacement {
    readonly params: readonly ValuePlacement[];
    readonly results: readonly ValuePlacement[];
    readonly resultPointer?: Location;
    readonly returnedPointer?: AbiRegister;
    readonly stackBytes: number;
    readonly stackAlign: number;
    readonly generalUsed: number;
    readonly floatUsed: number;
    readonly floatCountRegister?: AbiRegister;
    readonly warning?: string;
    readonly follows?: 'gcc' | 'clang';
  }
}

declare module 'released/isa/aarch64/encoder' {
  import type { ByteBuffer } from 'released/isa/byte-buffer';
  import type { FeatureSet } from 'released/isa/features';
  import type { Row } from 'released/isa/aarch64/row';
  export class Encoder {
    readonly out: ByteBuffer;
    readonly features: FeatureSet;
    constructor(out: ByteBuffer, features: FeatureSet);
    encode(row: Row, a?: number, b?: number, c?: number, d?: number): void;
    word(row: Row, a?: number, b?: number, c?: number, d?: number): number;
  }
}

declare module 'released/isa/aarch64/immediates' {
  export const NOT_ENCODABLE = -1;
  export function encodeBitmask(low: number, high: number): number;
  export function encodeFloat32(word: number): number;
  export function encodeFloat64(low: number, high: number): number;
  export function encodeByteMask(low: number, high: number): number;
}

declare module 'released/isa/aarch64/index' {
  export { Encoder } from 'released/isa/aarch64/encoder';
  export {
    encodeBitmask,
    encodeByteMask,
    encodeFloat32,
    encodeFloat64,
    NOT_ENCODABLE,
  } from 'released/isa/aarch64/immediates';
  export * from 'released/isa/aarch64/registers';
  export { findRow, ROWS, type Row, row } from 'released/isa/aarch64/rows';
}

declare module 'released/isa/aarch64/registers' {
  export const FP = 29;
  export const LR = 30;
  export const ZR = 31;
  export const SP = 32;
  export const CONDITIONS: readonly [
    'eq',
    'ne',
    'hs',
    'lo',
    'mi',
    'pl',
    'vs',
    'vc',
    'hi',
    'ls',
    'ge',
    'lt',
    'gt',
    'le',
  ];
}

declare module 'released/isa/aarch64/row' {
  export class Row {
    readonly id: number;
    readonly signature: string;
    readonly bits: number;
    readonly size: number;
    readonly features: readonly string[];
  }
}

declare module 'released/isa/aarch64/rows' {
  import type { Row } from 'released/isa/aarch64/row';
  export type { Row } from 'released/isa/aarch64/row';
  export const ROWS: readonly Row[];
  export function findRow(signature: string): Row | undefined;
  export function row(signature: string): Row;
}

declare module 'released/isa/arm/encoder' {
  import type { ByteBuffer } from 'released/isa/byte-buffer';
  import type { FeatureSet } from 'released/isa/features';
  import type { Condition, Flags, InstructionSet } from 'released/isa/arm/registers';
  import type { Row } from 'released/isa/arm/row';
  export function fits(
    set: InstructionSet,
    row: Row,
    a?: number,
    b?: number,
    c?: number,
    d?: number,
  ): boolean;
  export abstract class Encoder {
    readonly out: ByteBuffer;
    readonly features: FeatureSet;
    abstract readonly set: InstructionSet;
    constructor(out: ByteBuffer, features: FeatureSet);
    encode(row: Row, a?: number, b?: number, c?: number, d?: number): void;
    encodeIf(
      condition: Condition,
      flags: Flags,
      row: Row,
      a?: number,
      b?: number,
      c?: number,
      d?: number,
    ): void;
  }
  export class A32Encoder extends Encoder {
    readonly set = 'a32';
    constructor(out: ByteBuffer, features: FeatureSet);
  }
  export class T32Encoder extends Encoder {
    readonly set = 't32';
    it(conditions: readonly Condition[]): void;
  }
}

declare module 'released/isa/arm/index' {
  export { A32Encoder, type Encoder, fits, T32Encoder } from 'released/isa/arm/encoder';
  export * from 'released/isa/arm/registers';
  export { findRow, ROWS, type Row, row } from 'released/isa/arm/rows';
}

declare module 'released/isa/arm/registers' {
  export const IP = 12;
  export const SP = 13;
  export const LR = 14;
  export const PC = 15;
  export type InstructionSet = 'a32' | 't32';
  export enum Condition {
    Eq = 0,
    Ne = 1,
    Hs = 2,
    Lo = 3,
    Mi = 4,
    Pl = 5,
    Vs = 6,
    Vc = 7,
    Hi = 8,
    Ls = 9,
    Ge = 10,
    Lt = 11,
    Gt = 12,
    Le = 13,
    Always = 14,
  }
  export enum Flags {
    Keep = 0,
    Set = 1,
    Dead = 2,
  }
  export enum ShiftType {
    Lsl = 0,
    Lsr = 1,
    Asr = 2,
    Ror = 3,
  }
  export function shiftBy(type: ShiftType, amount: number): number;
}

declare module 'released/isa/arm/row' {
  import type { InstructionSet } from 'released/isa/arm/registers';
  export class Row {
    readonly id: number;
    readonly signature: string;
    readonly features: Readonly<Record<InstructionSet, readonly string[]>>;
  }
}

declare module 'released/isa/arm/rows' {
  import type { Row } from 'released/isa/arm/row';
  export type { Row } from 'released/isa/arm/row';
  export const ROWS: readonly Row[];
  export function findRow(signature: string): Row | undefined;
  export function row(signature: string): Row;
}

declare module 'released/isa/byte-buffer' {
  export class ByteBuffer {
    bytes: Uint8Array;
    length: number;
    constructor(room?: number | Uint8Array);
    reserve(count: number): void;
    u8(value: number): void;
    u16(value: number): void;
    u32(value: number): void;
    append(bytes: ArrayLike<number>): void;
    align(alignment: number, fill?: number): void;
    getU16(offset: number): number;
    getU32(offset: number): number;
    setU16(offset: number, value: number): void;
    setU32(offset: number, value: number): void;
    setU64(offset: number, value: number): void;
    toBytes(): Uint8Array;
  }
}

declare module 'released/isa/features' {
  export type Architecture = 'x86_64' | 'aarch64' | 'arm' | 'riscv';
  export class TargetError extends Error {
    readonly name = 'TargetError';
  }
  export class FeatureSet {
    readonly names: readonly string[];
    private constructor();
    has(name: string): boolean;
    hasAll(names: readonly string[]): boolean;
    with(names: readonly string[]): FeatureSet;
    without(name: string): FeatureSet;
  }
}

declare module 'released/isa/riscv/encoder' {
  import type { ByteBuffer } from 'released/isa/byte-buffer';
  import type { FeatureSet } from 'released/isa/features';
  import type { Xlen } from 'released/isa/riscv/registers';
  import type { Row } from 'released/isa/riscv/rows';
  export class Encoder {
    readonly out: ByteBuffer;
    readonly features: FeatureSet;
    readonly xlen: Xlen;
    constructor(out: ByteBuffer, features: FeatureSet, xlen: Xlen);
    encode(row: Row, a?: number, b?: number, c?: number, d?: number, e?: number): void;
    encodeWhole(row: Row, a?: number, b?: number, c?: number): void;
    word(row: Row, a?: number, b?: number, c?: number, d?: number, e?: number): number;
  }
}

declare module 'released/isa/riscv/index' {
  export { Encoder } from 'released/isa/riscv/encoder';
  export { FLOAT_NAMES, GENERAL_NAMES, Rounding, type Xlen } from 'released/isa/riscv/registers';
  export type { Needs } from 'released/isa/riscv/row';
  export { ROWS, type Row, row } from 'released/isa/riscv/rows';
}

declare module 'released/isa/riscv/registers' {
  export type Xlen = 32 | 64;
  export const GENERAL_NAMES: readonly string[];
  export const FLOAT_NAMES: readonly string[];
  export enum Rounding {
    NearestEven = 0,
    TowardZero = 1,
    Down = 2,
    Up = 3,
    NearestAway = 4,
    Dynamic = 7,
  }
}

declare module 'released/isa/riscv/row' {
  import type { Xlen } from 'released/isa/riscv/registers';
  import type { FeatureSet } from 'released/isa/features';
  export interface Needs {
    readonly features?: readonly string[];
    readonly inGeneral?: string;
    readonly xlen?: Xlen;
  }
  export class Row {
    readonly id: number;
    readonly signature: string;
    readonly bits: number;
    readonly needs: Needs;
    get mnemonic(): string;
    get names(): readonly string[];
    get size(): number;
    isIn(features: FeatureSet, xlen: Xlen): boolean;
  }
}

declare module 'released/isa/riscv/rows' {
  import type { Row } from 'released/isa/riscv/row';
  import type { Xlen } from 'released/isa/riscv/registers';
  export type { Row } from 'released/isa/riscv/row';
  export const ROWS: readonly Row[];
  export function row(name: string, xlen?: Xlen): Row;
}

declare module 'released/isa/target' {
  import type { Architecture, FeatureSet } from 'released/isa/features';
  import type { AbiName, System } from 'released/isa/triples';
  export interface Target {
    readonly triple: string;
    readonly architecture: Architecture;
    readonly system: System;
    readonly pointerBytes: 4 | 8;
    readonly abi: AbiName;
    readonly cpu: string;
    readonly features: FeatureSet;
  }
  export interface TargetOptions {
    readonly triple: string;
    readonly cpu?: string;
    readonly features?: string | readonly string[];
    readonly abi?: string;
  }
  export function resolveTarget(options: TargetOptions): Target;
}

declare module 'released/isa/triples' {
  export type AbiName =
    | 'sysv64'
    | 'win64'
    | 'aapcs64'
    | 'aapcs64-sve'
    | 'darwinpcs'
    | 'darwinpcs-sve'
    | 'aapcs'
    | 'aapcs-vfp'
    | 'ilp32'
    | 'ilp32f'
    | 'ilp32d'
    | 'ilp32e'
    | 'lp64'
    | 'lp64f'
    | 'lp64d'
    | `${'ilp32' | 'lp64'}${'' | 'f' | 'd'}-v`;
  export type System = 'linux' | 'windows' | 'darwin' | 'none';
}

declare module 'released/isa/x86_64/encoder' {
  import type { ByteBuffer } from 'released/isa/byte-buffer';
  import type { FeatureSet } from 'released/isa/features';
  import type { Row } from 'released/isa/x86_64/rows';
  export const MEMORY = 32;
  export const BROADCAST = 33;
  export const NO_REGISTER = -1;
  export const RIP = -2;
  export class Encoder {
    readonly out: ByteBuffer;
    readonly features: FeatureSet;
    displacementOffset: number;
    constructor(out: ByteBuffer, features: FeatureSet);
    setMemory(base: number, index: number, scaleLog2: number, displacement: number): void;
    setVectorMemory(base: number, index: number, scaleLog2: number, displacement: number): void;
    setMask(mask: number, zeroes?: boolean): void;
    encode(row: Row, a?: number, b?: number, c?: number, d?: number): void;
    nop(bytes: number): void;
  }
}

declare module 'released/isa/x86_64/index' {
  export { BROADCAST, Encoder, MEMORY, NO_REGISTER, RIP } from 'released/isa/x86_64/encoder';
  export * from 'released/isa/x86_64/registers';
  export {
    avx512Rows,
    findRow,
    type OperandKind,
    ROWS,
    type Row,
    row,
  } from 'released/isa/x86_64/rows';
}

declare module 'released/isa/x86_64/registers' {
  export const RAX = 0;
  export const RCX = 1;
  export const RDX = 2;
  export const RBX = 3;
  export const RSP = 4;
  export const RBP = 5;
  export const RSI = 6;
  export const RDI = 7;
  export const R8 = 8;
  export const R9 = 9;
  export const R10 = 10;
  export const R11 = 11;
  export const R12 = 12;
  export const R13 = 13;
  export const R14 = 14;
  export const R15 = 15;
  export type RegisterBits = 8 | 16 | 32 | 64 | 128 | 256 | 512;
  export function registerName(register: number, bits: RegisterBits): string;
}

declare module 'released/isa/x86_64/row' {
  type GeneralBits = 8 | 16 | 32 | 64;
  export type OperandKind =
    | `${'r' | 'rm' | 'm' | 'xm' | 'km' | 'imm'}${GeneralBits}`
    | 'r32m8'
    | 'r32m16'
    | 'x'
    | 'y'
    | 'z'
    | 'k'
    | 'xm128'
    | 'ym256'
    | 'zm512'
    | `vm${'x' | 'y' | 'z'}`
    | 'm'
    | 'm128'
    | 'm256'
    | 'rel8'
    | 'rel32'
    | 'cl'
    | '1'
    | 'xmm0';
  export class Row {
    readonly id: number;
    readonly signature: string;
    readonly features: readonly string[];
    get mnemonic(): string;
    get operands(): readonly OperandKind[];
  }
}

declare module 'released/isa/x86_64/rows' {
  import type { Row } from 'released/isa/x86_64/row';
  export type { OperandKind, Row } from 'released/isa/x86_64/row';
  export const ROWS: readonly Row[];
  export function findRow(signature: string): Row | undefined;
  export function avx512Rows(): ReadonlyMap<string, Row>;
  export function row(signature: string): Row;
}

declare module 'released/src/builder/builder' {
  import type {
    ParameterType,
    ParameterTypes,
    ResultType,
    TypeOf,
  } from 'released/src/builder/signatures';
  import type { CallBuilder, Operands } from 'released/src/builder/calls';
  import type { Module } from 'released/src/ir/module';
  import type { Among, Integer, MaskFor, TypeName, Vector } from 'released/src/builder/type-names';
  import type { Label, Operand, Value, Variable } from 'released/src/builder/values';
  import type { Loop } from 'released/src/ir/builder';
  export type Returning<R> = [R] extends [ParameterType]
    ? Operand<TypeOf<R>>
    : R extends ParameterTypes
      ? Operands<R>
      : R extends ParameterType
        ? Operand
        : undefined;
  export interface Lanes<T extends TypeName = TypeName> {
    readonly index: Value<'isize'>;
    readonly mask: Value<MaskFor<T>>;
    load(base: Value<'ptr'>): Value<T>;
    store(value: Operand<T>, base: Value<'ptr'>): void;
  }
  export type Way =
    | Label
    | {
        readonly label: Label;
        readonly weight: number;
      };
  export class Builder<R extends ResultType = ResultType> extends CallBuilder {
    get module(): Module;
    at(file: string, line: number, column: number): void;
    variable<T extends TypeName>(type: T, initial: Operand<NoInfer<T>>): Variable<T>;
    if(condition: Operand<'bool'>, then: () => void, otherwise?: () => void): void;
    while(condition: () => Operand<'bool'>, body: (loop: Loop) => void, step?: () => void): void;
    for(start: number, end: number, body: (index: Value<'isize'>, loop: Loop) => void): void;
    for<T extends Integer>(
      start: number | bigint,
      end: Value<T>,
      body: (index: Value<T>, loop: Loop) => void,
    ): void;
    for<T extends Integer>(
      start: Value<T>,
      end: Operand<NoInfer<T>>,
      body: (index: Value<T>, loop: Loop) => void,
    ): void;
    forLanes<T extends TypeName>(
      type: Among<T, Vector>,
      count: Operand<'isize'>,
      body: (lanes: Lanes<T>, loop: Loop) => void,
    ): void;
    break(loop?: Loop): void;
    continue(loop?: Loop): void;
    ret(...result: undefined extends R ? [result?: Returning<R>] : [result: Returning<R>]): void;
    trap(): void;
    unreachable(): void;
    label(): Label;
    place(label: Label): void;
    jump(label: Label): void;
    branch(condition: Operand<'bool'>, ifTrue: Way, ifFalse: Way): void;
    switch(
      value: Value<Integer>,
      cases: readonly (readonly [value: number | bigint, to: Way])[],
      otherwise: Way,
    ): void;
  }
}

declare module 'released/src/builder/calls' {
  import type { MemoryBuilder } from 'released/src/builder/memory';
  import type {
    Func,
    FunctionType,
    ParameterType,
    ParameterTypes,
    ResultType,
    TypeOf,
  } from 'released/src/builder/signatures';
  import type { Operand, Value } from 'released/src/builder/values';
  import type { CallOptions } from 'released/src/ir/instruction-builder';
  import type { Among, Fixed, Storable, TypeName } from 'released/src/builder/type-names';
  import type { Struct } from 'released/src/builder/data-types';
  export type Values<P> = {
    -readonly [Index in keyof P]: Value<TypeOf<P[Index]>>;
  };
  export type Operands<P> = {
    readonly [Index in keyof P]: Operand<TypeOf<P[Index]>>;
  };
  export type ExtraArgument = Value | readonly [ParameterType, Operand];
  type Arguments<P extends ParameterTypes, V> = NoInfer<
    number extends P['length']
      ? readonly (Operand | ExtraArgument)[]
      : [V] extends [false]
        ? Operands<P>
        : readonly [...Extract<Operands<P>, readonly unknown[]>, ...ExtraArgument[]]
  >;
  type Returned<R> = [R] extends [ParameterType]
    ? Value<TypeOf<R>>
    : R extends ParameterTypes
      ? Values<R>
      : R extends ParameterType
        ? Value
        : undefined;
  export class CallBuilder extends MemoryBuilder {
    call<P extends ParameterTypes, R extends ResultType, V extends boolean>(
      callee: Func<P, R, V>,
      args: Arguments<P, V>,
      options?: CallOptions,
    ): Returned<R>;
    callIndirect<
      const P extends ParameterTypes = [],
      const R extends ResultType = undefined,
      V extends boolean = false,
    >(
      type: FunctionType<P, R, V>,
      pointer: Operand<'ptr'>,
      args: Arguments<P, V>,
      options?: CallOptions,
    ): Returned<R>;
    tailCall<P extends ParameterTypes, V extends boolean>(
      callee: Func<P, ResultType, V>,
      args: Arguments<P, V>,
      options?: CallOptions,
    ): void;
    tailCallIndirect<const P extends ParameterTypes = [], V extends boolean = false>(
      type: FunctionType<P, ResultType, V>,
      pointer: Operand<'ptr'>,
      args: Arguments<P, V>,
      options?: CallOptions,
    ): void;
    hasFeature(...entries: string[]): Value<'bool'>;
    vaStart(list: Value<'ptr'>): void;
    vaArg<T extends TypeName>(type: Among<T, Fixed<Storable>>, list: Value<'ptr'>): Value<T>;
    vaArgInto(type: Struct, list: Value<'ptr'>, to: Value<'ptr'>): void;
    vaCopy(to: Value<'ptr'>, from: Value<'ptr'>): void;
  }
}

declare module 'released/src/builder/data-types' {
  import type { Fixed, Storable } from 'released/src/builder/type-names';
  import type { Module } from 'released/src/ir/module';
  export type DataType = Fixed<Storable> | 'bool' | Struct | ArrayOf;
  export type Fields = {
    readonly [name: string]: DataType;
  };
  export interface StructOptions {
    readonly packed?: boolean;
    readonly align?: number;
    readonly name?: string;
  }
  export interface Struct<F extends Fields = Fields, Kind = 'struct' | 'union'>
    extends StructOptions {
    readonly kind: Kind;
    readonly fields: F;
  }
  export interface ArrayOf<Element = DataType> {
    readonly kind: 'array';
    readonly element: Element;
    readonly length: number;
  }
  export interface DataLayout<Name extends PropertyKey = string> {
    readonly size: number;
    readonly align: number;
    readonly offsets: Readonly<Record<Name, number>>;
  }
  export function struct<const F extends Fields>(
    fields: F,
    options?: StructOptions,
  ): Struct<F, 'struct'>;
  export function union<const F extends Fields>(
    fields: F,
    options?: StructOptions,
  ): Struct<F, 'union'>;
  export function array<const T extends DataType>(element: T, length: number): ArrayOf<T>;
  export function layoutOf<const T extends DataType>(
    module: Module,
    type: T,
  ): DataLayout<T extends Struct ? keyof T['fields'] : never>;
}

declare module 'released/src/builder/define' {
  import type {
    Func,
    FunctionType,
    ParameterTypes,
    ResultType,
  } from 'released/src/builder/signatures';
  import type { Module } from 'released/src/ir/module';
  import type { FunctionAttributes } from 'released/src/ir/items';
  import type { SourcePosition } from 'released/src/diagnostics';
  import type { Builder, Returning } from 'released/src/builder/builder';
  import type { Values } from 'released/src/builder/calls';
  import type { Value } from 'released/src/builder/values';
  export interface FunctionOptions<
    P extends ParameterTypes = ParameterTypes,
    R extends ResultType = ResultType,
    V extends boolean = boolean,
  > extends FunctionType<P, R, V>,
      FunctionAttributes {
    readonly position?: SourcePosition;
  }
  type TupleHint = readonly [never];
  type BodyOf<P, R extends ResultType> = (
    b: Builder<R>,
    ...params: Extract<Values<P>, Value[]>
  ) => Returning<R> | void | TupleHint;
  export function declare<
    const P extends ParameterTypes = [],
    const R extends ResultType = undefined,
    V extends boolean = false,
  >(module: Module, name: string, options: FunctionOptions<P, R, V>): Func<P, R, V>;
  export function define<
    const P extends ParameterTypes = [],
    const R extends ResultType = undefined,
    V extends boolean = false,
  >(
    module: Module,
    name: string,
    options: FunctionOptions<P, R, V>,
    body: BodyOf<P, R>,
  ): Func<P, R, V>;
  export function define<P extends ParameterTypes, R extends ResultType, V extends boolean>(
    module: Module,
    declared: Func<P, R, V>,
    body: BodyOf<P, R>,
  ): Func<P, R, V>;
}

declare module 'released/src/builder/memory' {
  import type { VectorBuilder } from 'released/src/builder/vectors';
  import type { Item } from 'released/src/ir/items';
  import type { AccessOptions, CallOptions } from 'released/src/ir/instruction-builder';
  import type { Operand, Value } from 'released/src/builder/values';
  import type { DataType, Struct } from 'released/src/builder/data-types';
  import type {
    Among,
    Atomic,
    IntegersLike,
    MaskFor,
    Storable,
    TypeName,
    Vector,
    WithLanes,
  } from 'released/src/builder/type-names';
  import type { Ordering, Update } from 'released/src/ir/access';
  type Address = Operand<'ptr'>;
  type Size = Operand<'isize'>;
  type FieldOf<S extends Struct> = keyof S['fields'] & string;
  type ValueFieldOf<S extends Struct> = {
    [Name in FieldOf<S>]: [Extract<S['fields'][Name], string>] extends [never] ? never : Name;
  }[FieldOf<S>];
  type HeldIn<S extends Struct, Name extends FieldOf<S>> = Extract<S['fields'][Name], TypeName>;
  export class MemoryBuilder extends VectorBuilder {
    addr(item: Item, options?: Pick<CallOptions, 'unchecked'>): Value<'ptr'>;
    string(text: string): Value<'ptr'>;
    ptradd(pointer: Address, bytes: Size): Value<'ptr'>;
    element(type: DataType, base: Address, index: Size): Value<'ptr'>;
    field<S extends Struct>(type: S, base: Address, name: FieldOf<S>): Value<'ptr'>;
    loadField<S extends Struct, Name extends ValueFieldOf<S>>(
      type: S,
      base: Address,
      name: Name,
    ): Value<HeldIn<S, Name>>;
    storeField<S extends Struct, Name extends ValueFieldOf<S>>(
      value: Operand<HeldIn<NoInfer<S>, NoInfer<Name>>>,
      type: S,
      base: Address,
      name: Name,
    ): void;
    load<T extends TypeName>(
      type: Among<T, Storable>,
      address: Address,
      options?: AccessOptions,
    ): Value<T>;
    store(value: Value<Storable>, address: Address, options?: AccessOptions): void;
    loadMasked<T extends TypeName>(
      type: Among<T, Vector>,
      address: Address,
      mask: Operand<MaskFor<NoInfer<T>>>,
    ): Value<T>;
    storeMasked<T extends Vector>(
      value: Value<T>,
      address: Address,
      mask: Operand<MaskFor<NoInfer<T>>>,
    ): void;
    gather<T extends TypeName>(
      type: Among<T, WithLanes<`${'i' | 'f'}${32 | 64}`>>,
      base: Address,
      indices: Operand<IntegersLike<NoInfer<T>>>,
      mask: Operand<MaskFor<NoInfer<T>>>,
    ): Value<T>;
    memcpy(to: Address, from: Address, size: Size, options?: AccessOptions): void;
    memmove(to: Address, from: Address, size: Size, options?: AccessOptions): void;
    memset(to: Address, byte: Operand<'i8'>, size: Size, options?: AccessOptions): void;
    atomicLoad<T extends TypeName>(
      ordering: Ordering,
      type: Among<T, Atomic>,
      address: Address,
    ): Value<T>;
    atomicStore(ordering: Ordering, value: Value<Atomic>, address: Address): void;
    atomicRmw<T extends Atomic>(
      update: Update,
      ordering: Ordering,
      address: Address,
      value: Value<T>,
    ): Value<T>;
    cmpxchg<T extends Atomic>(
      ordering: Ordering,
      address: Address,
      expected: Value<T>,
      value: Operand<NoInfer<T>>,
    ): Value<T>;
    fence(ordering: Ordering): void;
    stackSlot(type: DataType, align?: number): Value<'ptr'>;
    stackAlloc(size: Size, align?: number): Value<'ptr'>;
    stackSave(): Value<'ptr'>;
    stackRestore(mark: Value<'ptr'>): void;
  }
}

declare module 'released/src/builder/regular' {
  import type { RegularOperations } from 'released/src/ir/cursor';
  import type {
    Among,
    Fixed,
    FloatVector,
    Floats,
    FloatsLike,
    Integer,
    IntegerVector,
    Integers,
    IntegersLike,
    Mask,
    Result,
    Results,
    Storable,
    TypeName,
    Vector,
    WithLanes,
  } from 'released/src/builder/type-names';
  import type { Literal, Operand, Value } from 'released/src/builder/values';
  type Kind = keyof Results<TypeName>;
  type Giving<T, K extends Kind> = T extends TypeName
    ? [Result<T, K>] extends [never]
      ? never
      : T
    : never;
  type Unary<Takes extends TypeName, K extends Kind = 'same'> = <T extends Giving<Takes, K>>(
    a: Value<T>,
  ) => Value<Result<T, K>>;
  interface Binary<Takes extends TypeName, K extends Kind = 'same'> {
    <T extends Giving<Takes, K>>(a: Literal<NoInfer<T>>, b: Value<T>): Value<Result<T, K>>;
    <T extends Giving<Takes, K>>(a: Value<T>, b: Operand<NoInfer<T>>): Value<Result<T, K>>;
  }
  interface Same<Takes extends TypeName> {
    <T extends Takes>(a: Literal<NoInfer<T>>, b: Value<T>): Value<T>;
    <T extends Takes>(a: Value<T>, b: Operand<NoInfer<T>>): Value<T>;
  }
  interface Ternary<Takes extends TypeName> {
    <T extends Takes>(a: Literal<NoInfer<T>>, b: Value<T>, c: Operand<NoInfer<T>>): Value<T>;
    <T extends Takes>(a: Value<T>, b: Operand<NoInfer<T>>, c: Operand<NoInfer<T>>): Value<T>;
  }
  type Keeps<Takes extends TypeName> = <T extends Takes>(a: Value<T>) => Value<T>;
  interface Targets<T> {
    integers: IntegersLike<T>;
    floats: FloatsLike<T>;
    narrower: Integer | 'bool';
    f32: 'f32';
    f64: 'f64';
    any: Storable;
  }
  type Convert<Takes extends TypeName, To extends keyof Targets<TypeName>> = <
    T extends Takes,
    U extends TypeName,
  >(
    a: Value<T>,
    to: Among<U, Targets<NoInfer<T>>[To]>,
  ) => Value<U>;
  type Each<Names extends keyof RegularOperations, Method> = {
    readonly [Name in Names]: Method;
  };
  type Bits = Integers | 'bool' | Mask;
  export interface RegularMethods
    extends Each<
        | 'add'
        | 'sub'
        | 'mul'
        | 'smulh'
        | 'umulh'
        | 'sdiv'
        | 'udiv'
        | 'srem'
        | 'urem'
        | 'smin'
        | 'smax'
        | 'umin'
        | 'umax'
        | 'saddSat'
        | 'uaddSat'
        | 'ssubSat'
        | 'usubSat'
        | 'uavg'
        | 'shl'
        | 'lshr'
        | 'ashr'
        | 'rotl'
        | 'rotr',
        Same<Integers>
      >,
      Each<'neg' | 'abs' | 'clz' | 'ctz' | 'popcnt' | 'bswap', Keeps<Integers>>,
      Each<`${'s' | 'u'}${'add' | 'sub' | 'mul'}Overflow`, Binary<Integer, 'bool'>>,
      Each<'and' | 'or' | 'xor', Same<Bits>>,
      Each<'not', Keeps<Bits>>,
      Each<
        'fadd' | 'fsub' | 'fmul' | 'fdiv' | 'copysign' | 'fmin' | 'fmax' | 'fminnum' | 'fmaxnum',
        Same<Floats>
      >,
      Each<'sqrt' | 'fneg' | 'fabs' | 'floor' | 'ceil' | 'ftrunc' | 'nearest', Keeps<Floats>>,
      Each<'fma', Ternary<Floats>>,
      Each<'sext', Convert<Integer | 'bool' | Mask, 'integers'>>,
      Each<'zext', Convert<Integer | 'bool', 'integers'>>,
      Each<'trunc', Convert<Integer, 'narrower'>>,
      Each<'fpext', Convert<'f32', 'f64'>>,
      Each<'fptrunc', Convert<'f64', 'f32'>>,
      Each<'sitofp' | 'uitofp', Convert<Integers, 'floats'>>,
      Each<'fptosi' | 'fptoui' | 'fptosiSat' | 'fptouiSat', Convert<Floats, 'integers'>>,
      Each<'bitcast', Convert<Storable, 'any'>>,
      Each<'lowerHalf' | 'upperHalf', Unary<Vector, 'halved'>>,
      Each<'concat', Binary<Vector, 'doubled'>>,
      Each<`${'s' | 'u'}widen${'Low' | 'High'}`, Unary<IntegerVector, 'widened'>>,
      Each<'fwidenLow' | 'fwidenHigh', Unary<FloatVector, 'widened'>>,
      Each<'narrow' | 'snarrowSat' | 'unarrowSat', Binary<IntegerVector, 'narrowed'>>,
      Each<'fnarrow', Binary<FloatVector, 'narrowed'>>,
      Each<'dotPairs', Binary<WithLanes<'i16'>, 'widened'>>,
      Each<'sdotQuads' | 'udotQuads' | 'usdotQuads', Binary<WithLanes<'i8'>, 'quads'>>,
      Each<'any' | 'all', Unary<Mask, 'bool'>>,
      Each<'maskBits', Unary<Fixed<Mask>, 'bits'>>,
      Each<
        `reduce${'Add' | 'And' | 'Or' | 'Xor' | 'Smin' | 'Smax' | 'Umin' | 'Umax'}`,
        Unary<IntegerVector, 'lane'>
      >,
      Each<'reduceFadd' | 'reduceFmin' | 'reduceFmax', Unary<FloatVector, 'lane'>> {}
  export class BuilderBase {
    constructor();
  }
  export const RegularBuilder: new () => BuilderBase &
    Pick<RegularMethods, keyof RegularOperations>;
}

declare module 'released/src/builder/signatures' {
  import type { TypeName } from 'released/src/builder/type-names';
  import type { Extension } from 'released/abi/types';
  import type { Struct } from 'released/src/builder/data-types';
  import type { FunctionItem } from 'released/src/ir/items';
  import type { AbiName } from 'released/isa/triples';
  export type ParameterType = TypeName | `${'bool' | 'i8' | 'i16' | 'i32'} ${Extension}` | Struct;
  export type ParameterTypes = readonly ParameterType[];
  export type ResultType = ParameterType | ParameterTypes | undefined;
  export interface FunctionType<
    P extends ParameterTypes = ParameterTypes,
    R extends ResultType = ResultType,
    V extends boolean = boolean,
  > {
    readonly params?: P;
    readonly result?: R;
    readonly variadic?: V;
    readonly features?: readonly string[];
    readonly convention?: AbiName;
  }
  const TYPES: unique symbol;
  export interface Func<
    P extends ParameterTypes = ParameterTypes,
    R extends ResultType = ResultType,
    V extends boolean = boolean,
  > extends FunctionItem {
    readonly [TYPES]?: {
      readonly params: P;
      readonly result: R;
      readonly variadic: V;
    };
  }
  export type TypeOf<T> = T extends Struct
    ? 'ptr'
    : Extract<T extends `${infer Name} ${Extension}` ? Name : T, TypeName>;
}

declare module 'released/src/builder/type-names' {
  type Of8<Lane extends string> = `${Lane}x${8 | 16 | 32 | 64 | 'N'}`;
  type Of16<Lane extends string> = `${Lane}x${4 | 8 | 16 | 32 | 'N'}`;
  type Of32<Lane extends string> = `${Lane}x${2 | 4 | 8 | 16 | 'N'}`;
  type Of64<Lane extends string> = `${Lane}x${2 | 4 | 8 | 'N'}`;
  export type Integer = 'i8' | 'i16' | 'i32' | 'i64' | 'i128' | 'isize';
  export type Float = 'f32' | 'f64';
  export type IntegerVector = Of8<'i8'> | Of16<'i16'> | Of32<'i32'> | Of64<'i64'>;
  export type FloatVector = Of32<'f32'> | Of64<'f64'>;
  export type Mask = Of8<'m8'> | Of16<'m16'> | Of32<'m32'> | Of64<'m64'>;
  export type Integers = Integer | IntegerVector;
  export type Floats = Float | FloatVector;
  export type Vector = IntegerVector | FloatVector;
  export type Storable = Integers | Floats | 'ptr';
  export type Atomic = Exclude<Integer, 'i128'> | 'ptr';
  export type TypeName = Storable | 'bool' | Mask;
  export type Fixed<T extends TypeName> = Exclude<T, `${string}xN`>;
  export type WithLanes<Lane extends string> = Extract<TypeName, `${Lane}x${string}`>;
  export type Among<T, Allowed> = [Extract<T, Allowed>] extends [never] ? Allowed : T;
  type At<Table, Key> = Key extends keyof Table ? Table[Key] & string : never;
  type Same<Key extends string> = {
    [K in Key]: K;
  };
  type Reshaped<T, Lanes, Counts> = T extends `${infer Lane}x${infer Count}`
    ? Extract<`${At<Lanes, Lane>}x${At<Counts, Count>}`, TypeName>
    : never;
  type SameLanes = Same<Integer | Float>;
  type SameCount = Same<`${2 | 4 | 8 | 16 | 32 | 64 | 'N'}`>;
  type Half = {
    '4': '2';
    '8': '4';
    '16': '8';
    '32': '16';
    '64': '32';
  };
  type Twice = {
    '2': '4';
    '4': '8';
    '8': '16';
    '16': '32';
    '32': '64';
  };
  type LanesOfWidth<Kind extends string> = {
    [Bits in 8 | 16 | 32 | 64 as `${'i' | 'f' | 'm'}${Bits}`]: `${Kind}${Bits}`;
  };
  type Wider = {
    i8: 'i16';
    i16: 'i32';
    i32: 'i64';
    f32: 'f64';
  };
  type Narrower = {
    i16: 'i8';
    i32: 'i16';
    i64: 'i32';
    f64: 'f32';
  };
  type SameKind<T, Kind extends string> = Reshaped<T, LanesOfWidth<Kind>, SameCount>;
  export type LaneOf<T> = T extends Mask ? 'bool' : T extends `${infer Lane}x${string}` ? Lane : T;
  export type MaskFor<T> = T extends Vector | Mask ? SameKind<T, 'm'> : 'bool';
  export type IntegersLike<T> = T extends Vector | Mask ? SameKind<T, 'i'> : Integer;
  export type FloatsLike<T> = T extends Vector ? SameKind<T, 'f'> : Float;
  export interface Results<T> {
    same: T;
    bool: 'bool';
    lane: LaneOf<T>;
    bits: T extends 'm8x64' ? 'i64' : 'i32';
    halved: Reshaped<T, SameLanes, Half>;
    doubled: Reshaped<T, SameLanes, Twice>;
    widened: Reshaped<T, Wider, Half & Same<'N'>>;
    narrowed: Reshaped<T, Narrower, Twice & Same<'N'>>;
    quads: Results<Results<T>['widened']>['widened'];
  }
  export type Result<T, Kind extends keyof Results<T>> = Extract<Results<T>[Kind], TypeName>;
}

declare module 'released/src/builder/values' {
  import type { Mask, TypeName } from 'released/src/builder/type-names';
  const HOLDS: unique symbol;
  export interface Value<T extends TypeName = TypeName> {
    readonly type: TypeName;
    [HOLDS](type: T): void;
  }
  export interface Variable<T extends TypeName = TypeName> {
    readonly type: TypeName;
    get(): Value<T>;
    set(value: Operand<T>): void;
  }
  export interface Label {
    readonly kind: 'label';
  }
  export type Literal<T = TypeName> = number | (T extends 'bool' | Mask ? boolean : bigint);
  export type Operand<T extends TypeName = TypeName> = Value<T> | Literal<T>;
}

declare module 'released/src/builder/vectors' {
  import type { RegularBuilder } from 'released/src/builder/regular';
  import type {
    Among,
    Fixed,
    Floats,
    IntegerVector,
    Integers,
    Mask,
    MaskFor,
    Result,
    TypeName,
    Vector,
    WithLanes,
  } from 'released/src/builder/type-names';
  import type { Literal, Operand, Value } from 'released/src/builder/values';
  import type { FloatConditionName, IntConditionName } from 'released/src/ir/conditions';
  type Comparable = Integers | 'bool' | 'ptr';
  type Chooser<T> = Operand<'bool'> | Value<MaskFor<T>>;
  export class VectorBuilder extends RegularBuilder {
    literal<T extends TypeName>(type: T, value: Literal<T> | readonly Literal<T>[]): Value<T>;
    icmp<T extends Comparable>(
      condition: IntConditionName,
      a: Literal<NoInfer<T>>,
      b: Value<T>,
    ): Value<MaskFor<T>>;
    icmp<T extends Comparable>(
      condition: IntConditionName,
      a: Value<T>,
      b: Operand<NoInfer<T>>,
    ): Value<MaskFor<T>>;
    fcmp<T extends Floats>(
      condition: FloatConditionName,
      a: number,
      b: Value<T>,
    ): Value<MaskFor<T>>;
    fcmp<T extends Floats>(
      condition: FloatConditionName,
      a: Value<T>,
      b: Operand<NoInfer<T>>,
    ): Value<MaskFor<T>>;
    select<T extends TypeName>(
      condition: Chooser<NoInfer<T>>,
      ifTrue: Literal<NoInfer<T>>,
      ifFalse: Value<T>,
    ): Value<T>;
    select<T extends TypeName>(
      condition: Chooser<NoInfer<T>>,
      ifTrue: Value<T>,
      ifFalse: Operand<NoInfer<T>>,
    ): Value<T>;
    splat<T extends TypeName>(
      type: Among<T, Vector | Mask>,
      scalar: Operand<Result<NoInfer<T>, 'lane'>>,
    ): Value<T>;
    extractLane<T extends Fixed<Vector>>(vector: Value<T>, lane: number): Value<Result<T, 'lane'>>;
    insertLane<T extends Fixed<Vector>>(
      vector: Value<T>,
      scalar: Operand<Result<NoInfer<T>, 'lane'>>,
      lane: number,
    ): Value<T>;
    shuffle<T extends Fixed<Vector>>(
      a: Value<T>,
      b: Operand<NoInfer<T>>,
      indices: readonly number[],
    ): Value<T>;
    lookup<T extends WithLanes<'i8'>>(table: Operand<'i8x16'>, indices: Value<T>): Value<T>;
    lanes<T extends TypeName>(type: Among<T, Vector | Mask>): Value<'isize'>;
    iota<T extends TypeName>(type: Among<T, IntegerVector>): Value<T>;
    whileLt<T extends TypeName>(
      type: Among<T, Vector | Mask>,
      index: Operand<'isize'>,
      end: Operand<'isize'>,
    ): Value<MaskFor<T>>;
    firstOn(mask: Value<Mask>): Value<'isize'>;
  }
}

declare module 'released/src/compile' {
  import type { Module } from 'released/src/ir/module';
  import type { CompileOptions } from 'released/src/pipeline';
  import type { ObjectCode } from 'released/src/object/object-code';
  export function compile(module: Module, options?: CompileOptions): ObjectCode;
}

declare module 'released/src/conform/suite' {
  import type { Target } from 'released/isa/target';
  import type { CompileOptions } from 'released/src/pipeline';
  export interface ConformOptions {
    readonly targets?: readonly Target[];
    readonly compilers?: readonly string[];
    readonly signatures?: readonly string[];
    readonly count?: number;
    readonly seed?: number;
    readonly optimize?: CompileOptions['optimize'];
    readonly onProgress?: (target: Target, done: number, total: number) => void;
  }
  export interface Finding {
    readonly signature: string;
    readonly message: string;
  }
  export interface ConformResult {
    readonly target: Target;
    readonly compiler?: string;
    readonly passed: number;
    readonly disagreements: readonly Finding[];
    readonly failures: readonly Finding[];
    readonly minimal?: Finding;
  }
  export function conform(options?: ConformOptions): ConformResult[];
}

declare module 'released/src/diagnostic-codes' {
  export const DIAGNOSTIC_CODES: {
    readonly 'Files and text': {
      readonly 'cannot-read': 'The system refuses to read a file.';
      readonly 'cannot-write': 'The system refuses to write a file.';
      readonly 'wrong-file': 'The file is not IR: it is bitcode, an object or C, for example.';
      readonly 'empty-file': 'Warning: the file has nothing in it.';
      readonly syntax: 'The text does not follow the grammar.';
      readonly 'bad-string': 'A string has a wrong escape, or a quoted name is not UTF-8.';
      readonly 'bad-literal': 'A literal does not suit the type of its place.';
      readonly 'out-of-range': 'A number does not fit its type or place, or a symbol is too far away.';
      readonly 'too-large': 'A file, type, frame or object exceeds a limit.';
      readonly 'too-deep': 'Types or constants nest too deeply, or contain themselves.';
    };
    readonly Names: {
      readonly 'bad-name': 'A name is empty, is not Unicode, or cannot be spelled in the output.';
      readonly 'duplicate-name': 'A name is defined twice, in one module or in two that are linked.';
      readonly 'reserved-name': 'An item takes the name of a run-time helper or an intrinsic.';
      readonly 'unknown-name': 'A name in LLVM IR is not defined, or a program does not export it.';
      readonly 'unknown-item': 'A function or data item is neither defined nor declared.';
      readonly 'unknown-signature': 'No `sig` has this name.';
      readonly 'unknown-value': 'A value is used, and never defined.';
      readonly 'unknown-block': 'A block is named, and never defined.';
      readonly 'unknown-type': 'No type has this name.';
      readonly 'unknown-field': 'The struct or union has no such field.';
      readonly 'unknown-operation': 'No operation has this name.';
      readonly 'unknown-attribute': 'No such attribute applies here.';
    };
    readonly 'Types and instructions': {
      readonly 'type-mismatch': 'An operand, argument or result has the wrong type.';
      readonly 'wrong-count': 'There are too many or too few operands, arguments or results.';
      readonly 'bad-type': 'The type does not exist, or cannot be used here.';
      readonly 'bad-operand': 'A condition, an atomic update or the literal of a case is not valid.';
      readonly 'bad-alignment': 'An alignment is not a power of two, or is too large.';
      readonly 'bad-ordering': 'The atomic operation cannot have this ordering.';
      readonly 'not-dominated': 'Some path reaches a use of a value before its definition.';
      readonly 'missing-terminator': 'A block does not end in a jump, branch, switch or return.';
      readonly 'misplaced-terminator': 'Code follows the end of a block.';
      readonly 'edge-to-entry': 'Something jumps to the first block.';
      readonly 'duplicate-case': 'A switch has two cases for one value.';
    };
    readonly Builders: {
      readonly 'bad-handle': 'A value, block, variable or item belongs to another function or module.';
      readonly finished: 'A builder is used after its function is finished.';
      readonly unfinished: 'A module is used while one of its functions is still being built.';
      readonly 'missing-return': 'A function can reach its end without a result.';
      readonly 'outside-loop': 'A `break` or `continue` is outside its loop.';
      readonly 'duplicate-label': 'A label is placed twice.';
    };
    readonly 'Signatures and calls': {
      readonly 'bad-signature': 'A convention, extension, `sret` or `byval` is misplaced.';
      readonly 'missing-extension': 'An `i8` or `i16` in a C signature lacks `sext` or `zext`.';
      readonly 'not-variadic': '`va_start` is in a function that has no `...`.';
      readonly 'tail-call': 'A [tail call](abi.md#calls) cannot be made as one.';
      readonly 'width-mismatch': 'A call passes a [native-width vector](simd.md#widths) between two widths.';
      readonly 'declaration-mismatch': 'A declaration differs from its definition in types or placement.';
      readonly 'compilers-disagree': 'Warning: gcc and clang place this signature in different ways.';
    };
    readonly Features: {
      readonly 'unknown-feature': 'The architecture has no such [feature](targets.md#cpus-and-features).';
      readonly 'feature-conflict': 'Features rule out [each other or the ABI](features.md).';
      readonly 'missing-feature': 'A call or address [needs features](features.md) that may be absent.';
      readonly 'undetectable-feature': 'Warning: the system does not report it, so `has_feature` is false.';
    };
    readonly 'Attributes and objects': {
      readonly 'bad-attribute': 'An attribute is repeated, contradicts another, or does not suit the item.';
      readonly 'no-effect': 'Warning: an attribute changes nothing here.';
      readonly 'inline-required': 'An `inline(required)` function cannot be inlined, or its address is taken.';
      readonly 'inline-must': 'Warning: an `inline(must)` function cannot be inlined.';
      readonly inlined: 'Remark: a call was [inlined](optimiser.md#inlining).';
      readonly 'not-inlined': 'Remark: a call was not inlined, with the reason.';
      readonly 'bad-address': 'An item has no address that can be used here.';
      readonly 'bad-section': "The object format cannot have a section's name or contents.";
      readonly 'section-conflict': 'A section would hold things of kinds that cannot share one.';
      readonly 'too-many-sections': 'The object format has no room for so many sections.';
      readonly 'duplicate-ordinal': "Two of a DLL's exports have one ordinal.";
      readonly 'thread-local': 'Thread-local data is in a flat binary, or in a program that starts threads.';
      readonly 'undefined-symbol': 'Nothing defines a symbol that must be linked now.';
      readonly 'unsupported-format': 'The object format cannot express something in the module.';
      readonly 'unsupported-target': 'Swage has no back end for the target, or the host is no target.';
      readonly 'unsupported-type': 'The target, or the LLVM reader, cannot use a type in this way.';
    };
    readonly 'LLVM IR': {
      readonly 'unknown-target': 'The file has no triple, or one that Swage lacks.';
      readonly 'target-mismatch': 'The file was made for another architecture, ABI or data layout.';
      readonly 'missing-phi-entry': 'A `phi` has no entry for one of its predecessors.';
      readonly exceptions: 'The file catches exceptions, or cleans up after them.';
      readonly 'inline-assembly': 'The file has assembly in it.';
      readonly 'target-intrinsic': 'An intrinsic is specific to one architecture.';
      readonly 'unsupported-intrinsic': 'An intrinsic is not among [those known](llvm.md#intrinsics).';
      readonly 'unsupported-atomic': 'An atomic access has an odd type, or is misaligned.';
      readonly 'unsupported-call': "A call passes on its caller's `...`.";
      readonly 'unsupported-constant': 'No relocation can express an initial value.';
      readonly 'unsupported-convention': "A calling convention is neither C's nor `fastcc`.";
      readonly 'unsupported-symbol': 'An ifunc, prefix data, or an alias of something defined elsewhere.';
    };
    readonly Running: {
      readonly 'unknown-function': 'The module defines no function of that name.';
      readonly 'bad-argument': 'A JavaScript argument or option has the wrong type or range.';
      readonly 'bad-library': 'A shared library cannot be loaded.';
      readonly 'bad-access': "JavaScript reads or writes outside the program's memory.";
      readonly disposed: 'The program has been disposed of.';
      readonly reentered: 'A callback calls into the emulator that is waiting for it.';
      readonly 'no-trace': 'A trace is asked of a program that keeps none.';
      readonly 'unknown-engine': 'No engine has this name.';
      readonly 'no-engine': 'No engine that is installed can run this code correctly.';
      readonly 'engine-failed': 'Unicorn or QEMU has failed.';
      readonly 'out-of-memory': 'The engine has no room for an allocation.';
      readonly 'run-fault': 'Emulated code made an invalid access, or ran an invalid instruction.';
      readonly 'time-limit': 'Emulated code did not return in time.';
      readonly 'step-limit': 'The interpreter did not reach a return in its number of steps.';
      readonly trap: 'The interpreter ran a `trap`.';
      readonly 'undefined-behaviour': 'The interpreter met [something undefined](ir.md#what-is-undefined).';
    };
    readonly 'The command': {
      readonly usage: 'The command line is wrong.';
      readonly internal: 'A fault in Swage itself.';
      readonly 'no-compiler': '`swage conform` cannot find a C compiler, or it has none of the targets.';
      readonly 'compiler-failed': 'The C compiler of `swage conform` failed.';
      readonly 'not-conforming': 'A call in `swage conform` broke the ABI.';
    };
  };
  type Subject = keyof typeof DIAGNOSTIC_CODES;
  export type DiagnosticCode = {
    [Key in Subject]: keyof (typeof DIAGNOSTIC_CODES)[Key];
  }[Subject];
}

declare module 'released/src/diagnostics' {
  import type { DiagnosticCode } from 'released/src/diagnostic-codes';
  export interface SourcePosition {
    readonly file: string;
    readonly line: number;
    readonly column: number;
  }
  export interface Diagnostic {
    readonly severity: 'error' | 'warning' | 'remark';
    readonly code: DiagnosticCode;
    readonly message: string;
    readonly position?: SourcePosition;
  }
  export type Reporter = (diagnostic: Diagnostic) => void;
  export class SwageError extends Error {
    readonly diagnostics: readonly Diagnostic[];
    readonly name = 'SwageError';
    constructor(diagnostics: readonly Diagnostic[]);
  }
}

declare module 'released/src/ir/access' {
  export const ORDERINGS: readonly ['relaxed', 'acquire', 'release', 'acq_rel', 'seq_cst'];
  export type Ordering = (typeof ORDERINGS)[number];
  export const UPDATES: readonly [
    'xchg',
    'add',
    'sub',
    'and',
    'or',
    'xor',
    'nand',
    'smin',
    'smax',
    'umin',
    'umax',
  ];
  export type Update = (typeof UPDATES)[number];
}

declare module 'released/src/ir/body' {
  export type Value = number & {
    readonly brand: 'Value';
  };
  export type Block = number & {
    readonly brand: 'Block';
  };
}

declare module 'released/src/ir/builder' {
  import type { InstructionBuilder } from 'released/src/ir/instruction-builder';
  import type { Module } from 'released/src/ir/module';
  import type { FunctionItem } from 'released/src/ir/items';
  import type { Block, Value } from 'released/src/ir/body';
  import type { Aggregate, Type } from 'released/src/ir/types';
  export type VariableId = number & {
    readonly brand: 'Variable';
  };
  export interface Loop {
    readonly kind: 'loop';
  }
  export class FunctionBuilder extends InstructionBuilder {
    readonly module: Module;
    readonly item: FunctionItem;
    readonly params: readonly Value[];
    constructor(module: Module, item: FunctionItem);
    reserve(count: number): void;
    at(file: string, line: number, column: number): void;
    offsetOf(type: Aggregate, field: number): number;
    addBlock(paramTypes?: readonly Type[]): Block;
    addBlockParam(block: Block, type: Type): Value;
    blockParams(block: Block): readonly Value[];
    get currentBlock(): Block;
    get isTerminated(): boolean;
    enter(block: Block): readonly Value[];
    variable(initial: Value): VariableId;
    get(variable: VariableId): Value;
    set(variable: VariableId, value: Value): void;
    if(condition: Value, then: () => void, otherwise?: () => void): void;
    while(condition: () => Value, body: (loop: Loop) => void, step?: () => void): void;
    for(start: Value, end: Value, body: (index: Value, loop: Loop) => void): void;
    forLanes(type: Type, count: Value, body: (index: Value, mask: Value, loop: Loop) => void): void;
    break(loop?: Loop): void;
    continue(loop?: Loop): void;
    finish(): void;
  }
}

declare module 'released/src/ir/conditions' {
  export const INT_CONDITIONS: readonly [
    'eq',
    'ne',
    'slt',
    'sge',
    'sgt',
    'sle',
    'ult',
    'uge',
    'ugt',
    'ule',
  ];
  export type IntConditionName = (typeof INT_CONDITIONS)[number];
  export const FLOAT_CONDITIONS: readonly [
    'oeq',
    'ogt',
    'oge',
    'olt',
    'ole',
    'one',
    'ord',
    'uno',
    'ueq',
    'ugt',
    'uge',
    'ult',
    'ule',
    'une',
  ];
  export type FloatConditionName = (typeof FLOAT_CONDITIONS)[number];
}

declare module 'released/src/ir/cursor' {
  import type { OPERATIONS, OperationName } from 'released/src/ir/operations';
  import type { Value } from 'released/src/ir/body';
  import type { Type } from 'released/src/ir/types';
  export class Cursor {
    constructor();
    typeOf(value: Value): Type;
  }
  interface MethodByForm {
    unary: (a: Value) => Value;
    binary: (a: Value, b: Value) => Value;
    ternary: (a: Value, b: Value, c: Value) => Value;
    convert: (a: Value, to: Type) => Value;
  }
  type CamelCase<Name extends string> = Name extends `${infer Head}_${infer Tail}`
    ? `${Head}${Capitalize<CamelCase<Tail>>}`
    : Name;
  type FormOf<Name extends OperationName> = (typeof OPERATIONS)[Name]['form'];
  export type RegularOperations = {
    [Name in OperationName as FormOf<Name> extends keyof MethodByForm
      ? CamelCase<Name>
      : never]: MethodByForm[FormOf<Name> & keyof MethodByForm];
  };
  export const RegularCursor: new () => Cursor & RegularOperations;
}

declare module 'released/src/ir/instruction-builder' {
  import type { RegularCursor } from 'released/src/ir/cursor';
  import type { Aggregate, Type } from 'released/src/ir/types';
  import type { Block, Value } from 'released/src/ir/body';
  import type { FloatConditionName, IntConditionName } from 'released/src/ir/conditions';
  import type { FunctionItem, Item, Parameter, Signature } from 'released/src/ir/items';
  import type { Ordering, Update } from 'released/src/ir/access';
  export interface AccessOptions {
    readonly align?: number;
    readonly volatile?: boolean;
  }
  export interface CallOptions {
    readonly unchecked?: boolean;
    readonly inline?: 'always' | 'never';
  }
  export type Destination =
    | Block
    | {
        readonly block: Block;
        readonly args?: readonly Value[];
        readonly weight?: number;
      };
  export interface SwitchCase {
    readonly value: number | bigint;
    readonly to: Destination;
  }
  export class InstructionBuilder extends RegularCursor {
    int(type: Type, value: number | bigint): Value;
    float(type: Type, value: number): Value;
    vector(type: Type, lanes: readonly (number | bigint)[]): Value;
    bits(type: Type, bits: bigint): Value;
    icmp(condition: IntConditionName, a: Value, b: Value): Value;
    fcmp(condition: FloatConditionName, a: Value, b: Value): Value;
    select(condition: Value, ifTrue: Value, ifFalse: Value): Value;
    splat(type: Type, scalar: Value): Value;
    extractLane(vector: Value, lane: number): Value;
    insertLane(vector: Value, scalar: Value, lane: number): Value;
    shuffle(a: Value, b: Value, indices: ArrayLike<number>): Value;
    lookup(table: Value, indices: Value): Value;
    lanes(type: Type): Value;
    iota(type: Type): Value;
    whileLt(type: Type, index: Value, end: Value): Value;
    firstOn(mask: Value): Value;
    loadMasked(type: Type, address: Value, mask: Value): Value;
    storeMasked(value: Value, address: Value, mask: Value): void;
    gather(type: Type, base: Value, indices: Value, mask: Value): Value;
    addr(item: Item, options?: Pick<CallOptions, 'unchecked'>): Value;
    ptradd(pointer: Value, offset: Value): Value;
    offset(pointer: Value, bytes: number): Value;
    load(type: Type, address: Value, options?: AccessOptions): Value;
    store(value: Value, address: Value, options?: AccessOptions): void;
    memcpy(to: Value, from: Value, size: Value, options?: AccessOptions): void;
    memmove(to: Value, from: Value, size: Value, options?: AccessOptions): void;
    memset(to: Value, byte: Value, size: Value, options?: AccessOptions): void;
    atomicLoad(ordering: Ordering, type: Type, address: Value): Value;
    atomicStore(ordering: Ordering, value: Value, address: Value): void;
    atomicRmw(update: Update, ordering: Ordering, address: Value, value: Value): Value;
    cmpxchg(ordering: Ordering, address: Value, expected: Value, value: Value): Value;
    fence(ordering: Ordering): void;
    stackSlot(size: number, align: number): Value;
    stackAlloc(size: Value, align: number): Value;
    stackSave(): Value;
    stackRestore(mark: Value): void;
    call(
      callee: FunctionItem,
      args: readonly Value[],
      extra?: readonly Parameter[],
      options?: CallOptions,
    ): Value[];
    callIndirect(
      signature: Signature,
      pointer: Value,
      args: readonly Value[],
      extra?: readonly Parameter[],
      options?: CallOptions,
    ): Value[];
    tailCall(
      callee: FunctionItem,
      args: readonly Value[],
      extra?: readonly Parameter[],
      options?: CallOptions,
    ): void;
    tailCallIndirect(
      signature: Signature,
      pointer: Value,
      args: readonly Value[],
      extra?: readonly Parameter[],
      options?: CallOptions,
    ): void;
    hasFeature(...entries: string[]): Value;
    vaStart(list: Value): void;
    vaArg(type: Type, list: Value): Value;
    vaArgInto(type: Aggregate, list: Value, to: Value): void;
    vaCopy(to: Value, from: Value): void;
    jump(block: Block, args?: readonly Value[]): void;
    branch(condition: Value, ifTrue: Destination, ifFalse: Destination): void;
    switch(value: Value, cases: readonly SwitchCase[], otherwise: Destination): void;
    ret(...results: Value[]): void;
    trap(): void;
    unreachable(): void;
  }
}

declare module 'released/src/ir/items' {
  import type { Aggregate, Type } from 'released/src/ir/types';
  import type { Extension } from 'released/abi/types';
  import type { AbiName } from 'released/isa/triples';
  export interface Parameter {
    readonly type: Type | Aggregate;
    readonly extension?: Extension;
    readonly passing?: 'sret' | 'byval';
  }
  export interface Signature {
    readonly params: readonly Parameter[];
    readonly results: readonly Parameter[];
    readonly variadic?: boolean;
    readonly features?: readonly string[];
    readonly convention?: AbiName;
    readonly name?: string;
  }
  export const VISIBILITIES: readonly ['default', 'protected', 'hidden'];
  export type Visibility = (typeof VISIBILITIES)[number];
  export interface SymbolAttributes {
    export?: boolean;
    readonly symbol?: string;
    visibility?: Visibility;
    linkage?: 'weak' | 'linkonce' | 'common';
    comdat?: string;
    dsoLocal?: boolean;
    dllexport?: boolean;
    dllimport?: boolean | string;
    ordinal?: number;
    section?: string;
    noload?: boolean;
    align?: number;
    used?: 'compiler' | 'linker';
  }
  export const OPTIMIZE_LEVELS: readonly ['none', 'size', 'speed'];
  export type OptimizeLevel = (typeof OPTIMIZE_LEVELS)[number];
  export const INLINE_MODES: readonly [
    'hint',
    'always',
    'never',
    'must',
    'required',
    'trampoline',
    'rarely',
  ];
  export type InlineMode = (typeof INLINE_MODES)[number];
  export interface FunctionAttributes extends SymbolAttributes {
    inline?: InlineMode;
    inlineReason?: string;
    forceFeatures?: boolean;
    versions?: readonly string[];
    within?: FunctionItem;
    optimize?: OptimizeLevel;
    pure?: boolean;
    const?: boolean;
    isa?: 'a32' | 't32';
    cold?: boolean;
    noreturn?: boolean;
    returnsTwice?: boolean;
    patchable?: {
      readonly prefix: number;
      readonly entry: number;
    };
    naked?: boolean;
    runsAtStart?: boolean | number;
    runsAtExit?: boolean | number;
  }
  export const THREAD_MODELS: readonly ['initial_exec', 'local_exec'];
  export type ThreadModel = (typeof THREAD_MODELS)[number];
  export interface DataAttributes extends SymbolAttributes {
    mutable?: boolean;
    threadLocal?: boolean | ThreadModel;
  }
  interface ItemBase {
    readonly name: string;
    readonly index: number;
    alias: Alias | undefined;
  }
  export interface Alias {
    readonly target: Item;
    readonly offset: number;
  }
  export interface FunctionItem extends ItemBase {
    readonly kind: 'function';
    readonly signature: Signature;
    readonly attributes: FunctionAttributes;
    bytes: Uint8Array | undefined;
  }
  export type DataField =
    | {
        readonly kind: 'value';
        readonly type: Type;
        readonly bits: bigint;
      }
    | {
        readonly kind: 'bytes';
        readonly bytes: Uint8Array;
      }
    | {
        readonly kind: 'zero';
        readonly size: number;
      }
    | {
        readonly kind: 'address';
        readonly target: Item;
        readonly addend: number;
        readonly as?: Signature;
      }
    | {
        readonly kind: 'relative';
        readonly target: Item;
        readonly addend: number;
      };
  export interface DataItem extends ItemBase {
    readonly kind: 'data';
    readonly attributes: DataAttributes;
    fields: readonly DataField[] | undefined;
  }
  export type Item = FunctionItem | DataItem;
}

declare module 'released/src/ir/module' {
  import type { Target } from 'released/isa/target';
  import type { SourceMap } from 'released/src/ir/source-map';
  import type {
    DataAttributes,
    DataField,
    DataItem,
    FunctionAttributes,
    FunctionItem,
    Item,
    Signature,
    SymbolAttributes,
    Visibility,
  } from 'released/src/ir/items';
  import type { Type } from 'released/src/ir/types';
  import type { FeatureSet } from 'released/isa/features';
  export class Module {
    readonly target: Target;
    readonly sources: SourceMap;
    readonly items: Item[];
    readonly isize: Type;
    defaultVisibility: Visibility;
    constructor(target: Target, sources?: SourceMap);
    addFunction(name: string, signature: Signature, stated?: FunctionAttributes): FunctionItem;
    addNakedFunction(
      name: string,
      signature: Signature,
      bytes: Uint8Array,
      attributes?: FunctionAttributes,
    ): FunctionItem;
    addAlias(name: string, target: Item, attributes?: SymbolAttributes, offset?: number): Item;
    addData(name: string, fields?: readonly DataField[], stated?: DataAttributes): DataItem;
    item(name: string): Item | undefined;
    featuresOf(signature: Signature): FeatureSet;
    integerFor(type: Type): Type;
    sizeOf(type: Type): number;
    sizeOfField(field: DataField): number;
  }
}

declare module 'released/src/ir/op' {
  export const enum Op {
    Add = 0,
    Sub = 1,
    Mul = 2,
    Smulh = 3,
    Umulh = 4,
    Sdiv = 5,
    Udiv = 6,
    Srem = 7,
    Urem = 8,
    Neg = 9,
    Abs = 10,
    Smin = 11,
    Smax = 12,
    Umin = 13,
    Umax = 14,
    SaddSat = 15,
    UaddSat = 16,
    SsubSat = 17,
    UsubSat = 18,
    Uavg = 19,
    SaddOverflow = 20,
    UaddOverflow = 21,
    SsubOverflow = 22,
    UsubOverflow = 23,
    SmulOverflow = 24,
    UmulOverflow = 25,
    And = 26,
    Or = 27,
    Xor = 28,
    Not = 29,
    Shl = 30,
    Lshr = 31,
    Ashr = 32,
    Rotl = 33,
    Rotr = 34,
    Clz = 35,
    Ctz = 36,
    Popcnt = 37,
    Bswap = 38,
    Fadd = 39,
    Fsub = 40,
    Fmul = 41,
    Fdiv = 42,
    Fma = 43,
    Sqrt = 44,
    Fneg = 45,
    Fabs = 46,
    Copysign = 47,
    Floor = 48,
    Ceil = 49,
    Ftrunc = 50,
    Nearest = 51,
    Fmin = 52,
    Fmax = 53,
    Fminnum = 54,
    Fmaxnum = 55,
    Icmp = 56,
    Fcmp = 57,
    Select = 58,
    Sext = 59,
    Zext = 60,
    Trunc = 61,
    Fpext = 62,
    Fptrunc = 63,
    Sitofp = 64,
    Uitofp = 65,
    Fptosi = 66,
    Fptoui = 67,
    FptosiSat = 68,
    FptouiSat = 69,
    Bitcast = 70,
    Splat = 71,
    ExtractLane = 72,
    InsertLane = 73,
    Shuffle = 74,
    Lookup = 75,
    LowerHalf = 76,
    UpperHalf = 77,
    Concat = 78,
    SwidenLow = 79,
    SwidenHigh = 80,
    UwidenLow = 81,
    UwidenHigh = 82,
    FwidenLow = 83,
    FwidenHigh = 84,
    Narrow = 85,
    SnarrowSat = 86,
    UnarrowSat = 87,
    Fnarrow = 88,
    DotPairs = 89,
    SdotQuads = 90,
    UdotQuads = 91,
    UsdotQuads = 92,
    Any = 93,
    All = 94,
    MaskBits = 95,
    ReduceAdd = 96,
    ReduceAnd = 97,
    ReduceOr = 98,
    ReduceXor = 99,
    ReduceSmin = 100,
    ReduceSmax = 101,
    ReduceUmin = 102,
    ReduceUmax = 103,
    ReduceFadd = 104,
    ReduceFmin = 105,
    ReduceFmax = 106,
    Lanes = 107,
    Iota = 108,
    WhileLt = 109,
    FirstOn = 110,
    LoadMasked = 111,
    StoreMasked = 112,
    Gather = 113,
    Addr = 114,
    Ptradd = 115,
    Load = 116,
    Store = 117,
    Memcpy = 118,
    Memmove = 119,
    Memset = 120,
    AtomicLoad = 121,
    AtomicStore = 122,
    AtomicRmw = 123,
    Cmpxchg = 124,
    Fence = 125,
    StackSlot = 126,
    StackAlloc = 127,
    StackSave = 128,
    StackRestore = 129,
    Call = 130,
    CallIndirect = 131,
    VaStart = 132,
    VaArg = 133,
    VaCopy = 134,
    HasFeature = 135,
    Jump = 136,
    Branch = 137,
    Switch = 138,
    Ret = 139,
    TailCall = 140,
    TailCallIndirect = 141,
    Trap = 142,
    Unreachable = 143,
    Const = 144,
    Param = 145,
    Result = 146,
    ReadVariable = 147,
    WriteVariable = 148,
    Pair = 149,
    IncomingAddress = 150,
    OutgoingAddress = 151,
    PlacedCall = 152,
    PlacedTailCall = 153,
    JumpTable = 154,
    Machine = 155,
    LoadInterleaved = 156,
    StoreInterleaved = 157,
    Identify = 158,
    ThreadPointer = 159,
    FixedThreadOffset = 160,
    LoadedThreadOffset = 161,
  }
}

declare module 'released/src/ir/operations' {
  import type { Op } from 'released/src/ir/op';
  import type { Type } from 'released/src/ir/types';
  export type Form =
    'unary' | 'binary' | 'ternary' | 'compare' | 'convert' | 'special' | 'internal';
  export interface Operation<F extends Form = Form> {
    readonly op: Op;
    readonly form: F;
    readonly accepts: number;
    readonly meaning: string;
    readonly traits: number;
    readonly result: (operand: Type) => Type;
  }
  export const OPERATIONS: {
    readonly add: Operation<'binary'>;
    readonly sub: Operation<'binary'>;
    readonly mul: Operation<'binary'>;
    readonly smulh: Operation<'binary'>;
    readonly umulh: Operation<'binary'>;
    readonly sdiv: Operation<'binary'>;
    readonly udiv: Operation<'binary'>;
    readonly srem: Operation<'binary'>;
    readonly urem: Operation<'binary'>;
    readonly neg: Operation<'unary'>;
    readonly abs: Operation<'unary'>;
    readonly smin: Operation<'binary'>;
    readonly smax: Operation<'binary'>;
    readonly umin: Operation<'binary'>;
    readonly umax: Operation<'binary'>;
    readonly sadd_sat: Operation<'binary'>;
    readonly uadd_sat: Operation<'binary'>;
    readonly ssub_sat: Operation<'binary'>;
    readonly usub_sat: Operation<'binary'>;
    readonly uavg: Operation<'binary'>;
    readonly sadd_overflow: Operation<'binary'>;
    readonly uadd_overflow: Operation<'binary'>;
    readonly ssub_overflow: Operation<'binary'>;
    readonly usub_overflow: Operation<'binary'>;
    readonly smul_overflow: Operation<'binary'>;
    readonly umul_overflow: Operation<'binary'>;
    readonly and: Operation<'binary'>;
    readonly or: Operation<'binary'>;
    readonly xor: Operation<'binary'>;
    readonly not: Operation<'unary'>;
    readonly shl: Operation<'binary'>;
    readonly lshr: Operation<'binary'>;
    readonly ashr: Operation<'binary'>;
    readonly rotl: Operation<'binary'>;
    readonly rotr: Operation<'binary'>;
    readonly clz: Operation<'unary'>;
    readonly ctz: Operation<'unary'>;
    readonly popcnt: Operation<'unary'>;
    readonly bswap: Operation<'unary'>;
    readonly fadd: Operation<'binary'>;
    readonly fsub: Operation<'binary'>;
    readonly fmul: Operation<'binary'>;
    readonly fdiv: Operation<'binary'>;
    readonly fma: Operation<'ternary'>;
    readonly sqrt: Operation<'unary'>;
    readonly fneg: Operation<'unary'>;
    readonly fabs: Operation<'unary'>;
    readonly copysign: Operation<'binary'>;
    readonly floor: Operation<'unary'>;
    readonly ceil: Operation<'unary'>;
    readonly ftrunc: Operation<'unary'>;
    readonly nearest: Operation<'unary'>;
    readonly fmin: Operation<'binary'>;
    readonly fmax: Operation<'binary'>;
    readonly fminnum: Operation<'binary'>;
    readonly fmaxnum: Operation<'binary'>;
    readonly icmp: Operation<'compare'>;
    readonly fcmp: Operation<'compare'>;
    readonly select: Operation<'special'>;
    readonly sext: Operation<'convert'>;
    readonly zext: Operation<'convert'>;
    readonly trunc: Operation<'convert'>;
    readonly fpext: Operation<'convert'>;
    readonly fptrunc: Operation<'convert'>;
    readonly sitofp: Operation<'convert'>;
    readonly uitofp: Operation<'convert'>;
    readonly fptosi: Operation<'convert'>;
    readonly fptoui: Operation<'convert'>;
    readonly fptosi_sat: Operation<'convert'>;
    readonly fptoui_sat: Operation<'convert'>;
    readonly bitcast: Operation<'convert'>;
    readonly splat: Operation<'special'>;
    readonly extract_lane: Operation<'special'>;
    readonly insert_lane: Operation<'special'>;
    readonly shuffle: Operation<'special'>;
    readonly lookup: Operation<'special'>;
    readonly lower_half: Operation<'unary'>;
    readonly upper_half: Operation<'unary'>;
    readonly concat: Operation<'binary'>;
    readonly swiden_low: Operation<'unary'>;
    readonly swiden_high: Operation<'unary'>;
    readonly uwiden_low: Operation<'unary'>;
    readonly uwiden_high: Operation<'unary'>;
    readonly fwiden_low: Operation<'unary'>;
    readonly fwiden_high: Operation<'unary'>;
    readonly narrow: Operation<'binary'>;
    readonly snarrow_sat: Operation<'binary'>;
    readonly unarrow_sat: Operation<'binary'>;
    readonly fnarrow: Operation<'binary'>;
    readonly dot_pairs: Operation<'binary'>;
    readonly sdot_quads: Operation<'binary'>;
    readonly udot_quads: Operation<'binary'>;
    readonly usdot_quads: Operation<'binary'>;
    readonly any: Operation<'unary'>;
    readonly all: Operation<'unary'>;
    readonly mask_bits: Operation<'unary'>;
    readonly reduce_add: Operation<'unary'>;
    readonly reduce_and: Operation<'unary'>;
    readonly reduce_or: Operation<'unary'>;
    readonly reduce_xor: Operation<'unary'>;
    readonly reduce_smin: Operation<'unary'>;
    readonly reduce_smax: Operation<'unary'>;
    readonly reduce_umin: Operation<'unary'>;
    readonly reduce_umax: Operation<'unary'>;
    readonly reduce_fadd: Operation<'unary'>;
    readonly reduce_fmin: Operation<'unary'>;
    readonly reduce_fmax: Operation<'unary'>;
    readonly lanes: Operation<'special'>;
    readonly iota: Operation<'special'>;
    readonly while_lt: Operation<'special'>;
    readonly first_on: Operation<'special'>;
    readonly load_masked: Operation<'special'>;
    readonly store_masked: Operation<'special'>;
    readonly gather: Operation<'special'>;
    readonly addr: Operation<'special'>;
    readonly ptradd: Operation<'special'>;
    readonly load: Operation<'special'>;
    readonly store: Operation<'special'>;
    readonly memcpy: Operation<'special'>;
    readonly memmove: Operation<'special'>;
    readonly memset: Operation<'special'>;
    readonly atomic_load: Operation<'special'>;
    readonly atomic_store: Operation<'special'>;
    readonly atomic_rmw: Operation<'special'>;
    readonly cmpxchg: Operation<'special'>;
    readonly fence: Operation<'special'>;
    readonly stack_slot: Operation<'special'>;
    readonly stack_alloc: Operation<'special'>;
    readonly stack_save: Operation<'special'>;
    readonly stack_restore: Operation<'special'>;
    readonly call: Operation<'special'>;
    readonly call_indirect: Operation<'special'>;
    readonly va_start: Operation<'special'>;
    readonly va_arg: Operation<'special'>;
    readonly va_copy: Operation<'special'>;
    readonly has_feature: Operation<'special'>;
    readonly jump: Operation<'special'>;
    readonly branch: Operation<'special'>;
    readonly switch: Operation<'special'>;
    readonly ret: Operation<'special'>;
    readonly tail_call: Operation<'special'>;
    readonly tail_call_indirect: Operation<'special'>;
    readonly trap: Operation<'special'>;
    readonly unreachable: Operation<'special'>;
    readonly const: Operation<'internal'>;
    readonly param: Operation<'internal'>;
    readonly result: Operation<'internal'>;
    readonly read_variable: Operation<'internal'>;
    readonly write_variable: Operation<'internal'>;
    readonly pair: Operation<'internal'>;
    readonly incoming_address: Operation<'internal'>;
    readonly outgoing_address: Operation<'internal'>;
    readonly placed_call: Operation<'internal'>;
    readonly placed_tail_call: Operation<'internal'>;
    readonly jump_table: Operation<'internal'>;
    readonly machine: Operation<'internal'>;
    readonly load_interleaved: Operation<'internal'>;
    readonly store_interleaved: Operation<'internal'>;
    readonly identify: Operation<'internal'>;
    readonly thread_pointer: Operation<'internal'>;
    readonly fixed_thread_offset: Operation<'internal'>;
    readonly loaded_thread_offset: Operation<'internal'>;
  };
  export type OperationName = keyof typeof OPERATIONS;
}

declare module 'released/src/ir/source-map' {
  import type { SourcePosition } from 'released/src/diagnostics';
  export type Place = number & {
    readonly brand: 'Place';
  };
  export interface Origin extends SourcePosition {
    readonly name?: string;
  }
  export class SourceMap {
    originOf: ((position: SourcePosition) => Origin | undefined) | undefined;
    locate: ((offset: number) => SourcePosition) | undefined;
    add(file: string, line: number, column: number): Place;
    atOffset(offset: number): Place;
    position(place: Place): SourcePosition | undefined;
    origin(place: Place): Origin | undefined;
  }
}

declare module 'released/src/ir/text/parser' {
  import type { Target } from 'released/isa/target';
  import type { Module } from 'released/src/ir/module';
  export function parse(source: string | Uint8Array, target: Target, file?: string): Module;
}

declare module 'released/src/ir/text/printer' {
  import type { Module } from 'released/src/ir/module';
  export function print(module: Module): string;
}

declare module 'released/src/ir/types' {
  export enum Type {
    Void = 0,
    Bool = 1,
    I8 = 2,
    I16 = 3,
    I32 = 4,
    I64 = 5,
    I128 = 6,
    F32 = 7,
    F64 = 8,
    Ptr = 9,
    M8 = 10,
    M16 = 11,
    M32 = 12,
    M64 = 13,
  }
  export function vectorOf(lane: Type, count: number): Type;
  export function nativeVectorOf(lane: Type): Type;
  export interface Aggregate {
    readonly kind: 'struct' | 'union';
    readonly fields: readonly FieldType[];
    readonly packed?: boolean;
    readonly align?: number;
    readonly name?: string;
  }
  export interface ArrayType {
    readonly kind: 'array';
    readonly element: FieldType;
    readonly length: number;
  }
  export type FieldType = Type | Aggregate | ArrayType;
}

declare module 'released/src/ir/verifier' {
  import type { Module } from 'released/src/ir/module';
  import type { Reporter } from 'released/src/diagnostics';
  export function verify(module: Module, onWarning?: Reporter): void;
}

declare module 'released/src/llvm/reader' {
  import type { Target } from 'released/isa/target';
  import type { Module } from 'released/src/ir/module';
  export interface LlvmOptions {
    readonly file?: string;
    readonly target?: Target;
  }
  export function readLlvm(source: string | Uint8Array, options?: LlvmOptions): Module;
}

declare module 'released/src/object/link-files' {
  import type { ObjectCode } from 'released/src/object/object-code';
  export function rootObject(objects: ObjectCode | readonly ObjectCode[]): ObjectCode;
  export function exportList(objects: ObjectCode | readonly ObjectCode[]): string;
}

declare module 'released/src/object/listing' {
  import type { ObjectCode } from 'released/src/object/object-code';
  export function listing(code: ObjectCode): Promise<string>;
}

declare module 'released/src/object/machine-code' {
  import type { FunctionItem, Item } from 'released/src/ir/items';
  import type { FrameEvents } from 'released/src/object/unwind/frame-events';
  export interface RelocationKind {
    readonly name: string;
    readonly elfType: number;
    readonly via: 'symbol' | 'got' | 'call' | 'thread';
    apply(view: DataView, offset: number, place: bigint, target: bigint): boolean;
    storeAddend?(view: DataView, offset: number, addend: number): void;
    readonly lowPart?: {
      readonly elfType: number;
      readonly offset: number;
    };
  }
  export interface CodeRelocation {
    readonly offset: number;
    readonly kind: RelocationKind;
    readonly target: Item | string;
    readonly addend: number;
  }
  export interface DataRange {
    readonly offset: number;
    readonly size: number;
  }
  export interface MachineCode {
    readonly item: FunctionItem;
    readonly bytes: Uint8Array;
    readonly align: number;
    readonly instructionSet?: 'a32' | 't32';
    readonly relocations: readonly CodeRelocation[];
    readonly dataRanges: readonly DataRange[];
    readonly frameEvents?: FrameEvents;
    readonly places?: readonly number[];
  }
}

declare module 'released/src/object/object-code' {
  import type { Target } from 'released/isa/target';
  import type { FeatureSet } from 'released/isa/features';
  import type { DataRange, MachineCode, RelocationKind } from 'released/src/object/machine-code';
  import type { Visibility } from 'released/src/ir/items';
  import type { FrameEvents } from 'released/src/object/unwind/frame-events';
  import type { SourcePosition } from 'released/src/diagnostics';
  export interface ObjectCode {
    readonly target: Target;
    readonly features: FeatureSet;
    readonly sections: readonly Section[];
    readonly symbols: readonly ObjectSymbol[];
    readonly hasUnwindTables?: boolean;
  }
  export type SectionKind =
    | 'code'
    | 'constant'
    | 'relro'
    | 'data'
    | 'zero'
    | 'thread-data'
    | 'thread-zero'
    | 'constructors'
    | 'destructors'
    | 'noload';
  export interface SectionTraits {
    readonly name: string;
    readonly isNamedByUser?: boolean;
    readonly group?: string;
    readonly linkedTo?: number;
    readonly retain?: boolean;
    readonly priority?: number;
    readonly elfType?: number;
  }
  export interface Section extends SectionTraits {
    readonly kind: SectionKind;
    readonly align: number;
    readonly size: number;
    readonly bytes: Uint8Array;
    readonly relocations: readonly Relocation[];
  }
  export interface Relocation {
    readonly offset: number;
    readonly kind: RelocationKind;
    readonly symbol: number;
    readonly addend: number;
    readonly instructionSet?: InstructionSet;
  }
  export type InstructionSet = NonNullable<MachineCode['instructionSet']>;
  export interface ObjectSymbol {
    readonly name: string;
    readonly isExactName?: boolean;
    readonly kind: 'function' | 'data' | 'section';
    readonly binding: 'local' | 'global' | 'weak';
    readonly visibility: Visibility;
    readonly section: number | 'undefined' | 'common';
    readonly offset: number;
    readonly size: number;
    readonly align: number;
    readonly instructionSet?: InstructionSet;
    readonly hasVariantConvention?: boolean;
    readonly isThreadLocal?: boolean;
    readonly dllStorage?: 'export' | 'import';
    readonly library?: string;
    readonly ordinal?: number;
    readonly used?: 'compiler' | 'linker';
    readonly aliasOf?: number;
    readonly prefixSize?: number;
    readonly dataRanges: readonly DataRange[];
    readonly frameEvents?: FrameEvents;
    readonly position?: SourcePosition;
  }
}

declare module 'released/src/object/placement' {
  export interface LayoutOptions {
    readonly functionSections?: boolean;
    readonly dataSections?: boolean;
  }
}

declare module 'released/src/object/tables' {
  export interface TableOptions {
    readonly unwindTables?: boolean;
    readonly debug?: boolean;
  }
}

declare module 'released/src/object/unwind/frame-events' {
  export type FrameEvents = readonly number[];
}

declare module 'released/src/object/write' {
  import type { ObjectCode } from 'released/src/object/object-code';
  export function writeObject(code: ObjectCode): Uint8Array;
}

declare module 'released/src/pipeline' {
  import type { LayoutOptions } from 'released/src/object/placement';
  import type { TableOptions } from 'released/src/object/tables';
  import type { OptimizeLevel } from 'released/src/ir/items';
  import type { Reporter } from 'released/src/diagnostics';
  export interface CompileOptions extends LayoutOptions, TableOptions {
    readonly optimize?: OptimizeLevel;
    readonly check?: boolean;
    readonly onWarning?: Reporter;
    readonly onRemark?: Reporter;
    readonly forExecutable?: boolean;
  }
}

declare module 'released/src/run/emulate' {
  import type { Module } from 'released/src/ir/module';
  import type { EmulateOptions, Program } from 'released/src/run/program';
  export function emulate(input: Module | readonly Module[], options?: EmulateOptions): Program;
}

declare module 'released/src/run/host/host' {
  import type { Target } from 'released/isa/target';
  export function hostTriple(): string;
  export function hostFeatures(): string[];
  export const hostTarget: () => Target;
}

declare module 'released/src/run/jit/jit' {
  import type { Module } from 'released/src/ir/module';
  import type { JitOptions, Program } from 'released/src/run/program';
  export function jit(input: Module | readonly Module[], options?: JitOptions): Program;
}

declare module 'released/src/run/js-types' {
  import type { ParameterTypes, ResultType, TypeOf } from 'released/src/builder/signatures';
  import type { LaneOf, Mask, Vector } from 'released/src/builder/type-names';
  import type { ArrayOf, Struct } from 'released/src/builder/data-types';
  export type Pointer = ArrayBufferView | bigint | null;
  type ScalarResult<T> = T extends 'bool'
    ? boolean
    : T extends 'i64' | 'i128' | 'ptr'
      ? bigint
      : number;
  type ScalarArgument<T> = T extends 'ptr'
    ? Pointer
    : T extends 'i64' | 'i128'
      ? bigint | number
      : ScalarResult<T>;
  type Members<F> = {
    -readonly [Name in keyof F]: Argument<F[Name]>;
  };
  type Argument<T> = T extends Vector | Mask
    ? ArrayLike<ScalarArgument<LaneOf<T>>>
    : T extends string
      ? ScalarArgument<TypeOf<T>>
      : T extends ArrayOf<infer Element>
        ? ArrayLike<Argument<Element>>
        : T extends Struct<infer F, 'struct'>
          ? Members<F>
          : T extends Struct<infer F>
            ? Partial<Members<F>>
            : never;
  type Results<F> = {
    -readonly [Name in keyof F]: Result<F[Name]>;
  };
  type Result<T> = T extends Vector | Mask
    ? ScalarResult<LaneOf<T>>[]
    : T extends string
      ? ScalarResult<TypeOf<T>>
      : T extends ArrayOf<infer Element>
        ? Result<Element>[]
        : T extends Struct<infer F>
          ? Results<F>
          : T extends ParameterTypes
            ? Results<T>
            : undefined;
  export type Callable<P extends ParameterTypes = ParameterTypes, R = ResultType> = (
    ...args: number extends P['length'] ? unknown[] : Extract<Members<P>, readonly unknown[]>
  ) => ResultType extends R ? unknown : Result<R>;
}

declare module 'released/src/run/program' {
  import type { CompileOptions } from 'released/src/pipeline';
  import type { Func, ParameterTypes, ResultType } from 'released/src/builder/signatures';
  import type { Callable } from 'released/src/run/js-types';
  export type EngineName = 'native' | 'unicorn' | 'qemu' | 'interpreter';
  export type Import = ((...args: never[]) => unknown) | bigint;
  export interface RunOptions extends CompileOptions {
    readonly imports?: Readonly<Record<string, Import>>;
  }
  export interface JitOptions extends RunOptions {
    readonly libraries?: readonly (string | Program)[];
    readonly perfMap?: boolean;
  }
  export interface EmulateOptions extends RunOptions {
    readonly engine?: Exclude<EngineName, 'native'>;
    readonly timeLimit?: number;
    readonly vectorLength?: number;
    readonly countInstructions?: boolean;
    readonly trace?: boolean;
  }
  export interface Step {
    readonly function: string;
    readonly offset: number;
    readonly text: string;
  }
  export interface Program {
    readonly engine: EngineName;
    get<P extends ParameterTypes, R extends ResultType>(fn: Func<P, R> | string): Callable<P, R>;
    addressOf(name: string): bigint;
    allocate(size: number): bigint;
    read(address: bigint, size: number): Uint8Array;
    write(address: bigint, bytes: ArrayBufferView): void;
    readonly instructionCount?: number;
    trace(): Promise<Step[]>;
    dispose(): void;
    [Symbol.dispose](): void;
  }
}
