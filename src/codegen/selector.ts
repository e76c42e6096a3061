import type { AbiRegister } from '../../abi/types.js';
import type { AbiName } from '../../isa/triples.js';
import { KnownBits, type RegisterModel } from '../analysis/known-bits.js';
import { isVolatile } from '../ir/access.js';
import { type Block, type Body, ENTRY, NO_BLOCK, NO_VALUE, type Value } from '../ir/body.js';
import { isInt32 } from '../ir/constants.js';
import { isPreemptible } from '../ir/items.js';
import { Op } from '../ir/op.js';
import type { Type } from '../ir/types.js';
import { grown, type IntList } from '../support/int-list.js';
import type { PlacedCall } from './calls/call-plan.js';
import { INCOMING, OUTGOING } from './frame.js';
import type { MachineFunction } from './machine-function.js';
import { Address, Anchor, type Argument, fixed, type Opcode, Role } from './opcode.js';
import { Pseudo } from './pseudos.js';
import type { RuleTable } from './rules.js';

/** Linkers promise that a symbol is in range, and leave about this much room past it. */
const MAX_SYMBOL_OFFSET = 1 << 20;

/** What a back end selects with. */
export interface Selection<S extends Selector> {
  /**
   * The table that answers for a node. The last instruction that a rule makes for a `branch` or
   * `jump_table` goes to `Emitter.branch` or `Emitter.jumpTable`.
   */
  rulesFor(body: Body, node: Value, cpu: S['cpu']): Pick<RuleTable<S>, 'supports' | 'select'>;
  /** Makes the recipe of a floating value: see `Selector.isFloating`. */
  materialise(s: S, value: Value): void;
  readonly bitsAbove: RegisterModel;
}

/**
 * Instruction selection. It needs legal IR with lowered calls, and fills a `MachineFunction`.
 *
 * Nodes are visited last to first, and one without effects is selected only if an instruction
 * already made uses it. So a back end folds a node into its user simply by using the node's
 * operands in its place. `Cpu` is whatever the back end knows of a function's features.
 */
export abstract class Selector<Cpu = unknown> {
  readonly body: Body;
  readonly knownBits: KnownBits;
  /** Whether to make sure that no two rules claim a node. */
  checks = false;
  /** The node being selected. */
  private root: Value = NO_VALUE;
  private readonly useCounts: Int32Array;
  /** Two nodes with the same epoch are in one block, with no effect between them. */
  private readonly epochs: Int32Array;
  private demanded: Int32Array;
  private aliases: Int32Array;
  private readonly floating: Value[] = [];
  private scannedOperands = 0;

  constructor(
    readonly fn: MachineFunction,
    readonly cpu: Cpu,
    private readonly selection: Selection<Selector>,
  ) {
    const { body, scratch } = fn;
    this.body = body;
    this.knownBits = new KnownBits(fn.flow, selection.bitsAbove);
    this.useCounts = scratch.ints(body.valueCount);
    this.epochs = scratch.ints(body.valueCount);
    this.demanded = scratch.ints(2 * body.valueCount);
    this.aliases = scratch.ints(2 * body.valueCount);
  }

  /** Makes the instructions for a node, in the order in which they run. */
  protected select(node: Value): void {
    this.selection.rulesFor(this.body, node, this.cpu).select(this, node);
  }

  /** The convention whose preserved registers a caller may count on. */
  protected trustedConvention(convention: AbiName): AbiName {
    return convention;
  }

  // For back ends

  /** Makes an instruction in the plain mode. It returns the first argument, which is any result. */
  add(opcode: Opcode, ...args: Argument[]): Value {
    this.fn.add(opcode, 0, args);
    return args[0] as Value;
  }

  /** A new value for an intermediate result. Like any other, it is defined once. */
  temp(type: Type): Value {
    return this.body.create(Op.Machine, type, 0);
  }

  /** A new value that fills a general register. */
  word(): Value {
    return this.temp(this.body.module.isize);
  }

  /** Selects `node` as the same bits as `value`: for free if they have the same class. */
  alias(node: Value, value: Value): void {
    if (this.fn.classOf(node) !== this.fn.classOf(value)) {
      this.add(Pseudo.Copy, node, value);
      return;
    }
    this.demand(value);
    this.aliases[node] = value;
  }

  typeOf(value: Value): Type {
    return this.body.type(value);
  }

  /** The first and second operands of a node. */
  left(node: Value): Value {
    return this.body.operand(node, 0);
  }

  right(node: Value): Value {
    return this.body.operand(node, 1);
  }

  /**
   * Whether `value` is an `op` that is worth doing again inside its user, where that costs no
   * instruction: no later one needs it, and it would not move into a loop.
   */
  canRepeat(value: Value, op: Op): boolean {
    const { body } = this;
    return body.op(value) === op && !this.isDemanded(value) && this.isInThisLoop(value);
  }

  /**
   * Whether a comparison is better made again at this use than kept, as it is unless that would
   * carry two operands into another block.
   */
  canRepeatTest(test: Value): boolean {
    if (this.isInThisBlock(test)) return true;
    return this.body.operandCount(test) === 2 && this.body.op(this.right(test)) === Op.Const;
  }

  /** Whether the register that holds `value` is zero above the value's own bits. */
  isZeroAbove(value: Value): boolean {
    return this.knownBits.isZeroExtended(value);
  }

  hasOneUse(value: Value): boolean {
    return this.useCounts[value] === 1;
  }

  /**
   * Whether a later instruction already needs `value` in a register, so that it is there for free.
   */
  isDemanded(value: Value): boolean {
    return this.demanded[value] === 1;
  }

  isInLoop(): boolean {
    return this.fn.loops.headerOf[this.body.block(this.root)] !== NO_BLOCK;
  }

  /** Whether `value` is made in the innermost loop of the node being selected, or both in none. */
  isInThisLoop(value: Value): boolean {
    const { headerOf } = this.fn.loops;
    return headerOf[this.body.block(value)] === headerOf[this.body.block(this.root)];
  }

  isInThisBlock(value: Value): boolean {
    return this.body.block(value) === this.body.block(this.root);
  }

  /** Whether `value` is an `op` that folding would neither repeat nor move into a hotter block. */
  canFold(value: Value, op: Op): boolean {
    return this.body.op(value) === op && this.hasOneUse(value) && this.isInThisBlock(value);
  }

  /** Whether `value` is a load that the node being selected may do itself. */
  canFoldLoad(value: Value): boolean {
    return (
      this.canFold(value, Op.Load) &&
      this.epochs[value] === this.epochs[this.root] &&
      !isVolatile(this.body.aux(value))
    );
  }

  /** Literals, the addresses of items and of the frame, and those addresses plus a literal. */
  isFloating(value: Value): boolean {
    const { body } = this;
    switch (body.op(value)) {
      case Op.Const:
      case Op.Addr:
      case Op.StackSlot:
      case Op.IncomingAddress:
      case Op.OutgoingAddress:
        return true;
      case Op.Ptradd:
        return this.isFixedOffset(body.operand(value, 0), body.operand(value, 1));
      default:
        return false;
    }
  }

  /** The `addr` or frame address that a floating pointer is based on. */
  baseOf(pointer: Value): Value {
    return this.body.op(pointer) === Op.Ptradd ? this.body.operand(pointer, 0) : pointer;
  }

  /** Where a floating pointer other than a literal points. A preemptible item is in the GOT. */
  anchorOf(pointer: Value): Address | undefined {
    const { body } = this;
    if (body.op(pointer) === Op.Const || !this.isFloating(pointer)) return undefined;
    const base = this.baseOf(pointer);
    const [op, aux] = [body.op(base), body.aux(base)];
    const offset = base === pointer ? 0 : body.low(body.operand(pointer, 1));
    if (op === Op.Addr) {
      const isFar = isPreemptible(body.module.items[aux], body.module.target);
      return Address.anchored(isFar ? Anchor.Got : Anchor.Item, aux, offset);
    }
    if (op === Op.StackSlot)
      return Address.anchored(Anchor.Frame, this.fn.frame.areaOfSlot(aux), offset);
    return Address.anchored(
      Anchor.Frame,
      op === Op.IncomingAddress ? INCOMING : OUTGOING,
      aux + offset,
    );
  }

  // The walk

  run(checks = false): void {
    const { fn } = this;
    this.checks = checks;
    this.countUses();
    // The instructions in the order in which they run, last first.
    const reversed = fn.scratch.list();
    const { order } = fn.loops;
    for (let rank = order.length - 1; rank >= 0; rank--) {
      const block = order[rank];
      fn.blockEnd[block] = reversed.length;
      this.selectBlock(block, reversed);
      fn.blockStart[block] = reversed.length;
    }
    const count = reversed.length;
    for (const block of order) {
      fn.blockStart[block] = count - fn.blockStart[block];
      fn.blockEnd[block] = count - fn.blockEnd[block];
    }
    reversed.items.subarray(0, count).reverse();
    this.resolveAliases();

    fn.recipes = fn.scratch.ints(this.body.valueCount);
    for (const value of this.floating) {
      fn.recipes[value] = reversed.push(fn.nextInstruction);
      this.selection.materialise(this, value);
    }
    fn.instructionCount = count;
    fn.reorder(reversed.items.subarray(0, reversed.length));
  }

  private countUses(): void {
    const { body, useCounts, epochs } = this;
    const { order } = this.fn.loops;
    let epoch = 0;
    for (let rank = order.length - 1; rank >= 0; rank--) {
      const terminator = body.last(order[rank]);
      for (let index = body.edgeCount(terminator) - 1; index >= 0; index--) {
        for (const arg of body.edgeArgs[body.edge(terminator, index)]) useCounts[arg]++;
      }
      for (let node = terminator; node; node = body.previous(node)) {
        if (body.hasEffect(node)) epoch++;
        else if (useCounts[node] === 0) continue;
        epochs[node] = epoch;
        for (let index = body.operandCount(node) - 1; index >= 0; index--) {
          useCounts[body.operand(node, index)]++;
        }
      }
    }
  }

  private selectBlock(block: Block, reversed: IntList): void {
    const { body, fn } = this;
    const terminator = body.last(block);
    for (let index = body.edgeCount(terminator) - 1; index >= 0; index--) {
      for (const arg of body.edgeArgs[body.edge(terminator, index)]) this.demand(arg);
    }
    for (let node = terminator; node; node = body.previous(node)) {
      if (this.demanded[node] ? this.isFloating(node) : !body.hasEffect(node)) continue;
      const first = fn.nextInstruction;
      this.root = node;
      this.selectNode(node);
      fn.traceFlags(first);
      for (let made = fn.nextInstruction - 1; made >= first; made--) reversed.push(made);
      while (fn.places && fn.places.length < reversed.length) fn.places.push(body.place(node));
      for (; this.scannedOperands < fn.operandValues.length; this.scannedOperands++) {
        this.demand(fn.value(this.scannedOperands));
      }
    }
    if (block === ENTRY) {
      reversed.push(fn.nextInstruction);
      this.selectEntry();
    }
  }

  private selectNode(node: Value): void {
    const { body, fn } = this;
    switch (body.op(node)) {
      case Op.Result:
        this.demand(body.operand(node, 0));
        break;
      case Op.PlacedCall:
      case Op.PlacedTailCall:
        this.selectCall(node, fn.plan.calls[body.aux(node)]);
        break;
      case Op.Ret:
        this.add(Pseudo.Return);
        this.useInRegisters(node, 0, fn.plan.resultRegisters);
        break;
      case Op.Jump:
        this.add(Pseudo.Jump);
        break;
      // Trapping keeps a return address, and an empty function's own, inside the function.
      case Op.Unreachable:
      case Op.Trap:
        this.add(Pseudo.Trap);
        break;
      case Op.DebugTrap:
        this.add(Pseudo.DebugTrap);
        break;
      case Op.Barrier:
        break;
      case Op.Opaque:
        this.add(Pseudo.Copy, node, this.left(node));
        break;
      case Op.ThreadPointer:
        this.add(Pseudo.ThreadPointer, node);
        break;
      case Op.FixedThreadOffset:
        this.add(Pseudo.FixedThreadOffset, node, body.aux(node));
        break;
      case Op.LoadedThreadOffset:
        this.add(Pseudo.LoadedThreadOffset, node, body.aux(node));
        break;
      default:
        this.select(node);
    }
  }

  private selectEntry(): void {
    const { body, fn } = this;
    this.add(Pseudo.Entry);
    body.params[ENTRY].forEach((param, index) => {
      if (!this.demanded[param]) return;
      this.place(param, fn.plan.paramRegisters[index], Role.Def);
    });
  }

  private selectCall(node: Value, call: PlacedCall): void {
    const { body, fn } = this;
    const { registers } = fn;
    const isTail = body.op(node) === Op.PlacedTailCall;
    const pointer = call.callee === undefined ? body.operand(node, 0) : NO_VALUE;
    this.add(isTail ? Pseudo.TailCall : Pseudo.Call, body.aux(node), pointer);
    if (isTail && pointer) fn.use(pointer, fixed(registers.tailCallPointer));
    this.useInRegisters(node, pointer ? 1 : 0, call.argumentRegisters);
    if (isTail) return;
    for (let index = 0; index < call.resultRegisters.length; index++) {
      const result = body.result(node, index);
      if (!this.demanded[result]) continue;
      this.place(result, call.resultRegisters[index], Role.Def);
    }
    fn.clobber(registers.callClobbers(this.trustedConvention(call.convention)));
    fn.frame.hasCalls = true;
  }

  private useInRegisters(node: Value, first: number, registers: readonly AbiRegister[]): void {
    for (let index = 0; index < registers.length; index++) {
      this.place(this.body.operand(node, first + index), registers[index], Role.Use);
    }
  }

  private place(value: Value, register: AbiRegister, role: Role): void {
    this.fn.use(value, fixed(this.fn.registers.fromAbi(register, this.typeOf(value)), role));
  }

  private isFixedOffset(base: Value, offset: Value): boolean {
    const { body } = this;
    if (!isInt32(body, offset) || Math.abs(body.low(offset)) >= MAX_SYMBOL_OFFSET) return false;
    const op = body.op(base);
    if (op === Op.Addr)
      return !isPreemptible(body.module.items[body.aux(base)], body.module.target);
    return op === Op.StackSlot || op === Op.IncomingAddress || op === Op.OutgoingAddress;
  }

  private demand(value: Value): void {
    if (this.body.valueCount > this.demanded.length) {
      this.demanded = grown(this.demanded, this.body.valueCount);
      this.aliases = grown(this.aliases, this.body.valueCount);
    }
    if (this.demanded[value]) return;
    this.demanded[value] = 1;
    if (this.isFloating(value)) this.floating.push(value);
  }

  private resolveAliases(): void {
    const { aliases, body, fn } = this;
    const resolve = (value: number): number => {
      let source = value;
      while (aliases[source]) source = aliases[source];
      if (source !== value) aliases[value] = source;
      return source;
    };
    const values = fn.operandValues.items;
    for (let operand = 0; operand < this.scannedOperands; operand++) {
      values[operand] = resolve(values[operand]);
    }
    for (const args of body.edgeArgs) {
      for (let index = 0; index < args.length; index++) args[index] = resolve(args[index]) as Value;
    }
  }
}
