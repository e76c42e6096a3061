import { findRow, type Row, row } from '../../../isa/arm/rows.js';
import { isVector, Type } from '../../ir/types.js';

/** The rows of one load or store, by how it finds its address. */
export interface Access {
  readonly withOffset: Row;
  readonly indexed: Row | undefined;
  /** They add their offset to the base register, before or after. */
  readonly before: Row | undefined;
  readonly after: Row | undefined;
}

function accessNamed(name: string, register = 'Rt'): Access {
  return {
    withOffset: row(`${name} ${register}, [Rn|SP, #Offset]`),
    indexed: findRow(`${name} ${register}, [Rn, Rm, lsl #Amount]`),
    before: findRow(`${name} ${register}, [Rn, #Offset]!`),
    after: findRow(`${name} ${register}, [Rn], #Offset`),
  };
}

function byType(name: string): (type: Type) => Access {
  const [byte, half, word] = ['b', 'h', ''].map((suffix) => accessNamed(name + suffix));
  const [single, double] = ['Sd', 'Dd'].map((register) => accessNamed(`v${name}`, register));
  const table: Partial<Record<Type, Access>> = {
    [Type.I8]: byte,
    [Type.I16]: half,
    [Type.F32]: single,
    [Type.F64]: double,
  };
  return (type) => table[type] ?? (isVector(type) ? double : word);
}

/** For a vector, that of one half. */
export const [loadOf, storeOf] = [byType('ldr'), byType('str')];
export const SIGNED_LOADS = [accessNamed('ldrsb'), accessNamed('ldrsh')];

/** Those of the general registers, by the `id` of their row with an offset. */
export const GENERAL_ACCESSES: ReadonlyMap<number, Access> = new Map(
  [Type.I8, Type.I16, Type.I32]
    .flatMap((type) => [loadOf(type), storeOf(type)])
    .concat(SIGNED_LOADS)
    .map((access) => [access.withOffset.id, access]),
);
