/** The receiving side of a call: a callee's parameters, and a caller's results. */

import type { AbiRegister, Piece, ValuePlacement } from '../../../abi/types.js';
import type { Value } from '../../ir/body.js';
import { layoutIn } from '../../ir/c-types.js';
import type { InstructionBuilder } from '../../ir/instruction-builder.js';
import type { Parameter } from '../../ir/items.js';
import { Op } from '../../ir/op.js';
import { type Aggregate, Type } from '../../ir/types.js';
import { alignUp } from '../../support/bits.js';
import {
  alignAt,
  arrivalType,
  carrierType,
  copyBytes,
  fromStored,
  joinParts,
  type Part,
  storedType,
} from './pieces.js';
import type { PlacedSignature } from './placed-signature.js';

/** Gives the value that has arrived in `register`. It is asked once for each, in order. */
export type RegisterSource = (register: AbiRegister, type: Type) => Value;

/** Rebuilds values from their places. An aggregate becomes the address of a copy of its own. */
export class Receiver {
  constructor(
    private readonly b: InstructionBuilder,
    private readonly placed: PlacedSignature,
    private readonly source: RegisterSource,
  ) {}

  receive(param: Parameter, { indirect, pieces }: ValuePlacement): Value {
    const { type } = param;
    if (indirect) return this.referred(param, this.primitive({ type: Type.Ptr }, Type.Ptr, pieces));
    return typeof type === 'number'
      ? this.primitive(param, type, pieces)
      : this.aggregate(param, type, pieces);
  }

  /** gcc aligns its copies no further than the stack, so a type that needs more is copied again. */
  private referred(param: Parameter, address: Value): Value {
    const { b } = this;
    const { stackAlign } = this.placed.convention;
    const { size, align } = layoutIn(b.body.module, param.type);
    if (typeof param.type === 'number' || align <= stackAlign)
      return read(b, param, address, stackAlign);
    const copy = b.stackSlot(Math.max(size, 1), align);
    copyBytes(b, copy, address, size, stackAlign);
    return copy;
  }

  private primitive(param: Parameter, type: Type, pieces: readonly Piece[]): Value {
    const { b } = this;
    const { module } = b.body;
    const stored = storedType(type);
    const parts: Part[] = [];
    for (const { offset, size, location } of pieces) {
      // A second piece at the start repeats the first.
      if (offset === 0 && parts.length > 0) break;
      if ('register' in location) {
        parts.push({ value: this.register(param, location.register, size), offset });
      } else if (offset === 0) {
        parts.push({ value: this.loadIncoming(stored, location.stackOffset), offset });
      } else {
        for (let at = 0; at < size; at += module.target.pointerBytes) {
          const value = this.loadIncoming(module.isize, location.stackOffset + at);
          parts.push({ value, offset: offset + at });
        }
      }
    }
    return fromStored(b, joinParts(b, stored, parts), type);
  }

  private aggregate(param: Parameter, type: Aggregate, pieces: readonly Piece[]): Value {
    const { b, placed } = this;
    const { module } = b.body;
    const layout = layoutIn(module, type);
    const first = pieces.at(0)?.location;
    if (first && 'stackOffset' in first) {
      const isAligned = alignAt(placed.placement.stackAlign, first.stackOffset) >= layout.align;
      if (isAligned) return incomingAddress(b, first.stackOffset);
    }

    // The copy is padded to whole words, so that an odd-sized last piece takes one store.
    const word = module.target.pointerBytes;
    const slotAlign = Math.max(layout.align, word);
    const copy = b.stackSlot(alignUp(Math.max(layout.size, 1), word), slotAlign);
    for (const { offset, size, location } of pieces) {
      const align = alignAt(slotAlign, offset);
      const to = b.offset(copy, offset);
      if ('register' in location) {
        b.store(this.register(param, location.register, size), to, { align });
      } else {
        const common = Math.min(align, this.incomingAlign(location.stackOffset));
        copyBytes(b, to, incomingAddress(b, location.stackOffset), size, common);
      }
    }
    return copy;
  }

  private register(param: Parameter, register: AbiRegister, size: number): Value {
    const type = carrierType(param.type, register, size);
    const arrival = arrivalType(this.placed.convention, param, register, size);
    const value = this.source(register, arrival);
    return arrival === type ? value : this.b.trunc(value, type);
  }

  private loadIncoming(type: Type, offset: number): Value {
    const { b } = this;
    return b.load(type, incomingAddress(b, offset), { align: this.incomingAlign(offset) });
  }

  private incomingAlign(offset: number): number {
    return alignAt(this.placed.convention.stackAlign, offset);
  }
}

export function incomingAddress(b: InstructionBuilder, offset: number): Value {
  return b.emit(Op.IncomingAddress, Type.Ptr, offset);
}

/** The value that lies at `address`, which for an aggregate is the address itself. */
export function read(
  b: InstructionBuilder,
  { type }: Parameter,
  address: Value,
  alignLimit = Infinity,
): Value {
  if (typeof type !== 'number') return address;
  const align = Math.min(layoutIn(b.body.module, type).align, alignLimit);
  return fromStored(b, b.load(storedType(type), address, { align }), type);
}
