/** `swage`: builds or reads a module, and compiles it. `swage/run` runs one. */
export { TargetError } from '../isa/features.js';
export type { Target, TargetOptions } from '../isa/target.js';
export { resolveTarget } from '../isa/target-arguments.js';
export type { Builder, Lanes } from './builder/builder.js';
export type {
  ArrayOf,
  DataLayout,
  DataType,
  Struct,
} from './builder/data-types.js';
export { declare, define, type FunctionOptions } from './builder/define.js';
export type { Func, FunctionType, ParameterType, ResultType } from './builder/signatures.js';
export type { TypeName } from './builder/type-names.js';
export type { Label, Operand, Value, Variable } from './builder/values.js';
export * from './functions.js';
export type { AccessOptions, Ordering, Update } from './ir/access.js';
export type { Block as BlockId, Value as ValueId } from './ir/body.js';
export type { Loop, VariableId } from './ir/builder.js';
export { FunctionBuilder } from './ir/checked-builder.js';
export type { FloatConditionName, IntConditionName } from './ir/conditions.js';
export type {
  CallOptions,
  Destination,
  SwitchCase,
} from './ir/instruction-builder.js';
export type {
  DataAttributes,
  DataField,
  DataItem,
  FunctionAttributes,
  FunctionItem,
  Item,
  Parameter,
  Signature,
} from './ir/items.js';
export { Module } from './ir/module.js';
export {
  type Aggregate,
  type ArrayType,
  type FieldType,
  Type,
} from './ir/types.js';
export type { ObjectCode } from './object/object-code.js';
export type { CompileOptions, PassDump, PassTime } from './pipeline/options.js';
export type { DiagnosticCode } from './support/diagnostic-codes.js';
export { type Diagnostic, type SourcePosition, SwageError } from './support/diagnostics.js';
