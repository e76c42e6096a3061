import {
  ANYTHING,
  BYTES,
  CALLBACK,
  either,
  FLAG,
  isRecord,
  NUMBER,
  oneOrList,
  optional,
  options,
  rule,
  STRING,
} from '../isa/arguments.js';
import { TARGET } from '../isa/target-arguments.js';
import { CALLS, COMPILE_OPTIONS, type RulesFor } from './arguments.js';
import * as dataTypes from './builder/data-types.js';
import { TYPE } from './ir/arguments.js';
import { MODULE } from './ir/module.js';
import * as parser from './ir/text/parser.js';
import * as printer from './ir/text/printer.js';
import * as types from './ir/types.js';
import * as verifier from './ir/verifier.js';
import * as llvm from './llvm/reader.js';
import * as linkFiles from './object/link-files.js';
import * as lister from './object/listing.js';
import type { ObjectCode } from './object/object-code.js';
import * as writer from './object/write.js';
import * as compiler from './pipeline/compile.js';
import { descriptorOf } from './targets/index.js';

/** The functions of `swage` as users get them, with their arguments checked. */

const SOURCE = either('the text, as a string or a Uint8Array', STRING, BYTES);
const CODE = rule(
  'what compile returns',
  (it) => isRecord(it) && Array.isArray(it.sections) && !TARGET(it.target),
);
const LLVM_OPTIONS: RulesFor<llvm.LlvmOptions> = {
  file: STRING,
  target: TARGET,
  onWarning: CALLBACK,
};
const STRUCT_OPTIONS: RulesFor<dataTypes.StructOptions> = {
  packed: FLAG,
  align: NUMBER,
  name: STRING,
};
const RECORD = { fields: ANYTHING, options: optional(options(STRUCT_OPTIONS)) };

/** A program may have put the code together itself, from its public fields. */
function described(code: ObjectCode): ObjectCode {
  return { ...code, architecture: descriptorOf(code.target).objects };
}

export const parse: typeof parser.parse = CALLS.function('parse', parser.parse, {
  source: SOURCE,
  target: TARGET,
  file: optional(STRING),
});

export const readLlvm: typeof llvm.readLlvm = CALLS.function('readLlvm', llvm.readLlvm, {
  source: SOURCE,
  options: optional(options(LLVM_OPTIONS)),
});

export const print: typeof printer.print = CALLS.function('print', printer.print, {
  module: MODULE,
});

export const verify: typeof verifier.verify = CALLS.function('verify', verifier.verify, {
  module: MODULE,
  onWarning: optional(CALLBACK),
});

export const compile: typeof compiler.compile = CALLS.function('compile', compiler.compile, {
  module: MODULE,
  options: optional(options(COMPILE_OPTIONS)),
});

export const writeObject: typeof writer.writeObject = CALLS.function(
  'writeObject',
  (code) => writer.writeObject(described(code)),
  { code: CODE },
);

export const rootObject: typeof linkFiles.rootObject = CALLS.function(
  'rootObject',
  linkFiles.rootObject,
  { objects: oneOrList(CODE) },
);

export const exportList: typeof linkFiles.exportList = CALLS.function(
  'exportList',
  linkFiles.exportList,
  { objects: oneOrList(CODE) },
);

const startListing = CALLS.function(
  'listing',
  (code: ObjectCode) => lister.listing(described(code)),
  { code: CODE },
);
export const listing: typeof lister.listing = async (...args) => startListing(...args);

export const struct: typeof dataTypes.struct = CALLS.function('struct', dataTypes.struct, RECORD);

export const union: typeof dataTypes.union = CALLS.function('union', dataTypes.union, RECORD);

export const array: typeof dataTypes.array = CALLS.function('array', dataTypes.array, {
  element: ANYTHING,
  length: NUMBER,
});

export const layoutOf: typeof dataTypes.layoutOf = CALLS.function('layoutOf', dataTypes.layoutOf, {
  module: MODULE,
  type: ANYTHING,
});

export const vectorOf: typeof types.vectorOf = CALLS.function('vectorOf', types.vectorOf, {
  lane: TYPE,
  count: NUMBER,
});

export const nativeVectorOf: typeof types.nativeVectorOf = CALLS.function(
  'nativeVectorOf',
  types.nativeVectorOf,
  { lane: TYPE },
);
