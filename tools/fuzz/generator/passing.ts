/** Gives and takes arguments and results of every kind. */
import { layoutOf } from '../../../abi/layout.js';
import { cType } from '../../../src/ir/c-types.js';
import { type Aggregate, type FieldType, Type, typeName } from '../../../src/ir/types.js';
import type { Code } from './code.js';
import { address, initialise, regionOf } from './memory.js';
import { observe } from './observe.js';
import { Effects, type Param, REGION, SHARED_ALIGN, SHARED_BYTES, type Unit } from './unit.js';
import { exact, operand } from './values.js';

export function spellParam(unit: Unit, { type, marker }: Param): string {
  const name = type === REGION ? 'ptr' : unit.types.type(type);
  return marker ? `${name} ${marker}` : name;
}

interface Leaf {
  readonly type: Type;
  readonly offset: number;
}

/** Only these keep their bytes when an aggregate is passed. A union holds its first member. */
function leavesOf(unit: Unit, type: FieldType, offset = 0): Leaf[] {
  if (typeof type === 'number') return [{ type, offset }];
  const { size, offsets = [] } = layoutOf(cType(unit.module, type), unit.module.target);
  if (type.kind === 'array') {
    return Array.from({ length: type.length }).flatMap((_, index) =>
      leavesOf(unit, type.element, offset + (index * size) / type.length),
    );
  }
  const fields = type.kind === 'union' ? type.fields.slice(0, 1) : type.fields;
  return fields.flatMap((field, index) => leavesOf(unit, field, offset + (offsets[index] ?? 0)));
}

function fill(code: Code, pointer: string, aggregate: Aggregate): void {
  for (const { type, offset } of leavesOf(code.unit, aggregate)) {
    const value = exact(code, operand(code, type, 0));
    code.emit(
      `store ${typeName(type)} ${value}, ${code.define(`ptradd ${pointer}, ${offset}`)} align(1)`,
    );
    code.charge(1);
  }
}

export function readAggregate(code: Code, pointer: string, aggregate: Aggregate): void {
  for (const { type, offset } of leavesOf(code.unit, aggregate)) {
    const place = code.define(`ptradd ${pointer}, ${offset}`);
    code.add(code.define(`load ${typeName(type)} ${place} align(1)`), type, false);
    code.charge(1);
  }
}

/** An argument or a result. */
export function give(code: Code, { type }: Param): string {
  if (typeof type === 'number') return operand(code, type, code.random.below(2)).text;
  if (type !== REGION) {
    const pointer = code.define(`stack_slot ${code.unit.types.type(type)}`);
    fill(code, pointer, type);
    return pointer;
  }
  const region = regionOf(code, SHARED_BYTES, true, SHARED_ALIGN);
  if (region) return address(code, region, SHARED_BYTES, SHARED_ALIGN);
  const pointer = code.define(`stack_slot ${SHARED_BYTES}`);
  initialise(code, pointer, SHARED_BYTES, SHARED_ALIGN);
  return pointer;
}

/** Brings what has been received into scope. */
export function take(code: Code, name: string, { type }: Param): void {
  if (typeof type === 'number') code.add(name, type);
  else if (type === REGION) {
    const isWritable = code.self.effects === Effects.Writes;
    code.regions.push({ pointer: name, size: SHARED_BYTES, align: SHARED_ALIGN, isWritable });
  } else {
    readAggregate(code, name, type);
    // The copy is this function's own.
    if (code.random.oneIn(3)) fill(code, name, type);
  }
}

/** Reads the arguments after the dots, now and then from a copy of the list. */
export function takeExtras(code: Code, extras: readonly Param[]): void {
  const newList = (): string => code.define('stack_slot 32 align(8)');
  let list = newList();
  code.emit(`va_start ${list}`);
  for (const extra of extras) {
    const { type } = extra;
    if (code.random.oneIn(6)) {
      const copy = newList();
      code.emit(`va_copy ${copy}, ${list}`);
      list = copy;
    }
    if (typeof type === 'object') {
      const copy = code.define(`stack_slot ${code.unit.types.type(type)}`);
      code.emit(`va_arg ${code.unit.types.type(type)} ${list}, ${copy}`);
      take(code, copy, extra);
    } else {
      const taken = extra.marker ? { type: Type.I32 } : extra;
      take(code, code.define(`va_arg ${spellParam(code.unit, taken)} ${list}`), taken);
    }
    code.charge(3);
  }
}

/** Returns. The hash goes in the first result if that is an i32, and otherwise to memory. */
export function finish(code: Code): void {
  const { results } = code.self;
  const known = code.values.length;
  const given = results.map((result, index) =>
    index === 0 && result.type === Type.I32 ? '' : give(code, result),
  );
  observe(
    code,
    code.values.slice(known).filter(({ isUsed }) => !isUsed),
  );
  if (results[0]?.type === Type.I32) given[0] = code.hash;
  else {
    const trail = code.define(`addr ${code.unit.name('trail')}`);
    const turned = code.define(`rotl i32 ${code.define(`load i32 ${trail}`)}, 7`);
    code.emit(`store i32 ${code.define(`add i32 ${turned}, ${code.hash}`)}, ${trail}`);
  }
  code.emit(`ret ${given.join(', ')}`.trim());
}
