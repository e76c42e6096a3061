import type { Value } from '../../ir/body.js';
import { Type } from '../../ir/types.js';
import { type Formal, plainFormal } from '../syntax/attributes.js';
import { lanewise, requireKind } from '../values/arithmetic.js';
import { Kind, type LlvmType, type Operand, type Parts } from '../values/types.js';
import { callLibrary } from './call-sites.js';
import type { Scope } from './scope.js';

/** Calls of the mathematical library, by the names that each platform has. */

/** Microsoft's headers define the `float` forms of these in terms of the `double` ones. */
const ONLY_DOUBLE_ON_MSVC = ['ldexp', 'frexp'];

/** Calls the form of `name` for the scalar `type`, which its first argument and result have. */
export function callScalarMath(
  scope: Scope,
  name: string,
  type: LlvmType,
  others: readonly Formal[],
  [x, ...rest]: Parts,
): Value {
  const { b, table } = scope;
  const { system, triple } = b.module.target;
  requireKind(type, Kind.Float, name);
  const [float, isSingle] = [plainFormal(type), type.bits === 32];
  const power = (...args: Parts): Value => callScalarMath(scope, 'pow', type, [float], args);
  if (name === 'exp10' && system === 'windows') return power(b.float(type.scalar, 10), x);
  if (triple.endsWith('-msvc')) {
    const isWidened = isSingle && (name === 'powi' || ONLY_DOUBLE_ON_MSVC.includes(name));
    if (isWidened) {
      const double = table.primitives.get('double') as LlvmType;
      const args = [b.fpext(x, Type.F64), ...rest];
      return b.fptrunc(callScalarMath(scope, name, double, others, args), Type.F32);
    }
    if (name === 'powi') return power(x, b.sitofp(rest[0], Type.F64));
  }
  let symbol = isSingle ? `${name}f` : name;
  if (name === 'powi') symbol = isSingle ? '__powisf2' : '__powidf2';
  if (name === 'exp10' && system === 'darwin') symbol = `__${symbol}`;
  return callLibrary(scope, symbol, float, [float, ...others], [x, ...rest]) as Value;
}

/** Calls it once for each lane. The arguments after the first are of its type, or are `others`. */
export function callMath(
  scope: Scope,
  name: string,
  type: LlvmType,
  operands: readonly Operand[],
  others = operands.slice(1).map(() => plainFormal(type.element)),
): Operand {
  requireKind(type, Kind.Float, name);
  const call = (...lanes: Value[]): Value =>
    callScalarMath(scope, name, type.element, others, lanes);
  return lanewise(scope.b, type, type, operands, call);
}
