import type { Rule } from '../../isa/arguments.js';
import { fail } from '../diagnostics.js';
import { ORDERINGS, type Ordering, UPDATES, type Update } from '../ir/access.js';
import { ACCESS_OPTIONS, CALL_OPTIONS, COPY_OPTIONS } from '../ir/arguments.js';
import type { Value as ValueId } from '../ir/body.js';
import type { AccessOptions, CallOptions, CopyOptions } from '../ir/instruction-builder.js';
import type { DataItem, Item } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { Op } from '../ir/op.js';
import { asInteger, maskFor } from '../ir/types.js';
import { checkAlignment } from '../ir/verifier/signatures.js';
import { checkField, type DataType, layoutOf, type Struct } from './data-types.js';
import { checkChoice, checkString, describe } from './describe.js';
import {
  type Among,
  type Atomic,
  type IntegersLike,
  type MaskFor,
  nameOf,
  type Storable,
  type TypeName,
  type Vector,
  type WithLanes,
} from './type-names.js';
import type { Operand, Value } from './values.js';
import { VectorBuilder } from './vectors.js';

type Address = Operand<'ptr'>;
type Size = Operand<'isize'>;
type FieldOf<S extends Struct> = keyof S['fields'] & string;
type ValueFieldOf<S extends Struct> = {
  [Name in FieldOf<S>]: [Extract<S['fields'][Name], string>] extends [never] ? never : Name;
}[FieldOf<S>];
type HeldIn<S extends Struct, Name extends FieldOf<S>> = Extract<S['fields'][Name], TypeName>;

const strings = new WeakMap<Module, Map<string, DataItem>>();

function checkAlign(align: number): number {
  checkAlignment(typeof align === 'number' ? align : Number.NaN);
  return align;
}

/** The builder's addresses and accesses. As in the text form, a stored value comes first. */
export class MemoryBuilder extends VectorBuilder {
  /** The address of a function or data item. */
  addr(item: Item, options?: Pick<CallOptions, 'unchecked'>): Value<'ptr'> {
    this.writer.check('addr', options, CALL_OPTIONS);
    return this.writer.wrap(this.writer.addr(this.ownItem(item), options));
  }

  /** The address of constant UTF-8 text, with a zero after it. */
  string(text: string): Value<'ptr'> {
    const { module } = this.writer;
    this.writer.checkOpen();
    const known = strings.get(module) ?? new Map<string, DataItem>();
    if (!known.has(checkString(text))) {
      const bytes = new TextEncoder().encode(`${text}\0`);
      const name = module.unusedName(`swage.string.${known.size}`);
      strings.set(module, known.set(text, module.addData(name, [{ kind: 'bytes', bytes }])));
    }
    return this.addr(known.get(text) as DataItem);
  }

  ptradd(pointer: Address, bytes: Size): Value<'ptr'> {
    const w = this.writer;
    return w.wrap(w.ptradd(this.address(pointer), w.operand(bytes, 'isize')));
  }

  /** The address of `base[index]`, in an array of `type`. */
  element(type: DataType, base: Address, index: Size): Value<'ptr'> {
    const w = this.writer;
    const { size } = layoutOf(w.module, type);
    const offset = w.mul(w.operand(index, 'isize'), w.int(w.module.isize, size));
    return w.wrap(w.ptradd(this.address(base), offset));
  }

  /** The address of a field of the struct or union at `base`. */
  field<S extends Struct>(type: S, base: Address, name: FieldOf<S>): Value<'ptr'> {
    const w = this.writer;
    checkField(type, name);
    return w.wrap(w.offset(this.address(base), layoutOf<Struct>(w.module, type).offsets[name]));
  }

  loadField<S extends Struct, Name extends ValueFieldOf<S>>(
    type: S,
    base: Address,
    name: Name,
  ): Value<HeldIn<S, Name>>;
  loadField(type: Struct, base: Address, name: string): Value {
    const [held, access] = this.fieldAccess(type, name);
    const address = this.field(type, base, name);
    if (held === 'bool') return this.trunc(this.load('i8', address), 'bool');
    return this.load(held, address, access);
  }

  storeField<S extends Struct, Name extends ValueFieldOf<S>>(
    value: Operand<HeldIn<NoInfer<S>, NoInfer<Name>>>,
    type: S,
    base: Address,
    name: Name,
  ): void;
  storeField(value: Operand, type: Struct, base: Address, name: string): void {
    const w = this.writer;
    const [held, access] = this.fieldAccess(type, name);
    const stored: Value = w.wrap(w.operand(value, held));
    const address = this.field(type, base, name);
    this.store(held === 'bool' ? this.zext(stored, 'i8') : stored, address, access);
  }

  load<T extends TypeName>(
    type: Among<T, Storable>,
    address: Address,
    options?: AccessOptions,
  ): Value<T> {
    const w = this.writer;
    return w.wrap(w.load(w.type(type), this.address(address), this.access(options)), type);
  }

  store(value: Value<Storable>, address: Address, options?: AccessOptions): void {
    this.writer.store(this.writer.id(value), this.address(address), this.access(options));
  }

  /** Lanes that are off read as 0, and touch no memory. */
  loadMasked<T extends TypeName>(
    type: Among<T, Vector>,
    address: Address,
    mask: Operand<MaskFor<NoInfer<T>>>,
  ): Value<T> {
    const w = this.writer;
    const on = this.maskOperand(Op.LoadMasked, type, mask);
    return w.wrap(w.loadMasked(w.type(type), this.address(address), on));
  }

  storeMasked<T extends Vector>(
    value: Value<T>,
    address: Address,
    mask: Operand<MaskFor<NoInfer<T>>>,
  ): void {
    const w = this.writer;
    const on = this.maskOperand(Op.StoreMasked, w.value(value).type, mask);
    w.storeMasked(w.id(value), this.address(address), on);
  }

  /** `indices` are signed, as wide as the lanes, and count lanes. */
  gather<T extends TypeName>(
    type: Among<T, WithLanes<`${'i' | 'f'}${32 | 64}`>>,
    base: Address,
    indices: Operand<IntegersLike<NoInfer<T>>>,
    mask: Operand<MaskFor<NoInfer<T>>>,
  ): Value<T> {
    const w = this.writer;
    const on = this.maskOperand(Op.Gather, type, mask);
    const lanes = w.operand(indices, nameOf(asInteger(w.type(type))));
    return w.wrap(w.gather(w.type(type), this.address(base), lanes, on));
  }

  memcpy(to: Address, from: Address, size: Size, options?: CopyOptions): void {
    const access = this.access(options, COPY_OPTIONS);
    this.writer.memcpy(this.address(to), this.address(from), this.size(size), access);
  }

  memmove(to: Address, from: Address, size: Size, options?: AccessOptions): void {
    const access = this.access(options);
    this.writer.memmove(this.address(to), this.address(from), this.size(size), access);
  }

  memset(to: Address, byte: Operand<'i8'>, size: Size, options?: CopyOptions): void {
    const w = this.writer;
    const access = this.access(options, COPY_OPTIONS);
    w.memset(this.address(to), w.operand(byte, 'i8'), this.size(size), access);
  }

  atomicLoad<T extends TypeName>(
    ordering: Ordering,
    type: Among<T, Atomic>,
    address: Address,
  ): Value<T> {
    const w = this.writer;
    checkChoice(ordering, ORDERINGS);
    return w.wrap(w.atomicLoad(ordering, w.type(type), this.address(address)), type);
  }

  atomicStore(ordering: Ordering, value: Value<Atomic>, address: Address): void {
    const w = this.writer;
    w.atomicStore(checkChoice(ordering, ORDERINGS), w.id(value), this.address(address));
  }

  /** Gives the old value. */
  atomicRmw<T extends Atomic>(
    update: Update,
    ordering: Ordering,
    address: Address,
    value: Value<T>,
  ): Value<T> {
    const w = this.writer;
    checkChoice(update, UPDATES);
    checkChoice(ordering, ORDERINGS);
    return w.wrap(w.atomicRmw(update, ordering, this.address(address), w.id(value)), value.type);
  }

  /** It has stored if its result equals `expected`. */
  cmpxchg<T extends Atomic>(
    ordering: Ordering,
    address: Address,
    expected: Value<T>,
    value: Operand<NoInfer<T>>,
  ): Value<T> {
    const w = this.writer;
    checkChoice(ordering, ORDERINGS);
    const old = w.cmpxchg(
      ordering,
      this.address(address),
      ...this.pair(Op.Cmpxchg, expected, value),
    );
    return w.wrap(old, w.model(expected, value).type);
  }

  fence(ordering: Ordering): void {
    this.writer.fence(checkChoice(ordering, ORDERINGS));
  }

  /** No access moves across it. It takes no instruction, and does not order the CPU's accesses. */
  barrier(): void {
    this.writer.barrier();
  }

  debugTrap(): void {
    this.writer.debugTrap();
  }

  /** Room for a `type`: the same bytes each time that it runs in one call of the function. */
  stackSlot(type: DataType, align?: number): Value<'ptr'> {
    const w = this.writer;
    const layout = layoutOf(w.module, type);
    return w.wrap(w.stackSlot(layout.size, Math.max(layout.align, checkAlign(align ?? 1))));
  }

  stackAlloc(size: Size, align?: number): Value<'ptr'> {
    return this.writer.wrap(this.writer.stackAlloc(this.size(size), checkAlign(align ?? 16)));
  }

  stackSave(): Value<'ptr'> {
    return this.writer.wrap(this.writer.stackSave());
  }

  stackRestore(mark: Value<'ptr'>): void {
    this.writer.stackRestore(this.writer.id(mark));
  }

  /** @internal */
  protected address(pointer: unknown): ValueId {
    return this.writer.operand(pointer, 'ptr');
  }

  /** @internal */
  protected ownItem<T extends Item>(item: T): T {
    const index = item?.index;
    if (typeof index === 'number' && this.writer.module.items[index] === item) return item;
    const what = typeof index === 'number' ? `@${item.name}` : describe(item);
    return fail('bad-handle', `${what} is not an item of this module; declare it here`);
  }

  private access(options?: CopyOptions, rule?: Rule): CopyOptions | undefined {
    this.writer.check('an access', options, rule ?? ACCESS_OPTIONS);
    if (options?.align !== undefined) checkAlign(options.align);
    return options;
  }

  private size(size: Size): ValueId {
    return this.writer.operand(size, 'isize');
  }

  private maskOperand(op: Op, type: unknown, mask: unknown): ValueId {
    return this.writer.operand(mask, nameOf(maskFor(this.typeFor(op, type))));
  }

  private fieldAccess(type: Struct, name: string): [TypeName, AccessOptions] {
    const held = checkField(type, name);
    if (typeof held === 'string') return [held, type.packed ? { align: 1 } : {}];
    return fail('type-mismatch', `the field ${name} is no value; take its address with field`);
  }
}
