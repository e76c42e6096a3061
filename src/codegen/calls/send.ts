/** The sending side of a call: a caller's arguments, and a callee's results. */

import type { Piece, ValuePlacement } from '../../../abi/types.js';
import { NO_VALUE, SCALABLE_SLOT, type Value } from '../../ir/body.js';
import { layoutIn } from '../../ir/c-types.js';
import type { InstructionBuilder } from '../../ir/instruction-builder.js';
import { type Parameter, valueTypeOf } from '../../ir/items.js';
import { Op } from '../../ir/op.js';
import { isNative, Type } from '../../ir/types.js';
import { alignUp } from '../../support/bits.js';
import {
  alignAt,
  carrierType,
  copyBytes,
  extractPart,
  integerHolding,
  loadExactly,
  toStored,
} from './pieces.js';
import { type PlacedSignature, resultsLayout } from './placed-signature.js';

const POINTER: Parameter = { type: Type.Ptr };

/** Sends one function's values. Copies end with their call, so all calls share one slot. */
export class Sender {
  private copySlot = -1;
  private copyBytesUsed = 0;

  constructor(private readonly b: InstructionBuilder) {}

  /**
   * Stores the stack arguments, and returns a value for each of `placed.argumentRegisters`. A tail
   * call overwrites the function's own arguments, so it reads all that it needs before it stores.
   */
  arguments(
    placed: PlacedSignature,
    args: readonly Value[],
    resultPointer: Value,
    isTail: boolean,
  ): Value[] {
    const { b } = this;
    const { params, placement } = placed;
    this.copyBytesUsed = 0;
    // Copies may become calls of `memcpy`, so they come before the loads into registers.
    const values = params.map((param, index) => {
      const { indirect, pieces } = placement.params[index];
      const isStaged = isTail && typeof param.type !== 'number' && pieces.some(isOnStack);
      if (indirect || isStaged) return this.copy(param, args[index], placed);
      return this.extended(param, args[index], placement.params[index]);
    });
    if (!isTail) this.storeAll(placed, values, Op.OutgoingAddress);

    const operands = placement.resultPointer ? [resultPointer] : [];
    for (const [index, value] of values.entries()) {
      const where = placement.params[index];
      this.addRegisters(operands, where.indirect ? POINTER : params[index], value, where);
    }
    if (placement.floatCountRegister) operands.push(b.int(Type.I32, placement.floatUsed));
    if (isTail) this.storeAll(placed, values, Op.IncomingAddress);
    return operands;
  }

  /** Writes the results through `pointer`, or returns a value for each `placed.resultRegisters`. */
  results(placed: PlacedSignature, values: readonly Value[], pointer: Value): Value[] {
    const { b } = this;
    const operands: Value[] = [];
    const layout = pointer === NO_VALUE ? undefined : resultsLayout(b.body.module, placed);
    for (const [index, result] of placed.results.entries()) {
      if (layout) {
        write(
          b,
          result,
          values[index],
          b.offset(pointer, layout.offsets[index]),
          placed.convention.stackAlign,
        );
      } else {
        const where = placed.placement.results[index];
        this.addRegisters(operands, result, this.extended(result, values[index], where), where);
      }
    }
    return operands;
  }

  private extended({ type }: Parameter, value: Value, { extend }: ValuePlacement): Value {
    const { b } = this;
    if (typeof type !== 'number') return value;
    if (!extend) return toStored(b, value);
    const wide = integerHolding(extend.bytes);
    return extend.extension === 'sext' ? b.sext(value, wide) : b.zext(value, wide);
  }

  private addRegisters(
    operands: Value[],
    { type }: Parameter,
    value: Value,
    { pieces, extend }: ValuePlacement,
  ): void {
    const { b } = this;
    for (const { offset, size, location } of pieces) {
      if (!('register' in location)) continue;
      const carrier = carrierType(type, location.register, size);
      if (typeof type === 'number') {
        operands.push(extend ? value : extractPart(b, value, offset, carrier));
      } else {
        const align = alignAt(layoutIn(b.body.module, type).align, offset);
        operands.push(loadExactly(b, carrier, b.offset(value, offset), size, align));
      }
    }
  }

  private storeAll(placed: PlacedSignature, values: readonly Value[], area: Op): void {
    const { b } = this;
    const { module } = b.body;
    for (const [index, value] of values.entries()) {
      const { indirect, pieces } = placed.placement.params[index];
      const piece = pieces.at(-1);
      if (!piece || !('stackOffset' in piece.location)) continue;
      const { type } = indirect ? POINTER : placed.params[index];
      const { offset, size } = piece;
      const to = b.emit(area, Type.Ptr, piece.location.stackOffset);
      const align = alignAt(placed.convention.stackAlign, piece.location.stackOffset);
      if (typeof type !== 'number') {
        const common = Math.min(align, alignAt(layoutIn(module, type).align, offset));
        copyBytes(b, to, b.offset(value, offset), size, common);
      } else if (offset === 0) {
        b.store(value, to, { align });
      } else {
        // The first words of this value are in registers.
        const word = module.target.pointerBytes;
        for (let at = 0; at < size; at += word) {
          b.store(extractPart(b, value, offset + at, module.isize), b.offset(to, at));
        }
      }
    }
  }

  /** The address of a fresh copy. Windows wants it aligned as the stack is. */
  private copy(param: Parameter, value: Value, { convention }: PlacedSignature): Value {
    const { b } = this;
    const { slots, module } = b.body;
    if (isNative(valueTypeOf(param))) {
      const own = b.emit(Op.StackSlot, Type.Ptr, slots.push(SCALABLE_SLOT) - 1);
      write(b, param, value, own);
      return own;
    }
    const layout = layoutIn(module, param.type);
    const align = Math.max(layout.align, convention.stackAlign);
    const offset = alignUp(this.copyBytesUsed, align);
    this.copyBytesUsed = offset + layout.size;
    if (this.copySlot < 0) this.copySlot = slots.push({ size: 1, align }) - 1;
    const slot = slots[this.copySlot];
    slots[this.copySlot] = {
      size: Math.max(slot.size, this.copyBytesUsed),
      align: Math.max(slot.align, align),
    };
    const address = b.offset(b.emit(Op.StackSlot, Type.Ptr, this.copySlot), offset);
    write(b, param, value, address);
    return address;
  }
}

function isOnStack({ location }: Piece): boolean {
  return 'stackOffset' in location;
}

/** Stores a value, or copies the aggregate that it points to. */
export function write(
  b: InstructionBuilder,
  { type }: Parameter,
  value: Value,
  to: Value,
  alignLimit = Infinity,
): void {
  const { size, align: own } = layoutIn(b.body.module, type);
  const align = Math.min(own, alignLimit);
  if (typeof type === 'number') b.store(toStored(b, value), to, { align });
  else copyBytes(b, to, value, size, align);
}
