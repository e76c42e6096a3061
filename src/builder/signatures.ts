import type { Extension } from '../../abi/types.js';
import { ANYTHING, FLAG, NUMBER, options, STRING, shape } from '../../isa/arguments.js';
import type { AbiName } from '../../isa/triples.js';
import { FUNCTION_ATTRIBUTES } from '../ir/arguments.js';
import type { FunctionItem, Parameter, Signature } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import type { Aggregate } from '../ir/types.js';
import { checkSignature } from '../ir/verifier/signatures.js';
import { checkStruct, dataTypeOf, resolveDataType, type Struct } from './data-types.js';
import { checkList, checkRecord, checkString } from './describe.js';
import { type Integer, nameOf, resolveType, type TypeName } from './type-names.js';

/** A parameter or result. C needs to know the sign of an `i8` or `i16`: `'i8 zext'`. */
export type ParameterType = TypeName | `${'bool' | Integer} ${Extension}` | Struct;
export type ParameterTypes = readonly ParameterType[];
/** A list stands for several results. */
export type ResultType = ParameterType | ParameterTypes | undefined;

export interface FunctionType<
  P extends ParameterTypes = ParameterTypes,
  R extends ResultType = ResultType,
  V extends boolean = boolean,
> {
  readonly params?: P;
  readonly result?: R;
  /** Extra arguments may follow. */
  readonly variadic?: V;
  /** Added to the target's: `'avx2+fma'`, `'aarch64:sve'`. */
  readonly features?: readonly string[];
  readonly convention?: AbiName;
}

/** `resolveSignature` checks the types. */
export const FUNCTION_OPTIONS = options({
  ...FUNCTION_ATTRIBUTES,
  params: ANYTHING,
  result: ANYTHING,
  variadic: FLAG,
  features: ANYTHING,
  convention: ANYTHING,
  position: shape({ file: STRING, line: NUMBER, column: NUMBER }),
});

declare const TYPES: unique symbol;

/** A function of a module, with its types for TypeScript. Any `FunctionItem` will do for one. */
export interface Func<
  P extends ParameterTypes = ParameterTypes,
  R extends ResultType = ResultType,
  V extends boolean = boolean,
> extends FunctionItem {
  readonly [TYPES]?: { readonly params: P; readonly result: R; readonly variadic: V };
}

/** The type of the value that stands for a parameter. A struct is handled by address. */
export type TypeOf<T> = T extends Struct
  ? 'ptr'
  : Extract<T extends `${infer Name} ${Extension}` ? Name : T, TypeName>;

/** A signature as its author wrote it, with what the IR forgets: `isize`, and fields' names. */
export interface Written {
  readonly params: ParameterTypes;
  readonly results: ParameterTypes;
  /** Whether the results come as an array. */
  readonly isListed: boolean;
}

interface WrittenSignature extends Signature {
  readonly written?: Written;
}

export function splitExtension(type: string): [name: TypeName, extension?: Extension] {
  const extension = type.endsWith(' sext') ? 'sext' : type.endsWith(' zext') ? 'zext' : undefined;
  return [(extension ? type.slice(0, -5) : type) as TypeName, extension];
}

export function valueTypeName(type: ParameterType): TypeName {
  return typeof type === 'string' ? splitExtension(type)[0] : 'ptr';
}

export function resolveParameter(module: Module, type: ParameterType): Parameter {
  if (typeof type !== 'string') {
    return { type: resolveDataType(module, checkStruct(type)) as Aggregate };
  }
  const [name, extension] = splitExtension(type);
  const resolved = resolveType(module, name);
  return extension ? { type: resolved, extension } : { type: resolved };
}

export function resolveSignature(module: Module, type: FunctionType): Signature {
  const { params = [], result, variadic, features, convention } = checkRecord(type, 'a signature');
  const isListed = Array.isArray(result);
  const written: Written = {
    params: checkList(params, 'types'),
    results: isListed ? Array.from(result) : result === undefined ? [] : [result],
    isListed,
  };
  const signature: WrittenSignature = {
    params: written.params.map((param) => resolveParameter(module, param)),
    results: written.results.map((each) => resolveParameter(module, each)),
    variadic,
    features: features === undefined ? undefined : checkList(features, 'names').map(checkString),
    convention: convention === undefined ? undefined : (checkString(convention) as AbiName),
    written,
  };
  checkSignature(module, signature);
  return signature;
}

function spell({ type, extension }: Parameter): ParameterType {
  if (typeof type !== 'number') return dataTypeOf(type) as Struct;
  return (extension ? `${nameOf(type)} ${extension}` : nameOf(type)) as ParameterType;
}

export function writtenOf({ written, params, results }: WrittenSignature): Written {
  return (
    written ?? {
      params: params.map(spell),
      results: results.map(spell),
      isListed: results.length > 1,
    }
  );
}
