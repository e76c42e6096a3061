import { parametersOf } from '../../abi/arguments.js';
import {
  BIGINT,
  BYTES,
  byKind,
  Checker,
  either,
  FLAG,
  isRecord,
  listOf,
  NUMBER,
  oneOf,
  optional,
  options,
  type Rule,
  type Rules,
  rule,
  STRING,
  shape,
} from '../../isa/arguments.js';
import { fail } from '../support/diagnostics.js';
import { ATTRIBUTES, type Attribute, type AttributeOwner } from './attributes.js';
import type { Module } from './module.js';

/** What the parts of a module must be in JavaScript. The verifier checks what they mean. */

/** Its warnings wait in the module that is being built, for `verify` to report. */
export const BUILDING = new Checker(
  (message) => fail('bad-argument', message),
  // A builder's constructor has no `this` yet, and takes the module first.
  (message, [builder, first]) => {
    const module = (builder as { module: Module } | undefined)?.module ?? (first as Module);
    module.warn('ignored-argument', message);
  },
);

export const TYPE = rule('a member of Type, such as Type.I32', (it) => typeof it === 'number');

export const AGGREGATE = shape({
  kind: oneOf(['struct', 'union']),
  fields: rule('an array', Array.isArray),
});

export const ITEM = rule(
  'a function or data item of the module',
  (it) => isRecord(it) && typeof it.index === 'number' && isRecord(it.attributes),
);

export const FUNCTION_ITEM = rule(
  'a function of the module',
  (it) => !ITEM(it) && (it as { kind: string }).kind === 'function',
);

export const PARAMETERS = parametersOf(
  either('a member of Type, or an aggregate', TYPE, AGGREGATE),
);

export const SIGNATURE = shape(
  {
    params: PARAMETERS,
    results: PARAMETERS,
    variadic: optional(FLAG),
    features: optional(listOf(STRING)),
    convention: optional(STRING),
    name: optional(STRING),
  },
  'an object with params and results',
);

export const DATA_FIELDS = listOf(
  byKind({
    value: shape({ type: TYPE, bits: BIGINT }),
    bytes: shape({ bytes: BYTES }),
    zero: shape({ size: NUMBER }),
    address: shape({ target: ITEM, addend: NUMBER, as: optional(SIGNATURE) }),
    relative: shape({ target: ITEM, addend: NUMBER }),
  }),
);

const ACCESS = { align: NUMBER, volatile: FLAG };
export const ACCESS_OPTIONS = optional(options(ACCESS));
export const COPY_OPTIONS = optional(options({ ...ACCESS, inline: FLAG }));

export const CALL_OPTIONS = optional(
  options({ unchecked: FLAG, inline: oneOf(['always', 'never']) }),
);

const BY_ARGUMENT: Readonly<Record<Attribute['argument'] & string, Rule>> = {
  none: FLAG,
  alignment: NUMBER,
  number: NUMBER,
  string: STRING,
  convention: STRING,
  features: listOf(STRING),
  function: FUNCTION_ITEM,
  'nop counts': shape({ prefix: NUMBER, entry: NUMBER }),
};

function attributesOf(owner: AttributeOwner): Rules {
  // Those that a sig takes are part of the signature.
  const rows = ATTRIBUTES.filter(({ owners }) => owners.includes(owner) && !owners.includes('sig'));
  const entries = rows.map(({ key, argument, isOptional }) => {
    const value = typeof argument === 'string' ? BY_ARGUMENT[argument] : STRING;
    return [key, isOptional ? (given: unknown) => FLAG(given) && value(given) : value];
  });
  return { ...Object.fromEntries(entries), export: FLAG, noload: FLAG };
}

export const FUNCTION_ATTRIBUTES: Rules = {
  ...attributesOf('function'),
  forceFeatures: FLAG,
  inlineReason: STRING,
};

export const ATTRIBUTES_OF = {
  function: options(FUNCTION_ATTRIBUTES, { allowsNull: false }),
  data: options({ ...attributesOf('data'), mutable: FLAG }, { allowsNull: false }),
};
