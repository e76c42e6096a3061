/** `swage/abi`: C type layout, and where each argument goes. */

export { layoutOf, placeCall } from './arguments.js';
export type {
  AbiRegister,
  CArray,
  CallPlacement,
  CParameter,
  CRecord,
  CScalar,
  CSignature,
  CType,
  CVector,
  Extension,
  Layout,
  Location,
  Piece,
  ScalarKind,
  ValuePlacement,
} from './types.js';
