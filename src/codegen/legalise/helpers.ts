/** Calls to the run-time library, under the names that libgcc and libm give its functions. */
import type { AbiName } from '../../../isa/triples.js';
import { NO_VALUE, type Value } from '../../ir/body.js';
import { FloatCondition, IntCondition, negateFloat, negateInt } from '../../ir/conditions.js';
import type { Parameter, Signature } from '../../ir/items.js';
import { Op } from '../../ir/op.js';
import { bitWidth, byLaneType, isVector, Type } from '../../ir/types.js';
import { emitHelperCall } from '../calls/helper-call.js';
import type { Expander, Node } from './expander.js';

/** GCC's names for types. */
const MODES: Partial<Record<Type, string>> = {
  [Type.I32]: 'si',
  [Type.I64]: 'di',
  [Type.I128]: 'ti',
  [Type.F32]: 'sf',
  [Type.F64]: 'df',
};

const libmSuffix = byLaneType({ [Type.F32]: 'f', [Type.F64]: '' });

type Namer = (from: Type, to: Type) => string;

const binary =
  (stem: string): Namer =>
  (type) =>
    `__${stem}${MODES[type]}3`;
const conversion =
  (stem: string, suffix = ''): Namer =>
  (from, to) =>
    `__${stem}${MODES[from]}${MODES[to]}${suffix}`;
const libm =
  (stem: string): Namer =>
  (type) =>
    stem + libmSuffix(type);

const ARITHMETIC: Partial<Record<Op, Namer>> = {
  [Op.Mul]: binary('mul'),
  [Op.Sdiv]: binary('div'),
  [Op.Udiv]: binary('udiv'),
  [Op.Srem]: binary('mod'),
  [Op.Urem]: binary('umod'),
  [Op.Fadd]: binary('add'),
  [Op.Fsub]: binary('sub'),
  [Op.Fmul]: binary('mul'),
  [Op.Fdiv]: binary('div'),
  [Op.Fma]: libm('fma'),
  [Op.Sqrt]: libm('sqrt'),
  [Op.Fpext]: conversion('extend', '2'),
  [Op.Fptrunc]: conversion('trunc', '2'),
  [Op.Sitofp]: conversion('float'),
  [Op.Uitofp]: conversion('floatun'),
  [Op.Fptosi]: conversion('fix'),
  [Op.Fptoui]: conversion('fixuns'),
};

/** The helper for a condition, and how its result then compares with zero. */
const COMPARISONS: Partial<Record<FloatCondition, readonly [string, IntCondition]>> = {
  [FloatCondition.Oeq]: ['eq', IntCondition.Eq],
  [FloatCondition.Ogt]: ['gt', IntCondition.Sgt],
  [FloatCondition.Oge]: ['ge', IntCondition.Sge],
  [FloatCondition.Olt]: ['lt', IntCondition.Slt],
  [FloatCondition.Ole]: ['le', IntCondition.Sle],
  [FloatCondition.Ord]: ['unord', IntCondition.Eq],
};

/** libgcc handles integers of up to two registers. Microsoft's libraries have no such helpers. */
export function lacksHelper(b: Expander, type: Type): boolean {
  const registers = b.body.module.target.triple.endsWith('-msvc') ? 1 : 2;
  return !isVector(type) && bitWidth(type) > registers * b.wordBits;
}

/** Call lowering remembers where a signature's values go, so each is made once. */
const SIGNATURES = new Map<string, Signature>();

function signatureFor(params: readonly Type[], results: Type[], convention?: AbiName): Signature {
  const key = `${params} ${results} ${convention}`;
  const signature = SIGNATURES.get(key) ?? {
    params: params.map(parameter),
    results: results.map(parameter),
    convention,
  };
  SIGNATURES.set(key, signature);
  return signature;
}

function parameter(type: Type): Parameter {
  return type === Type.I8 || type === Type.I16 ? { type, extension: 'zext' } : { type };
}

/** Returns `NO_VALUE` for a void `result`. */
export function callHelper(b: Expander, name: string, result: Type, args: readonly Value[]): Value {
  const own = b.legality.helper?.(name);
  const types = args.map((arg) => b.typeOf(arg));
  const results = result === Type.Void ? [] : own?.hasQuotient ? [result, result] : [result];
  const signature = signatureFor(types, results, own?.convention);
  return emitHelperCall(b, b.plan, own?.name ?? name, signature, args).at(-1) ?? NO_VALUE;
}

export function callArithmeticHelper(b: Expander, node: Node): Value | undefined {
  const { op, type, from, x, y, z } = node;
  const name = ARITHMETIC[op]?.(from, type);
  return name === undefined ? undefined : callHelper(b, name, type, [x, y, z].filter(Boolean));
}

export function callComparisonHelper(b: Expander, { aux, from, x, y }: Node): Value {
  const isNegated = (aux & FloatCondition.Uno) !== 0;
  const helper = COMPARISONS[isNegated ? negateFloat(aux) : (aux as FloatCondition)];
  if (!helper) {
    const differ = b.or(b.fcmp('olt', x, y), b.fcmp('ogt', x, y));
    return isNegated ? b.not(differ) : differ;
  }
  const name = `__${helper[0]}${MODES[from]}2`;
  const test = b.legality.helper?.(name)?.isPredicate ? IntCondition.Ne : helper[1];
  const outcome = callHelper(b, name, Type.I32, [x, y]);
  return b.compare(Op.Icmp, isNegated ? negateInt(test) : test, outcome, b.like(outcome, 0));
}
