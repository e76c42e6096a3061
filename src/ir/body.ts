import { latin1 } from '../support/bits.js';
import { grown, IntList, newInts } from '../support/int-list.js';
import type { Scratch } from '../support/scratch.js';
import { isVolatile } from './access.js';
import type { FunctionItem, Parameter, Signature } from './items.js';
import type { Module } from './module.js';
import { Op } from './op.js';
import { hasTrait, operationOf, Trait } from './operations.js';
import { NOWHERE, type Place } from './source-map.js';
import { bitWidth, Type } from './types.js';

/** An instruction, which is also its result; a block parameter; or a literal. */
export type Value = number & { readonly brand: 'Value' };
export type Block = number & { readonly brand: 'Block' };
/** A way out of a terminator, with the arguments for its target's parameters. */
export type Edge = number & { readonly brand: 'Edge' };

export const NO_VALUE = 0 as Value;
export const NO_BLOCK = -1 as Block;
export const ENTRY = 0 as Block;

export interface CallSite {
  readonly signature: Signature;
  /** Absent from an indirect call, whose first operand is the pointer. */
  readonly callee: FunctionItem | undefined;
  /** The arguments after the `...`. */
  readonly extra: readonly Parameter[];
  /** Overrides the callee's advice to the inliner. */
  readonly inline?: 'always' | 'never';
}

export interface StackSlot {
  readonly size: number;
  readonly align: number;
  /** It has `size` bytes for each granule of a scalable vector. Only lowering makes such slots. */
  readonly scalable?: boolean;
}

/** Room for one scalable vector or mask. */
export const SCALABLE_SLOT: StackSlot = { size: 16, align: 16, scalable: true };

/** The words of a node. A literal has no operands, and keeps its high word in `Operands`. */
const enum Field {
  Head,
  Operands,
  Count,
  Aux,
  Next,
  Previous,
  Block,
  Place,
  Size,
}

const EMPTY: readonly Value[] = [];

/** Built by `push`, which V8 keeps as one kind of array: a second kind deoptimises every pass. */
function copyList(values: readonly Value[]): Value[] {
  if (values.length === 0) return EMPTY as Value[];
  const copy = [values[0]];
  for (let index = 1; index < values.length; index++) copy.push(values[index]);
  return copy;
}

function copyLists(lists: readonly (readonly Value[])[]): Value[][] {
  const copies: Value[][] = [];
  for (let index = 0; index < lists.length; index++) copies.push(copyList(lists[index]));
  return copies;
}

const NO_NODES = new Int32Array(0);
/** The least that a body has room for. */
const MIN_NODES = 32;
const MIN_BUCKETS = 16;
/** Most bodies never need their own. */
const NONE_UNCHECKED: ReadonlySet<Value> = new Set();
const NO_NAMES: ReadonlyMap<never, string> = new Map<never, string>();

function withName<Key>(
  names: ReadonlyMap<Key, string>,
  key: Key,
  name: string,
): ReadonlyMap<Key, string> {
  return (names === NO_NAMES ? new Map() : (names as Map<Key, string>)).set(key, name);
}

function hashLiteral(type: Type, low: number, high: number): number {
  const hash = Math.imul(Math.imul(high, 0x85ebca6b) + Math.imul(type, 0x10001) + low, 0x9e3779b1);
  return hash ^ (hash >> 16);
}

/**
 * The code of one function. Nodes are rows of one typed array, and each block links its own.
 * An operation's row in `operations.ts` says what a node's operands and `aux` word hold.
 */
export class Body {
  /** One more than the highest `Value`. */
  valueCount = 1;
  /** Of each block. The entry's are the function's, and no edge leads to it. */
  params: (readonly Value[])[] = [];
  edgeTargets: Block[] = [];
  /** Passes rewrite these in place, so no two edges share an array that has elements. */
  edgeArgs: Value[][] = [];
  /** How often an edge is taken, relative to its siblings; zero if unknown. */
  edgeWeights: number[] = [];
  calls: CallSite[] = [];
  slots: StackSlot[] = [];
  /** Wide literals and shuffle indices. Equal contents have one index. */
  blobs: Uint8Array[] = [];
  /** The calls and `addr`s whose author vouches for the features that they need. */
  unchecked: ReadonlySet<Value> = NONE_UNCHECKED;
  /** Names for the text form and for diagnostics. They have no meaning, and copies share them. */
  valueNames: ReadonlyMap<Value, string> = NO_NAMES;
  blockNames: ReadonlyMap<Block, string> = NO_NAMES;
  /** Its builder has work left to do, or has failed. */
  isUnfinished = false;

  private nodes: Int32Array = NO_NODES;
  private pool = new IntList();
  private firsts: Value[] = [];
  private lasts: Value[] = [];
  /** At a terminator's first edge, how many it has. */
  private edgeCounts: number[] = [];
  /** Made from `blobs` when it is first wanted. */
  private blobIndex: Map<string, number> | undefined = undefined;
  /** From a hash to the newest literal with it. Older ones follow through `Field.Next`. */
  private literals: Int32Array = NO_NODES;
  private literalCount = 0;

  constructor(
    readonly module: Module,
    readonly item: FunctionItem,
  ) {}

  /**
   * A copy for passes to change, which may belong to a fork of the module. With `scratch`, it lasts
   * only until that is reset.
   */
  clone(module: Module = this.module, item: FunctionItem = this.item, scratch?: Scratch): Body {
    const copy = new Body(module, item);
    if (this.unchecked !== NONE_UNCHECKED) copy.unchecked = new Set(this.unchecked);
    copy.valueCount = this.valueCount;
    copy.params = copyLists(this.params);
    copy.edgeTargets = this.edgeTargets.slice();
    copy.edgeArgs = copyLists(this.edgeArgs);
    copy.edgeWeights = this.edgeWeights.slice();
    copy.calls = this.calls.slice();
    copy.slots = this.slots.slice();
    copy.blobs = this.blobs.slice();
    copy.valueNames = this.valueNames;
    copy.blockNames = this.blockNames;
    // Room for what lowering adds.
    const room = this.valueCount + (this.valueCount >> 2) + MIN_NODES;
    if (scratch) {
      copy.nodes = scratch.ints(room * Field.Size);
      copy.pool.items = scratch.ints(room + this.pool.length);
    } else copy.reserve(room, this.pool.length);
    copy.nodes.set(this.nodes.subarray(0, this.valueCount * Field.Size));
    copy.pool.items.set(this.pool.items.subarray(0, this.pool.length));
    copy.pool.length = this.pool.length;
    copy.firsts = this.firsts.slice();
    copy.lasts = this.lasts.slice();
    copy.edgeCounts = this.edgeCounts.slice();
    copy.literals = scratch ? scratch.ints(this.literals.length) : newInts(this.literals.length);
    copy.literals.set(this.literals);
    copy.literalCount = this.literalCount;
    return copy;
  }

  markUnchecked(node: Value): void {
    if (this.unchecked === NONE_UNCHECKED) this.unchecked = new Set();
    (this.unchecked as Set<Value>).add(node);
  }

  nameValue(value: Value, name: string): void {
    this.valueNames = withName(this.valueNames, value, name);
  }

  nameBlock(block: Block, name: string): void {
    this.blockNames = withName(this.blockNames, block, name);
  }

  // Reading a node

  op(value: Value): Op {
    return this.nodes[value * Field.Size + Field.Head] & 0xff;
  }

  type(value: Value): Type {
    return this.nodes[value * Field.Size + Field.Head] >> 8;
  }

  aux(value: Value): number {
    return this.nodes[value * Field.Size + Field.Aux];
  }

  operandCount(value: Value): number {
    return this.nodes[value * Field.Size + Field.Count];
  }

  operand(value: Value, index: number): Value {
    return this.pool.items[this.nodes[value * Field.Size + Field.Operands] + index] as Value;
  }

  operands(value: Value): Value[] {
    const operands: Value[] = [];
    for (let index = 0; index < this.operandCount(value); index++) {
      operands.push(this.operand(value, index));
    }
    return operands;
  }

  /** `NO_BLOCK` for a literal, and for an instruction that has been removed. */
  block(value: Value): Block {
    return this.nodes[value * Field.Size + Field.Block] as Block;
  }

  place(value: Value): Place {
    return this.nodes[value * Field.Size + Field.Place] as Place;
  }

  /** The low word of a scalar literal of up to 64 bits, which is kept sign-extended. */
  low(literal: Value): number {
    return this.nodes[literal * Field.Size + Field.Aux];
  }

  high(literal: Value): number {
    return this.nodes[literal * Field.Size + Field.Operands];
  }

  /**
   * A node with one result is that result. A node with several has type void, and its `result`
   * nodes take the numbers after its own.
   */
  result(node: Value, index: number): Value {
    return this.type(node) === Type.Void ? ((node + 1 + index) as Value) : node;
  }

  /** The type of the first operand. */
  sourceType(node: Value): Type {
    return this.type(this.operand(node, 0));
  }

  /** The type that is written after an operation's name. A `while_lt` has only its mask left. */
  subjectType(node: Value): Type {
    const { modelAt, immediate } = operationOf(this.op(node));
    if (modelAt >= 0) return this.type(this.operand(node, modelAt));
    return immediate === 'type' ? this.aux(node) : this.type(node);
  }

  /** The aggregate that a `va_arg` takes, or else the type of its result. */
  takenType(vaArg: Value): Parameter['type'] {
    return this.type(vaArg) || this.module.takenAggregates[this.aux(vaArg)];
  }

  /** Whether the instruction must run even if nothing uses its result. */
  hasEffect(instruction: Value): boolean {
    const op = this.op(instruction);
    return hasTrait(op, Trait.Effect) || (op === Op.Load && isVolatile(this.aux(instruction)));
  }

  // Making and changing nodes

  /** Makes room for about `count` nodes in all, which spares the copying as the body grows. */
  reserve(count: number, operands = count): void {
    const { nodes, pool } = this;
    if (count * Field.Size > nodes.length) this.nodes = grown(nodes, count * Field.Size);
    if (count + operands > pool.items.length) pool.items = grown(pool.items, count + operands);
  }

  /** A node in no block. Its operands are those of `a`, `b` and `c` that are given. */
  create(op: Op, type: Type, aux: number, a = NO_VALUE, b = NO_VALUE, c = NO_VALUE): Value {
    const { pool } = this;
    const start = pool.length;
    if (a) pool.push(a);
    if (b) pool.push(b);
    if (c) pool.push(c);
    return this.allocate(op, type, aux, start, pool.length - start);
  }

  createWith(op: Op, type: Type, aux: number, operands: readonly Value[]): Value {
    const start = this.pool.length;
    for (const operand of operands) this.pool.push(operand);
    return this.allocate(op, type, aux, start, operands.length);
  }

  setOp(value: Value, op: Op, type: Type = this.type(value)): void {
    this.nodes[value * Field.Size + Field.Head] = op | (type << 8);
  }

  setAux(value: Value, aux: number): void {
    this.nodes[value * Field.Size + Field.Aux] = aux;
  }

  setPlace(value: Value, place: Place): void {
    this.nodes[value * Field.Size + Field.Place] = place;
  }

  setOperand(value: Value, index: number, operand: Value): void {
    this.pool.items[this.nodes[value * Field.Size + Field.Operands] + index] = operand;
  }

  setOperands(value: Value, operands: readonly Value[]): void {
    this.nodes[value * Field.Size + Field.Operands] = this.pool.length;
    this.nodes[value * Field.Size + Field.Count] = operands.length;
    for (const operand of operands) this.pool.push(operand);
  }

  /** Makes `node` another operation with the same type, in place. True, for a rule to return. */
  rewrite(node: Value, op: Op, aux: number, a = NO_VALUE, b = NO_VALUE): true {
    this.setOp(node, op);
    this.setAux(node, aux);
    this.setOperands(node, b ? [a, b] : a ? [a] : EMPTY);
    return true;
  }

  /** Redirects each operand and edge argument `v` to `replacements[v]`, where that is set. */
  substitute(instruction: Value, replacements: Int32Array): void {
    const pool = this.pool.items;
    const start = this.nodes[instruction * Field.Size + Field.Operands];
    for (let at = start + this.operandCount(instruction) - 1; at >= start; at--) {
      if (pool[at] < replacements.length) pool[at] = replacements[pool[at]] || pool[at];
    }
    for (let index = this.edgeCount(instruction) - 1; index >= 0; index--) {
      const args = this.edgeArgs[this.edge(instruction, index)];
      for (let at = 0; at < args.length; at++) {
        if (args[at] < replacements.length)
          args[at] = (replacements[args[at]] as Value) || args[at];
      }
    }
  }

  /** The scalar literal of up to 64 bits with these words, wrapped. Equal ones are one node. */
  constant(type: Type, lowWord: number, highWord: number): Value {
    const bits = bitWidth(this.module.integerFor(type));
    if (bits === 64) return this.intern(type, lowWord, highWord);
    const low = bits === 1 ? lowWord & 1 : (lowWord << (32 - bits)) >> (32 - bits);
    return this.intern(type, low, low >> 31);
  }

  wideConstant(type: Type, bytes: Uint8Array): Value {
    return this.intern(type, this.addBlob(bytes), 0);
  }

  addBlob(bytes: Uint8Array): number {
    this.blobIndex ??= new Map(this.blobs.map((blob, index) => [latin1(blob), index]));
    const key = latin1(bytes);
    const index = this.blobIndex.get(key) ?? this.blobs.push(bytes) - 1;
    this.blobIndex.set(key, index);
    return index;
  }

  // Blocks

  get blockCount(): number {
    return this.firsts.length;
  }

  addBlock(): Block {
    this.params.push(EMPTY);
    this.lasts.push(NO_VALUE);
    return (this.firsts.push(NO_VALUE) - 1) as Block;
  }

  /** A parameter of `block`, which the caller puts in its `params`. */
  createParam(block: Block, type: Type): Value {
    const param = this.create(Op.Param, type, 0);
    this.setBlock(param, block);
    return param;
  }

  addParam(block: Block, type: Type): Value {
    const param = this.createParam(block, type);
    if (this.params[block] === EMPTY) this.params[block] = [param];
    else (this.params[block] as Value[]).push(param);
    return param;
  }

  first(block: Block): Value {
    return this.firsts[block];
  }

  /** The terminator, once the block is complete. */
  last(block: Block): Value {
    return this.lasts[block];
  }

  next(instruction: Value): Value {
    return this.nodes[instruction * Field.Size + Field.Next] as Value;
  }

  previous(instruction: Value): Value {
    return this.nodes[instruction * Field.Size + Field.Previous] as Value;
  }

  /** Puts a node that is in no block before `before`, or at the end. */
  insert(instruction: Value, block: Block, before = NO_VALUE): void {
    this.setBlock(instruction, block);
    this.link(block, before ? this.previous(before) : this.lasts[block], instruction);
    this.link(block, instruction, before);
  }

  /** The node keeps its `next` and `previous`, so a walk can go on from it. */
  remove(instruction: Value): void {
    this.link(this.block(instruction), this.previous(instruction), this.next(instruction));
    this.setBlock(instruction, NO_BLOCK);
  }

  /** Moves an instruction to just before the terminator of `block`. */
  moveToEnd(instruction: Value, block: Block): void {
    this.remove(instruction);
    this.insert(instruction, block, this.lasts[block]);
  }

  /** Moves all that follows `instruction` to a new block, and returns that. */
  splitAfter(instruction: Value): Block {
    const rest = this.addBlock();
    for (let node = this.next(instruction); node; node = this.next(instruction)) {
      this.remove(node);
      this.insert(node, rest);
    }
    return rest;
  }

  /** Makes an instruction the last parameter of `block`, so that its uses need not change. */
  turnIntoParam(instruction: Value, block: Block): void {
    this.remove(instruction);
    this.rewrite(instruction, Op.Param, 0);
    this.setBlock(instruction, block);
    this.params[block] = [...this.params[block], instruction];
  }

  // Edges

  /** Makes `count` consecutive edges for `setEdge` to fill. The first is a terminator's `aux`. */
  addEdges(count: number): Edge {
    const first = this.edgeTargets.length as Edge;
    for (let index = 0; index < count; index++) {
      this.edgeTargets.push(NO_BLOCK);
      this.edgeArgs.push(EMPTY as Value[]);
      this.edgeWeights.push(0);
      this.edgeCounts.push(count);
    }
    return first;
  }

  setEdge(edge: Edge, target: Block, args: readonly Value[] = EMPTY, weight = 0): void {
    this.edgeTargets[edge] = target;
    this.edgeArgs[edge] = copyList(args);
    this.edgeWeights[edge] = weight;
  }

  /** Ends `block` with a jump. */
  addJump(block: Block, target: Block, args?: readonly Value[]): void {
    const edge = this.addEdges(1);
    this.setEdge(edge, target, args);
    this.insert(this.create(Op.Jump, Type.Void, edge), block);
  }

  /** Zero for any instruction that has no edges. */
  edgeCount(instruction: Value): number {
    const hasEdges = hasTrait(this.op(instruction), Trait.HasEdges);
    return hasEdges ? this.edgeCounts[this.aux(instruction)] : 0;
  }

  edge(terminator: Value, index: number): Edge {
    return (this.aux(terminator) + index) as Edge;
  }

  private setBlock(value: Value, block: Block): void {
    this.nodes[value * Field.Size + Field.Block] = block;
  }

  private link(block: Block, earlier: Value, later: Value): void {
    if (earlier) this.nodes[earlier * Field.Size + Field.Next] = later;
    else this.firsts[block] = later;
    if (later) this.nodes[later * Field.Size + Field.Previous] = earlier;
    else this.lasts[block] = earlier;
  }

  private allocate(op: Op, type: Type, aux: number, operands: number, count: number): Value {
    const row = this.valueCount * Field.Size;
    if (row >= this.nodes.length) this.nodes = grown(this.nodes, row + MIN_NODES * Field.Size);
    const { nodes } = this;
    nodes[row + Field.Head] = op | (type << 8);
    nodes[row + Field.Operands] = operands;
    nodes[row + Field.Count] = count;
    nodes[row + Field.Aux] = aux;
    nodes[row + Field.Block] = NO_BLOCK;
    nodes[row + Field.Place] = NOWHERE;
    return this.valueCount++ as Value;
  }

  private intern(type: Type, low: number, high: number): Value {
    if (this.literalCount === this.literals.length) this.growLiterals();
    const bucket = hashLiteral(type, low, high) & (this.literals.length - 1);
    for (let known = this.literals[bucket] as Value; known; known = this.next(known)) {
      if (this.type(known) === type && this.low(known) === low && this.high(known) === high) {
        return known;
      }
    }
    const literal = this.allocate(Op.Const, type, low, high, 0);
    this.literalCount++;
    this.addToBucket(literal, bucket);
    return literal;
  }

  private addToBucket(literal: Value, bucket: number): void {
    this.nodes[literal * Field.Size + Field.Next] = this.literals[bucket];
    this.literals[bucket] = literal;
  }

  private growLiterals(): void {
    const old = this.literals;
    this.literals = newInts(Math.max(4 * old.length, MIN_BUCKETS));
    for (let bucket = 0; bucket < old.length; bucket++) {
      for (let literal = old[bucket] as Value; literal; ) {
        const older = this.next(literal);
        const hash = hashLiteral(this.type(literal), this.low(literal), this.high(literal));
        this.addToBucket(literal, hash & (this.literals.length - 1));
        literal = older;
      }
    }
  }
}
