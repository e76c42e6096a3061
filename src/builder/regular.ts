import { methodName, type RegularOperations } from '../ir/cursor.js';
import { OPERATIONS, type Operation, resultType } from '../ir/operations.js';
import { checkOperandType } from '../ir/verifier/type-rules.js';
import type {
  Among,
  Fixed,
  Floats,
  FloatsLike,
  FloatVector,
  Integer,
  Integers,
  IntegersLike,
  IntegerVector,
  Mask,
  Result,
  Results,
  Storable,
  TypeName,
  Vector,
  WithLanes,
} from './type-names.js';
import type { Literal, Operand, Value } from './values.js';
import type { Writer } from './writer.js';

/** The operations whose rows in the table say all. A test holds these types to the verifier's. */

type Kind = keyof Results<TypeName>;

/** Those of `T` for which an operation has a result. */
type Giving<T, K extends Kind> = T extends TypeName
  ? [Result<T, K>] extends [never]
    ? never
    : T
  : never;

type Unary<Takes extends TypeName, K extends Kind = 'same'> = <T extends Giving<Takes, K>>(
  a: Value<T>,
) => Value<Result<T, K>>;

interface Binary<Takes extends TypeName, K extends Kind = 'same'> {
  <T extends Giving<Takes, K>>(a: Literal<NoInfer<T>>, b: Value<T>): Value<Result<T, K>>;
  <T extends Giving<Takes, K>>(a: Value<T>, b: Operand<NoInfer<T>>): Value<Result<T, K>>;
}

interface Same<Takes extends TypeName> {
  <T extends Takes>(a: Literal<NoInfer<T>>, b: Value<T>): Value<T>;
  <T extends Takes>(a: Value<T>, b: Operand<NoInfer<T>>): Value<T>;
}

interface Ternary<Takes extends TypeName> {
  <T extends Takes>(a: Literal<NoInfer<T>>, b: Value<T>, c: Operand<NoInfer<T>>): Value<T>;
  <T extends Takes>(a: Value<T>, b: Operand<NoInfer<T>>, c: Operand<NoInfer<T>>): Value<T>;
}

type Keeps<Takes extends TypeName> = <T extends Takes>(a: Value<T>) => Value<T>;

interface Targets<T> {
  integers: IntegersLike<T>;
  floats: FloatsLike<T>;
  narrower: Integer | 'bool';
  f32: 'f32';
  f64: 'f64';
  any: Storable;
}

type Convert<Takes extends TypeName, To extends keyof Targets<TypeName>> = <
  T extends Takes,
  U extends TypeName,
>(
  a: Value<T>,
  to: Among<U, Targets<NoInfer<T>>[To]>,
) => Value<U>;

type Each<Names extends keyof RegularOperations, Method> = { readonly [Name in Names]: Method };

type Bits = Integers | 'bool' | Mask;

// biome-ignore format: one group of operations to a paragraph
export interface RegularMethods extends
  Each<'add' | 'sub' | 'mul' | 'smulh' | 'umulh' | 'sdiv' | 'udiv' | 'srem' | 'urem' | 'smin'
    | 'smax' | 'umin' | 'umax' | 'saddSat' | 'uaddSat' | 'ssubSat' | 'usubSat' | 'uavg' | 'shl'
    | 'lshr' | 'ashr' | 'rotl' | 'rotr', Same<Integers>>,
  Each<'neg' | 'abs' | 'clz' | 'ctz' | 'popcnt' | 'bswap', Keeps<Integers>>,
  Each<`${'s' | 'u'}${'add' | 'sub' | 'mul'}Overflow`, Binary<Integer, 'bool'>>,
  Each<'and' | 'or' | 'xor', Same<Bits>>,
  Each<'not', Keeps<Bits>>,

  Each<'fadd' | 'fsub' | 'fmul' | 'fdiv' | 'copysign' | 'fmin' | 'fmax' | 'fminnum' | 'fmaxnum',
    Same<Floats>>,
  Each<'sqrt' | 'fneg' | 'fabs' | 'floor' | 'ceil' | 'ftrunc' | 'nearest', Keeps<Floats>>,
  Each<'fma', Ternary<Floats>>,

  Each<'sext', Convert<Integer | 'bool' | Mask, 'integers'>>,
  Each<'zext', Convert<Integer | 'bool', 'integers'>>,
  Each<'trunc', Convert<Integer, 'narrower'>>,
  Each<'fpext', Convert<'f32', 'f64'>>,
  Each<'fptrunc', Convert<'f64', 'f32'>>,
  Each<'sitofp' | 'uitofp', Convert<Integers, 'floats'>>,
  Each<'fptosi' | 'fptoui' | 'fptosiSat' | 'fptouiSat', Convert<Floats, 'integers'>>,
  Each<'bitcast', Convert<Storable, 'any'>>,

  Each<'lowerHalf' | 'upperHalf', Unary<Vector, 'halved'>>,
  Each<'concat', Binary<Vector, 'doubled'>>,
  Each<`${'s' | 'u'}widen${'Low' | 'High'}`, Unary<IntegerVector, 'widened'>>,
  Each<'fwidenLow' | 'fwidenHigh', Unary<FloatVector, 'widened'>>,
  Each<'narrow' | 'snarrowSat' | 'unarrowSat', Binary<IntegerVector, 'narrowed'>>,
  Each<'fnarrow', Binary<FloatVector, 'narrowed'>>,
  Each<'dotPairs', Binary<WithLanes<'i16'>, 'widened'>>,
  Each<'sdotQuads' | 'udotQuads' | 'usdotQuads', Binary<WithLanes<'i8'>, 'quads'>>,
  Each<'any' | 'all', Unary<Mask, 'bool'>>,
  Each<'maskBits', Unary<Fixed<Mask>, 'bits'>>,
  Each<`reduce${'Add' | 'And' | 'Or' | 'Xor' | 'Smin' | 'Smax' | 'Umin' | 'Umax'}`,
    Unary<IntegerVector, 'lane'>>,
  Each<'reduceFadd' | 'reduceFmin' | 'reduceFmax', Unary<FloatVector, 'lane'>>,

  Each<'opaque', Keeps<Storable>>,
  Each<'isConstant', Unary<Exclude<TypeName, Vector | Mask>, 'bool'>> {}

export class BuilderBase {
  constructor(/** @internal */ readonly writer: Writer) {}
}

type Method = (this: BuilderBase, a: unknown, b: unknown, c: unknown) => Value;

function sameTypeMethod(operation: Operation, count: number): Method {
  const { op } = operation;
  return function (a, b, c) {
    const w = this.writer;
    const name = (count === 1 ? w.value(a) : w.model(a, b, c)).type;
    const type = w.type(name);
    checkOperandType(op, type);
    const first = w.operand(a, name);
    const second = count > 1 ? w.operand(b, name) : undefined;
    const third = count > 2 ? w.operand(c, name) : undefined;
    const result = resultType(operation, type, w.module.isize);
    const node = w.emit(op, result, 0, first, second, third);
    return result === type ? w.wrap(node, name) : w.wrap(node);
  };
}

function convertMethod({ op }: Operation): Method {
  return function (a, to) {
    const w = this.writer;
    return w.wrap(w.emit(op, w.type(to), 0, w.id(a)), to as TypeName);
  };
}

const OPERAND_COUNTS: Readonly<Record<string, number>> = { unary: 1, binary: 2, ternary: 3 };

class WithMethods extends BuilderBase {}
for (const [name, operation] of Object.entries(OPERATIONS)) {
  const count = OPERAND_COUNTS[operation.form];
  if (!count && operation.form !== 'convert') continue;
  const value = count ? sameTypeMethod(operation, count) : convertMethod(operation);
  Object.defineProperty(value, 'length', { value: count ?? 2 });
  Object.defineProperty(WithMethods.prototype, methodName(name), { value });
}

/** It does not compile while an operation of the table lacks its type above. */
export const RegularBuilder = WithMethods as new (
  writer: Writer,
) => BuilderBase & Pick<RegularMethods, keyof RegularOperations>;
