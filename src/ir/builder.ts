import type { DiagnosticCode } from '../support/diagnostic-codes.js';
import { fail } from '../support/diagnostics.js';
import { type Block, Body, ENTRY, type Value } from './body.js';
import { layoutIn } from './c-types.js';
import { isAllOnes } from './constants.js';
import { ControlFlow } from './control-flow.js';
import { FaultList } from './fault-list.js';
import { InstructionBuilder } from './instruction-builder.js';
import { type FunctionItem, valueTypeOf } from './items.js';
import type { Module } from './module.js';
import { Op } from './op.js';
import { hasTrait, Trait } from './operations.js';
import { warnOfStaleVariables } from './stale-variables.js';
import { type Aggregate, Type, typeName } from './types.js';
import { resolveVariables } from './variables.js';
import { BodyChecker } from './verifier/body-checker.js';

export type VariableId = number & { readonly brand: 'Variable' };

/** A loop whose body is being built, for `break` and `continue` to name. */
export interface Loop {
  readonly kind: 'loop';
  /** @internal */
  readonly next: Block;
  /** @internal */
  readonly exit: Block;
}

/**
 * Gives a function its body. It starts in the entry block, and blocks can be filled in any order.
 * Its handles are plain integers, and the verifier checks what it made; `define` checks each step.
 */
export class FunctionBuilder extends InstructionBuilder {
  /** The function's parameters. */
  readonly params: readonly Value[];
  private readonly variableTypes: Type[] = [];
  private readonly loops: Loop[] = [];

  constructor(
    readonly module: Module,
    readonly item: FunctionItem,
  ) {
    super(new Body(module, item));
    if (module.items[item.index] !== item) {
      fail('bad-handle', `@${item.name} belongs to another module; add the function to this one`);
    }
    if (item.body) fail('duplicate-name', `@${item.name} already has a body; build it only once`);
    item.body = this.body;
    this.addBlock(item.signature.params.map(valueTypeOf));
    this.params = this.blockParams(ENTRY);
  }

  /** Says about how many instructions are to come. Building is quicker for it, and no different. */
  reserve(count: number): void {
    this.body.reserve(count);
  }

  /** Where in the front end's source the next instructions come from, for diagnostics. */
  at(file: string, line: number, column: number): void {
    this.place = this.module.sources.add(file, line, column);
  }

  /** Where a field lies in a struct or union, in bytes. */
  offsetOf(type: Aggregate, field: number): number {
    const { offsets } = layoutIn(this.module, type);
    const fix = `use 0 to ${offsets.length - 1}`;
    return offsets[field] ?? this.refuse('out-of-range', `there is no field ${field}; ${fix}`);
  }

  // Blocks

  addBlock(paramTypes: readonly Type[] = []): Block {
    const block = this.body.addBlock();
    for (const type of paramTypes) this.body.addParam(block, type);
    return block;
  }

  addBlockParam(block: Block, type: Type): Value {
    this.blockParams(block);
    return this.body.addParam(block, type);
  }

  blockParams(block: Block): readonly Value[] {
    return (
      this.body.params[block] ??
      this.refuse('bad-handle', `${block} is not a block of this function; use its addBlock`)
    );
  }

  get currentBlock(): Block {
    return this.block;
  }

  /** Whether the current block has its terminator. */
  get isTerminated(): boolean {
    const last = this.body.last(this.block);
    return last !== 0 && hasTrait(this.body.op(last), Trait.Terminator);
  }

  /** Goes on at the end of `block`, and returns its parameters. */
  enter(block: Block): readonly Value[] {
    const params = this.blockParams(block);
    this.block = block;
    return params;
  }

  // Variables, which `finish` turns into block parameters

  variable(initial: Value): VariableId {
    const variable = (this.variableTypes.push(this.typeOf(initial)) - 1) as VariableId;
    this.set(variable, initial);
    this.body.isUnfinished = true;
    return variable;
  }

  get(variable: VariableId): Value {
    return this.emit(Op.ReadVariable, this.typeOfVariable(variable), variable);
  }

  set(variable: VariableId, value: Value): void {
    const [held, given] = [this.typeOfVariable(variable), this.typeOf(value)];
    if (given === Type.Void) {
      this.refuse('bad-handle', "this is not a value; use what this function's builder returned");
    }
    if (held !== given) {
      const cause = `the variable holds ${typeName(held)}, not ${typeName(given)}`;
      this.refuse('type-mismatch', `${cause}; convert the value`);
    }
    this.emit(Op.WriteVariable, Type.Void, variable, value);
  }

  // Structured control flow

  if(condition: Value, then: () => void, otherwise?: () => void): void {
    const [yes, join] = [this.addBlock(), this.addBlock()];
    const no = otherwise ? this.addBlock() : join;
    this.branch(condition, yes, no);
    this.fill(yes, then, join);
    if (otherwise) this.fill(no, otherwise, join);
    this.enter(join);
  }

  /** `step` runs after each trip, also one that ends with `continue`. */
  while(condition: () => Value, body: (loop: Loop) => void, step?: () => void): void {
    const header = this.addBlock();
    this.jump(header);
    this.enter(header);
    const next = step ? this.addBlock() : header;
    const exit = this.loop(condition(), body, next);
    if (step) this.fill(next, step, header);
    this.enter(exit);
  }

  /** Counts from `start` up to, but not to, `end`, as signed integers. */
  for(start: Value, end: Value, body: (index: Value, loop: Loop) => void): void {
    this.count('slt', start, end, this.int(this.typeOf(start), 1), body);
  }

  /** Goes over `count` elements, a vector of `type` at a time. `mask` has the lanes that exist. */
  forLanes(type: Type, count: Value, body: (index: Value, mask: Value, loop: Loop) => void): void {
    this.count('ult', this.int(this.module.isize, 0), count, this.lanes(type), (index, loop) =>
      body(index, this.whileLt(type, index, count), loop),
    );
  }

  /** Leaves `loop`, or the innermost one. */
  break(loop?: Loop): void {
    this.jump(this.enclosing('break', loop).exit);
  }

  continue(loop?: Loop): void {
    this.jump(this.enclosing('continue', loop).next);
  }

  /**
   * Checks the function, drops the code that cannot be reached, and makes SSA form of the
   * variables. A function with variables or structured control flow needs it.
   */
  finish(): void {
    const { body } = this;
    const faults = new FaultList();
    body.isUnfinished = false;
    new BodyChecker(body, faults).run(false);
    body.isUnfinished = faults.count > 0;
    faults.throwIfAny();
    if (body.blockCount > 1 || this.variableTypes.length > 0) {
      const flow = new ControlFlow(body);
      for (let block = ENTRY; block < body.blockCount; block++) {
        while (!flow.isReachable(block) && body.first(block)) body.remove(body.first(block));
      }
      if (this.variableTypes.length > 0) {
        warnOfStaleVariables(body);
        resolveVariables(flow, this.variableTypes);
      }
    }
    // Replacing the method spares each instruction a test.
    this.insert = () =>
      this.refuse('finished', `@${this.item.name} is finished; add its code before that`);
  }

  private refuse(code: DiagnosticCode, message: string): never {
    return fail(code, message, this.module.sources.position(this.place));
  }

  private typeOfVariable(variable: VariableId): Type {
    return (
      this.variableTypes[variable] ??
      this.refuse('bad-handle', `${variable} is not a variable of this function; make one first`)
    );
  }

  private fill(block: Block, build: () => void, next: Block): void {
    this.enter(block);
    build();
    if (!this.isTerminated) this.jump(next);
  }

  /** Builds a loop's body, which goes on at `next`, and returns the block after the loop. */
  private loop(condition: Value, body: (loop: Loop) => void, next: Block): Block {
    const [first, exit] = [this.addBlock(), this.addBlock()];
    // So that the end of an endless loop counts as unreachable.
    const isEndless = this.typeOf(condition) === Type.Bool && isAllOnes(this.body, condition);
    if (isEndless) this.jump(first);
    else this.branch(condition, first, exit);
    const loop: Loop = { kind: 'loop', next, exit };
    this.loops.push(loop);
    try {
      this.fill(first, () => body(loop), next);
    } finally {
      this.loops.pop();
    }
    return exit;
  }

  private count(
    test: 'slt' | 'ult',
    start: Value,
    end: Value,
    step: Value,
    body: (index: Value, loop: Loop) => void,
  ): void {
    const [header, next] = [this.addBlock([this.typeOf(start)]), this.addBlock()];
    const { place } = this;
    this.jump(header, [start]);
    const [index] = this.enter(header);
    const exit = this.loop(this.icmp(test, index, end), (loop) => body(index, loop), next);
    this.place = place;
    this.enter(next);
    this.jump(header, [this.add(index, step)]);
    this.enter(exit);
  }

  private enclosing(verb: string, loop = this.loops.at(-1)): Loop {
    if (loop && this.loops.includes(loop)) return loop;
    const which = loop ? 'the loop that it names' : 'any loop';
    return this.refuse('outside-loop', `${verb} is outside ${which}; move it into the loop's body`);
  }
}
