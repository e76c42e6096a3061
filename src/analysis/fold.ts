import { type Body, NO_VALUE, type Value } from '../ir/body.js';
import { constantBits, constantFromBits, integerConstant, uniformBits } from '../ir/constants.js';
import { isKnownTrue, testedFeatures } from '../ir/features.js';
import { canEvaluate, evaluate } from '../ir/interpreter/evaluate.js';
import { UndefinedBehaviour } from '../ir/interpreter/integers.js';
import { Op } from '../ir/op.js';
import { laneKind } from '../ir/operations.js';
import { bitWidth, isMask, isNative, Type } from '../ir/types.js';

/** What to take an operand to be. */
type Substitution = (operand: Value) => Value;
const AS_IT_IS: Substitution = (operand) => operand;

/** The commonest operations on up to 32 bits, without `BigInt`. The result is not yet wrapped. */
function foldWords(op: Op, width: number, a: number, b: number): number | undefined {
  switch (op) {
    case Op.Add:
      return (a + b) | 0;
    case Op.Sub:
      return (a - b) | 0;
    case Op.Mul:
      return Math.imul(a, b);
    case Op.And:
      return a & b;
    case Op.Or:
      return a | b;
    case Op.Xor:
      return a ^ b;
    case Op.Shl:
      return a << (b & (width - 1));
    default:
      return undefined;
  }
}

/** Whether one granule of a native-width vector does not tell the result. */
function dependsOnWidth(body: Body, node: Value): boolean {
  const kind = laneKind(body.op(node));
  if (kind !== 'count' && kind !== 'reduce') return false;
  // A literal mask is all on or all off, at any width.
  const type = body.subjectType(node);
  return isNative(type) && (kind === 'count' || !isMask(type));
}

function foldByInterpreter(body: Body, node: Value, valueFor: Substitution): Value {
  const [a, b, c] = body.operands(node).map((operand) => constantBits(body, valueFor(operand)));
  try {
    const literal = constantFromBits(body, body.type(node), evaluate(body, node, a, b, c));
    return isNative(body.type(node)) && uniformBits(body, literal) === undefined
      ? NO_VALUE
      : literal;
  } catch (error) {
    // The instruction may never run, so this is no error in the program.
    if (error instanceof UndefinedBehaviour) return NO_VALUE;
    throw error;
  }
}

/** The literal that `node` computes from literals alone, or else `NO_VALUE`. */
export function fold(body: Body, node: Value, valueFor = AS_IT_IS): Value {
  const count = body.operandCount(node);
  for (let index = 0; index < count; index++) {
    if (body.op(valueFor(body.operand(node, index))) !== Op.Const) return NO_VALUE;
  }
  const op = body.op(node);
  if (op === Op.IsConstant) return body.constant(Type.Bool, 1, 0);
  if (op === Op.HasFeature) {
    const isTrue = isKnownTrue(body, node);
    return isTrue || !testedFeatures(body, node)
      ? body.constant(Type.Bool, Number(isTrue), 0)
      : NO_VALUE;
  }
  if (!canEvaluate(op)) return NO_VALUE;
  const type = body.type(node);
  if (op === Op.Splat)
    return integerConstant(body, type, constantBits(body, valueFor(body.operand(node, 0))));
  if (count === 2 && type <= Type.I32) {
    const a = body.low(valueFor(body.operand(node, 0)));
    const word = foldWords(op, bitWidth(type), a, body.low(valueFor(body.operand(node, 1))));
    if (word !== undefined) return body.constant(type, word, 0);
  }
  return dependsOnWidth(body, node) ? NO_VALUE : foldByInterpreter(body, node, valueFor);
}
