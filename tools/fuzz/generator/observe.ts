/** Folds values into the hash, so that a wrong bit in any of them shows in the result. */
import {
  asInteger,
  bitWidth,
  isFloat,
  isMask,
  isVector,
  laneType,
  regrouped,
  Type,
  typeName,
} from '../../../src/ir/types.js';
import type { Code, Mark, Value } from './code.js';
import { exact } from './values.js';

/** One step on the way from any type to i32. */
function narrower(code: Code, value: Value): Value {
  const { text, type } = value;
  const name = typeName(type);
  const convert = (op: string, to: Type, from = text): Value => ({
    text: code.define(`${op} ${name} ${from} to ${typeName(to)}`),
    type: to,
  });
  if (isFloat(type)) return convert('bitcast', asInteger(type), exact(code, value));
  if (isMask(type)) return convert('sext', asInteger(type));
  if (type === Type.Ptr) {
    const address = code.define(`bitcast ptr ${text} to isize`);
    return { text: code.define(`zext isize ${address} to i64`), type: Type.I64 };
  }
  if (isVector(type)) {
    if (laneType(type) !== Type.I32) return convert('bitcast', regrouped(type, Type.I32));
    // So that the order of the lanes counts.
    const turned = code.define(`rotl ${name} ${text}, ${code.define(`iota ${name}`)}`);
    return { text: code.define(`reduce_add ${name} ${turned}`), type: Type.I32 };
  }
  if (bitWidth(type) < 32) return convert(code.random.pick(['sext', 'zext']), Type.I32);
  const high = code.define(`lshr ${name} ${text}, ${bitWidth(type) / 2}`);
  const tripled = code.define(`add ${name} ${high}, ${code.define(`shl ${name} ${high}, 1`)}`);
  return convert('trunc', type - 1, code.define(`add ${name} ${text}, ${tripled}`));
}

/** Integers of one type are summed first, which takes fewer instructions. */
export function observe(code: Code, values: readonly Value[]): void {
  const sums = new Map<Type, string>();
  for (const given of values) {
    given.isUsed = true;
    let value = given;
    while (
      isFloat(value.type) ||
      isMask(value.type) ||
      value.type === Type.Ptr ||
      value.type === Type.Bool
    ) {
      value = narrower(code, value);
    }
    const { text, type } = value;
    const sum = sums.get(type);
    sums.set(type, sum ? code.define(`sub ${typeName(type)} ${text}, ${sum}`) : text);
    code.charge(1);
  }
  for (const [type, text] of sums) {
    let value: Value = { text, type };
    while (value.type !== Type.I32) value = narrower(code, value);
    code.hash = code.define(`add i32 ${code.define(`rotl i32 ${code.hash}, 5`)}, ${value.text}`);
    code.charge(isVector(type) ? 6 : 2);
  }
}

/** Observes what has come into scope since `mark` and has no use, and a little of the rest. */
export function observeSince(code: Code, mark: Mark): void {
  const recent = code.values.slice(mark.values);
  observe(
    code,
    recent.filter(({ isUsed }) => code.random.oneIn(16) !== !isUsed),
  );
}
