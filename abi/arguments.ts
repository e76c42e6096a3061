import {
  byKind,
  FLAG,
  listOf,
  NUMBER,
  oneOf,
  optional,
  PLAIN,
  type Rule,
  shape,
} from '../isa/arguments.js';
import { FEATURES, TARGET } from '../isa/target-arguments.js';
import { layoutOf as layOut } from './layout.js';
import { CONVENTIONS, placeCall as place } from './place.js';

/** The functions of `swage/abi` as users get them, with their arguments checked. */

const SCALAR = shape({ bytes: NUMBER });
const SCALARS = { bool: SCALAR, int: SCALAR, float: SCALAR, pointer: SCALAR };
const MEMBER: Rule = (given) => C_TYPE(given);
const RECORD = shape({ fields: listOf(MEMBER), packed: optional(FLAG), align: optional(NUMBER) });

const C_TYPE: Rule = byKind({
  ...SCALARS,
  vector: shape({
    bytes: NUMBER,
    lane: byKind(SCALARS),
    scalable: optional(oneOf(['data', 'mask'])),
  }),
  array: shape({ element: MEMBER, length: NUMBER }),
  struct: RECORD,
  union: RECORD,
});

/** A list of parameters or results, here and in the IR. */
export function parametersOf(type: Rule): Rule {
  const extension = optional(oneOf(['sext', 'zext']));
  const passing = optional(oneOf(['sret', 'byval']));
  return listOf(shape({ type, extension, passing }, 'an object with a type'));
}

const PARAMETERS = parametersOf(C_TYPE);

export const layoutOf: typeof layOut = PLAIN.function('layoutOf', layOut, {
  type: C_TYPE,
  target: TARGET,
});

export const placeCall: typeof place = PLAIN.function('placeCall', place, {
  signature: shape({ params: PARAMETERS, results: PARAMETERS, fixedCount: optional(NUMBER) }),
  target: TARGET,
  features: FEATURES,
  abi: optional(oneOf(Object.keys(CONVENTIONS))),
});
