/** `va_start`, `va_arg` and `va_copy` as straight-line code, from a convention's `vaList`. */

import type { PointerVaList, StructVaList } from '../../../abi/convention.js';
import { type ExtraRule, extraRule } from '../../../abi/place.js';
import type { AbiRegister } from '../../../abi/types.js';
import type { Value } from '../../ir/body.js';
import { cType, layoutIn } from '../../ir/c-types.js';
import type { InstructionBuilder } from '../../ir/instruction-builder.js';
import type { Parameter } from '../../ir/items.js';
import { Op } from '../../ir/op.js';
import { type Aggregate, Type, vectorOf } from '../../ir/types.js';
import { alignUp } from '../../support/bits.js';
import type { CallPlan } from './call-plan.js';
import { alignAt, copyBytes } from './pieces.js';
import type { PlacedSignature } from './placed-signature.js';
import { incomingAddress, type RegisterSource, read } from './receive.js';

/** A struct `va_list` finds each float register in this many bytes. */
const FLOAT_SLOT = 16;

/** The lists that a function reads may be another's: they need only its convention. */
export class Varargs {
  private readonly word: number;
  /** The stack slot with the general registers and then the float ones, for a struct `va_list`. */
  private saveSlot = -1;

  constructor(
    private readonly b: InstructionBuilder,
    private readonly own: PlacedSignature,
  ) {
    this.word = own.target.pointerBytes;
  }

  /** Stores the argument registers that the fixed parameters left over. */
  saveRegisters(source: RegisterSource, plan: CallPlan): void {
    const { b, word } = this;
    const { module, slots, item } = b.body;
    const { convention, placement } = this.own;
    const { general, float } = convention.arguments;
    const { vaList } = convention;
    const save = (registers: readonly AbiRegister[], type: Type, address: Value): void => {
      const size = module.sizeOf(type);
      for (const [index, register] of registers.entries()) {
        b.store(source(register, type), b.offset(address, index * size), { align: size });
      }
    };

    const generalLeft = general.slice(placement.generalUsed);
    if (vaList.kind === 'pointer') {
      if (vaList.registersAt === undefined) return;
      const start = this.firstExtra(vaList);
      plan.varargBytes = alignUp(Math.max(-start, 0), convention.stackAlign);
      save(generalLeft, module.isize, incomingAddress(b, start));
      return;
    }
    const generalEnd = general.length * word;
    const size = generalEnd + float.length * FLOAT_SLOT;
    this.saveSlot = slots.push({ size, align: FLOAT_SLOT }) - 1;
    save(generalLeft, module.isize, this.saved(placement.generalUsed * word));
    const feature = convention.floatFeatures[FLOAT_SLOT];
    if (feature && !module.featuresOf(item.signature).has(feature)) return;
    const floatStart = this.saved(generalEnd + placement.floatUsed * FLOAT_SLOT);
    save(float.slice(placement.floatUsed), vectorOf(Type.I64, 2), floatStart);
  }

  start(list: Value): void {
    const { b, word } = this;
    const { convention, placement } = this.own;
    const { vaList } = convention;
    const stack = vaList.kind === 'pointer' ? this.firstExtra(vaList) : placement.stackBytes;
    b.store(incomingAddress(b, stack), b.offset(list, vaList.stackField));
    if (vaList.kind === 'pointer') return;

    let areaEnd = 0;
    for (const file of ['general', 'float'] as const) {
      const { baseField, positionField, end } = vaList[file];
      const count = convention.arguments[file].length;
      const [slot, used] =
        file === 'general' ? [word, placement.generalUsed] : [FLOAT_SLOT, placement.floatUsed];
      areaEnd += count * slot;
      b.store(b.int(Type.I32, end - (count - used) * slot), b.offset(list, positionField));
      const isShared = file === 'float' && baseField === vaList.general.baseField;
      if (!isShared) b.store(this.saved(areaEnd - end), b.offset(list, baseField));
    }
  }

  next(type: Type, list: Value): Value {
    const rule = this.ruleFor(type);
    const [address] = this.advance(list, type, rule);
    if (rule.first.indirect)
      return read(this.b, { type }, this.b.load(Type.Ptr, address), this.word);
    const { align } = layoutIn(this.b.body.module, type);
    return this.b.load(type, address, { align: Math.min(align, this.word) });
  }

  nextInto(type: Aggregate, list: Value, to: Value): void {
    const { b, word } = this;
    const { size, align } = layoutIn(b.body.module, type);
    const rule = this.ruleFor(type);
    const { indirect, pieces } = rule.first;
    if (pieces.length === 0) return;
    const addresses = this.advance(list, type, rule);
    if (indirect) {
      copyBytes(b, to, b.load(Type.Ptr, addresses[0]), size, Math.min(align, word));
      return;
    }
    for (const [index, { offset, size }] of pieces.entries()) {
      const common = alignAt(Math.min(align, word), offset);
      copyBytes(b, b.offset(to, offset), addresses[index], size, common);
    }
  }

  copy(to: Value, from: Value): void {
    copyBytes(this.b, to, from, this.own.convention.vaList.size, this.word);
  }

  private ruleFor(type: Parameter['type']): ExtraRule {
    const { module } = this.b.body;
    const { target, abi } = this.own;
    return extraRule({ type: cType(module, type) }, target, target.features, abi);
  }

  /** Moves the list past one argument, and gives the address of each piece of `rule.first`. */
  private advance(list: Value, type: Parameter['type'], rule: ExtraRule): Value[] {
    const { b } = this;
    const { vaList } = this.own.convention;
    const { indirect, pieces } = rule.first;
    const { size } = layoutIn(b.body.module, indirect ? Type.Ptr : type);
    const stackField = b.offset(list, vaList.stackField);
    const stack = b.load(Type.Ptr, stackField);
    const start = this.alignPointer(stack, rule.stackAlign);
    let stackAfter = b.offset(start, alignUp(size, this.word));
    let addresses = pieces.map(({ offset }) => b.offset(start, offset));
    if (vaList.kind === 'struct' && 'register' in pieces[0].location) {
      const [fits, saved] = this.takeSaved(vaList, list, rule);
      addresses = addresses.map((onStack, index) => b.select(fits, saved[index], onStack));
      stackAfter = b.select(fits, stack, stackAfter);
    }
    b.store(stackAfter, stackField);
    return addresses;
  }

  /** Takes a saved register for each piece if all fit. Gives whether so, and their addresses. */
  private takeSaved(vaList: StructVaList, list: Value, rule: ExtraRule): [Value, Value[]] {
    const { b, word } = this;
    const int = (value: number): Value => b.int(Type.I32, value);
    const files = rule.first.pieces.map(({ location }) =>
      'register' in location && location.register.file === 'float' ? 'float' : 'general',
    );
    const addresses: Value[] = [];
    const moves = [...new Set(files)].map((file) => {
      const { baseField, positionField, end } = vaList[file];
      const field = b.offset(list, positionField);
      const before = b.load(Type.I32, field);
      const start = rule.startsEven ? b.and(b.add(before, int(word)), int(-2 * word)) : before;
      const base = b.load(Type.Ptr, b.offset(list, baseField));
      const first = b.ptradd(base, b.sext(start, b.body.module.isize));
      let taken = 0;
      for (const [index, own] of files.entries()) {
        if (own !== file) continue;
        addresses[index] = b.offset(first, taken);
        taken += file === 'general' ? word : FLOAT_SLOT;
      }
      const after = b.add(start, int(taken));
      const otherwise = vaList.usesUpRegisters ? int(end) : before;
      return { field, after, otherwise, fits: b.icmp('sle', after, int(end)) };
    });
    const allFit = moves.map(({ fits }) => fits).reduce((one, other) => b.and(one, other));
    for (const move of moves) b.store(b.select(allFit, move.after, move.otherwise), move.field);
    return [allFit, addresses];
  }

  private firstExtra({ registersAt }: PointerVaList): number {
    const { convention, placement } = this.own;
    const isSaved = placement.generalUsed < convention.arguments.general.length;
    return registersAt !== undefined && isSaved
      ? registersAt + placement.generalUsed * this.word
      : placement.stackBytes;
  }

  private saved(offset: number): Value {
    return this.b.offset(this.b.emit(Op.StackSlot, Type.Ptr, this.saveSlot), offset);
  }

  private alignPointer(pointer: Value, align: number): Value {
    if (align <= this.word) return pointer;
    const { b } = this;
    const { isize } = b.body.module;
    return b.ptradd(pointer, b.and(b.neg(b.bitcast(pointer, isize)), b.int(isize, align - 1)));
  }
}
