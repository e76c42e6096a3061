import type { Rule } from '../../isa/arguments.js';
import { isVolatile } from '../ir/access.js';
import type { Block, Value as ValueId } from '../ir/body.js';
import { FunctionBuilder } from '../ir/builder.js';
import type { Destination } from '../ir/instruction-builder.js';
import type { DataItem, Item } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { Op } from '../ir/op.js';
import { hasTrait, Trait } from '../ir/operations.js';
import { isFloat, isMask, isNative, isVector, laneBits, laneCount, Type } from '../ir/types.js';
import { checkInstruction } from '../ir/verifier/instructions.js';
import { checkOperandType } from '../ir/verifier/type-rules.js';
import { twoTo } from '../support/bits.js';
import { fail } from '../support/diagnostics.js';
import { checkIndex, checkRecord, checkString, describe } from './describe.js';
import { nameOf, resolveType, type TypeName } from './type-names.js';
import {
  type Label,
  LabelHandle,
  type Value,
  ValueHandle,
  VariableHandle,
  type Way,
} from './values.js';

const LITERALS = ['number', 'bigint', 'boolean'];

const strings = new WeakMap<Module, Map<string, DataItem>>();

/** Fits where any value is wanted, so that an operation's own signature says what it gives. */
export type AnyValue = Value<never>;

/**
 * What lies under a `Builder`: it verifies each instruction as it is added, and turns the front
 * end's handles and literals into the IR's.
 */
export class Writer extends FunctionBuilder {
  isClosed = false;

  type(name: unknown): Type {
    return resolveType(this.module, name);
  }

  /** The type of that name, if `op` works on it. */
  typeFor(op: Op, name: unknown): Type {
    const type = this.type(name);
    checkOperandType(op, type);
    return type;
  }

  /** `name` tells an `isize` from the integer that it is on this target. */
  wrap(id: ValueId, name: TypeName = nameOf(this.typeOf(id))): AnyValue {
    return new ValueHandle(this, id, name) as unknown as AnyValue;
  }

  /** A value, never a literal. */
  value(given: unknown): ValueHandle {
    if (given instanceof ValueHandle) return this.own(given, 'value');
    if (given instanceof VariableHandle) {
      fail('bad-operand', 'a variable is not a value; read it with its get()');
    }
    const isLiteral = LITERALS.includes(typeof given);
    const [cause, fix] = isLiteral
      ? ['has no type here', "give it one, as in literal('i32', 1)"]
      : ['is not a value', 'pass what the builder returned'];
    return fail('bad-operand', `${describe(given)} ${cause}; ${fix}`);
  }

  id(given: unknown): ValueId {
    return this.value(given).id as ValueId;
  }

  /** The first value among the arguments at `positions`, which share a type. */
  model(args: readonly unknown[], positions: readonly number[]): ValueHandle {
    for (const at of positions) if (typeof args[at] === 'object') return this.value(args[at]);
    return this.value(args[positions[0]]);
  }

  /** A value or a literal of type `name`. */
  operand(given: unknown, name: TypeName): ValueId {
    if (given instanceof ValueHandle && given.type === name) return this.id(given);
    const type = this.type(name);
    if (typeof given === 'object' || given === undefined) {
      const { id, type: found } = this.value(given);
      if (this.typeOf(id as ValueId) === type) return id as ValueId;
      fail('type-mismatch', `this needs ${name}, but the value is ${found}; convert it`);
    }
    const lane = this.lane(given, name);
    return isFloat(type) ? this.float(type, lane as number) : this.int(type, lane);
  }

  /** One lane of a literal, which must fit as signed or as unsigned. */
  lane(given: unknown, name: TypeName): number | bigint {
    const type = this.type(name);
    const refuse = (fix: string): never =>
      fail('bad-literal', `${describe(given)} is not a literal of ${name}; use ${fix}`);
    if (isFloat(type)) return typeof given === 'number' ? given : refuse('a number');
    if (type === Type.Bool || isMask(type)) {
      const isTruth = typeof given === 'boolean' || given === 0 || given === 1;
      return isTruth ? -Number(given) : refuse('true or false');
    }
    const bits = laneBits(this.module.integerFor(type));
    const integer = given as number | bigint;
    const isExact = typeof given === 'bigint' || Number.isSafeInteger(given);
    if (isExact && integer >= -twoTo(bits - 1) && integer < twoTo(bits)) return integer;
    return refuse(`an integer of ${bits} bits${bits > 32 ? ', as a bigint if it is large' : ''}`);
  }

  /** One literal for all lanes, or one for each. */
  literal(given: unknown, name: TypeName): ValueId {
    if (!Array.isArray(given)) return this.operand(given, name);
    const type = this.type(name);
    if (!isVector(type) || isNative(type) || given.length !== laneCount(type)) {
      const cause = `${name} does not have ${given.length} lanes`;
      fail('wrong-count', `${cause}; give one literal for all, or one for each of a fixed vector`);
    }
    const lanes = Array.from(given, (lane) => this.lane(lane, name));
    return this.vector(type, lanes);
  }

  /** The module's one copy of `text`. */
  string(text: string): DataItem {
    const { module } = this;
    this.checkOpen();
    const known = strings.get(module) ?? new Map<string, DataItem>();
    if (!known.has(checkString(text))) {
      const bytes = new TextEncoder().encode(`${text}\0`);
      const name = module.unusedName(`swage.string.${known.size}`);
      strings.set(module, known.set(text, module.addData(name, [{ kind: 'bytes', bytes }])));
    }
    return known.get(text) as DataItem;
  }

  ownItem<T extends Item>(item: T): T {
    const index = item?.index;
    if (typeof index === 'number' && this.module.items[index] === item) return item;
    const what = typeof index === 'number' ? `@${item.name}` : describe(item);
    return fail('bad-handle', `${what} is not an item of this module; declare it here`);
  }

  destination(way: Way): Destination {
    if (!('label' in checkRecord(way, 'a label'))) return this.label(way as Label);
    const { label, weight } = way as Exclude<Way, Label>;
    return { block: this.label(label), weight: checkIndex(weight, 2 ** 53, 'weight') };
  }

  label(given: Label): Block {
    if (given instanceof LabelHandle) return this.own(given, 'label').id as Block;
    return fail('bad-operand', `${describe(given)} is not a label; make one with label()`);
  }

  checkOpen(): void {
    if (!this.isClosed) return;
    const cause = `@${this.item.name} is finished`;
    fail('finished', `${cause}; use its builder only within define, and not after an await`);
  }

  check(callee: string, options: unknown, rule: Rule): void {
    if (options !== undefined) this.module.check(callee, 'options', options, rule);
  }

  /** Runs a callback of `method`, and warns if it seems to expect that its result goes somewhere. */
  build<Args extends unknown[]>(
    method: string,
    callback: (...args: Args) => unknown,
    ...args: Args
  ): void {
    const before = this.body.valueCount;
    const returned = callback(...args);
    // As in `() => hasElse && buildElse()`.
    if (returned === undefined || returned === false) return;
    // A number after other steps is likely to be that of something like `push`.
    const isLone = LITERALS.includes(typeof returned) && this.body.valueCount === before;
    const problem =
      returned instanceof Promise
        ? 'is async, so what follows its await is lost; build it at once'
        : (isLone || [returned].flat().some((it) => this.isIdle(it))) &&
          'returns a value, which is lost; set a variable, or use ret or select';
    if (!problem) return;
    const message = `in @${this.item.name}: the callback of ${method} ${problem}`;
    this.module.warn('ignored-argument', message, this.place);
  }

  protected override insert(node: ValueId): ValueId {
    this.checkOpen();
    checkInstruction(this.body, node);
    // As in any language, code may follow a return. Nothing reaches it.
    if (this.isTerminated) this.enter(this.addBlock());
    return super.insert(node);
  }

  /** Whether it is a value that was made for its own sake, unlike that of a call. */
  private isIdle(given: unknown): boolean {
    if (!(given instanceof ValueHandle) || given.owner !== this) return false;
    const node = given.id as ValueId;
    const op = this.body.op(node);
    if (op === Op.Load) return !isVolatile(this.body.aux(node));
    return op !== Op.Result && !hasTrait(op, Trait.Effect);
  }

  private own<T extends ValueHandle | LabelHandle>(handle: T, noun: string): T {
    if (handle.owner === this) return handle;
    const [home, here] = [(handle.owner as Writer).item.name, this.item.name];
    return fail('bad-handle', `this ${noun} belongs to @${home}; use only those of @${here}`);
  }
}
