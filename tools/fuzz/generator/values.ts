/** Finds or computes a value of any type. Each expression is written from its root down. */
import {
  asInteger,
  bitWidth,
  isFloat,
  isMask,
  isNative,
  isVector,
  laneBits,
  laneCount,
  laneType,
  regrouped,
  Type,
  typeName,
} from '../../../src/ir/types.js';
import type { Code, Value } from './code.js';
import { literal } from './literals.js';
import { load, regionFor } from './memory.js';
import { compute } from './operations.js';

/** A type from the program's palette. */
export function someType(code: Code): Type {
  const type = code.random.pick(code.unit.palette);
  return isNative(type) && code.self.isWidened ? Type.I32 : type;
}

export function isStorable(type: Type): boolean {
  return type !== Type.Bool && !isMask(type);
}

export function storableType(code: Code): Type {
  const type = someType(code);
  if (isStorable(type)) return type;
  return type === Type.Bool ? Type.I8 : asInteger(type);
}

/** What an instruction on `type` counts as, since a target may take it a lane at a time. */
export function weightOf(type: Type): number {
  return 1 + (laneCount(type) >> 2);
}

/** Never a literal. Up to `depth` levels of new instructions lead to it. */
export function variable(code: Code, type: Type, depth = 1): Value {
  const { random } = code;
  const known = code.values.filter((value) => value.type === type);
  let value: Value;
  if (depth > 0 && code.room > 0 && (known.length === 0 || random.oneIn(2))) {
    value = compute(code, type, depth - 1);
  } else if (known.length > 0 && !random.oneIn(12)) {
    value = random.pick(random.oneIn(2) ? known.slice(-2) : known);
  } else value = origin(code, type);
  value.isUsed = true;
  return value;
}

export function operand(code: Code, type: Type, depth = 1): Value {
  const { random } = code;
  return random.oneIn(7) ? { text: literal(random, type), type } : variable(code, type, depth);
}

/** A value that needs no other of its type: it is loaded, or spread from an i32. */
export function origin(code: Code, type: Type): Value {
  const { random } = code;
  code.charge(2);
  const region = isStorable(type) && !random.oneIn(3) && regionFor(code, type);
  if (region) return load(code, region, type);
  const words = code.values.filter((value) => value.type === Type.I32);
  const word = random.pick([code.hashValue, ...words]).text;
  return code.add(code.define(spread(code, word, type)), type, false);
}

/** The last of the instructions that make a value of `type` from the i32 `word`. */
function spread(code: Code, word: string, type: Type): string {
  const { random } = code;
  const name = typeName(type);
  const from = (other: Type): string =>
    `${typeName(other)} ${code.define(spread(code, word, other))}`;
  if (type === Type.Bool) return `icmp slt ${from(Type.I32)}, 0`;
  if (type === Type.Ptr) return `bitcast isize ${code.define(`zext i32 ${word} to isize`)} to ptr`;
  if (isMask(type)) return `icmp slt ${from(asInteger(type))}, 0`;
  if (isFloat(type)) return `sitofp ${from(isVector(type) ? asInteger(type) : Type.I8)} to ${name}`;
  if (type === Type.I32) return `rotl i32 ${word}, ${random.below(32)}`;
  if (!isVector(type)) {
    if (bitWidth(type) < 32) return `trunc i32 ${word} to ${name}`;
    const wide = code.define(`sext i32 ${word} to ${name}`);
    return `rotl ${name} ${wide}, ${random.below(laneBits(type))}`;
  }
  if (laneType(type) !== Type.I32) return `bitcast ${from(regrouped(type, Type.I32))} to ${name}`;
  return `rotl ${name} ${code.define(`splat ${name} ${word}`)}, ${code.define(`iota ${name}`)}`;
}

/** The same value with a known NaN for any other, so that its bits may be looked at. */
export function exact(code: Code, { text, type, isLoose }: Value): string {
  if (!isLoose) return text;
  const name = typeName(type);
  return code.define(
    `select ${name} ${code.define(`fcmp uno ${name} ${text}, ${text}`)}, nan, ${text}`,
  );
}

/** An integer of `type` from 0 to `mask`, which the compiler cannot know. */
export function small(code: Code, mask: number, type = 'isize'): string {
  const { random } = code;
  const source = random.pick([Type.I32, Type.I32, Type.I32, Type.I64, Type.I16]);
  const name = typeName(source);
  const masked = code.define(`and ${name} ${variable(code, source, 0).text}, ${mask}`);
  if (name === type) return masked;
  const narrows = source === Type.I64 || type === 'i8' || type === 'i16';
  return code.define(
    `${narrows ? 'trunc' : random.pick(['zext', 'sext'])} ${name} ${masked} to ${type}`,
  );
}
