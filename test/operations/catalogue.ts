import { describe, it } from 'vitest';
import { splitLanes } from '../../src/ir/interpreter/evaluate.js';
import { OPERATIONS, type Operation, type OperationName } from '../../src/ir/operations.js';
import { isNative, isVector } from '../../src/ir/types.js';
import {
  CONFIGURATIONS,
  type Configuration,
  canRun,
  matchesFilter,
  nativeBitsOf,
} from '../support/configurations.js';
import { type Case, isNativeCase, type Operand } from './case.js';
import { conversionCases } from './conversion-cases.js';
import { checkCases } from './harness.js';
import { compareCases, regularCases } from './lane-wise-cases.js';
import * as masked from './masked-cases.js';
import * as memory from './memory-cases.js';
import * as vector from './vector-cases.js';

/**
 * Every operation at every type agrees with the interpreter on boundary values, in each
 * configuration. To run a slice, set these to regular expressions:
 *
 *     SWAGE_CONFIG=sse2 SWAGE_OP='^(add|icmp)$' SWAGE_CASE='^i32x4 ' npx vitest run test/operations
 *
 * `SWAGE_ALL=1` leaves no case out, as `npm run test:operations` does.
 * `SWAGE_TRACE=1` prints each case before it runs, to find one that crashes.
 */

type Generator = (operation: Operation) => Case[];

const BY_FORM: Record<string, Generator | undefined> = {
  unary: regularCases,
  binary: regularCases,
  ternary: regularCases,
  compare: compareCases,
  convert: conversionCases,
};

const BY_NAME: Partial<Record<OperationName, Generator>> = {
  select: vector.selectCases,
  splat: vector.splatCases,
  extract_lane: vector.extractCases,
  insert_lane: vector.insertCases,
  shuffle: vector.shuffleCases,
  lookup: vector.lookupCases,
  lanes: masked.lanesCases,
  iota: masked.iotaCases,
  while_lt: masked.whileCases,
  first_on: masked.firstOnCases,
  load_masked: masked.maskedLoadCases,
  store_masked: masked.maskedStoreCases,
  gather: masked.gatherCases,
  ptradd: memory.ptraddCases,
  load: memory.loadCases,
  store: memory.storeCases,
  memcpy: () => [false, true].flatMap((inline) => memory.blockCases('memcpy', inline)),
  memmove: () => memory.blockCases('memmove'),
  memset: () => [false, true].flatMap((inline) => memory.blockCases('memset', inline)),
  atomic_load: memory.atomicLoadCases,
  atomic_store: memory.atomicStoreCases,
  atomic_rmw: memory.atomicUpdateCases,
  cmpxchg: memory.exchangeCases,
  fence: memory.fenceCases,
  barrier: memory.barrierCases,
};

export const OPERATION_NAMES = Object.keys(OPERATIONS) as OperationName[];

/** None for calls, frames and control flow, which test/filetests covers. */
export function casesFor(name: OperationName): Case[] {
  const operation = OPERATIONS[name];
  const cases = (BY_NAME[name] ?? BY_FORM[operation.form])?.(operation) ?? [];
  return cases.filter(({ operands }) => operands.every(canBeWritten));
}

/** A native-width literal has equal lanes. */
function canBeWritten({ type, source }: Operand) {
  return (
    typeof source !== 'bigint' || !isNative(type) || new Set(splitLanes(type, source)).size === 1
  );
}

/** One case in this many also runs at -O0. It is prime, so as not to fall in step with variants. */
const UNOPTIMISED_STRIDE = 11;

/** Likewise, a configuration without vectors runs one in this many of the cases that have them. */
const SCALARISED_STRIDE = process.env.SWAGE_ALL ? 1 : 37;

/** And of the native-width cases, where those become fixed ones that have cases of their own. */
const SETTLED_STRIDE = process.env.SWAGE_ALL ? 1 : 13;

/** And where they stay scalable, unless an operation has few. */
const SCALABLE_STRIDE = process.env.SWAGE_ALL ? 1 : 3;
/** Or where fixed vectors take the same instructions, and so are tested with them. */
const VECTOR_STRIDE = process.env.SWAGE_ALL ? 1 : 7;
const FEW = 16;

/** That step knows only the width, so the first configuration with each stands for the rest. */
const SETTLING = process.env.SWAGE_ALL
  ? CONFIGURATIONS
  : [128, 256, 512].map((bits) => CONFIGURATIONS.find((each) => nativeBitsOf(each) === bits));

function casesOn(configuration: Configuration, position: number, cases: readonly Case[]) {
  const { isScalar, vectorLength, onlyNativeWidth, onlyVectors } = configuration;
  const isSampled = (index: number, stride: number) =>
    index % stride === position % Math.min(stride, cases.length);
  if (onlyNativeWidth || onlyVectors) {
    const own = cases.filter(onlyVectors ? ({ title }) => /\dx[\dN]/.test(title) : isNativeCase);
    const stride = onlyVectors ? VECTOR_STRIDE : SCALABLE_STRIDE;
    return own.filter((_, index) => own.length <= FEW || isSampled(index, stride));
  }
  return cases.filter((test, index) => {
    if (isNativeCase(test) && vectorLength === undefined) {
      return SETTLING.includes(configuration) && isSampled(index, SETTLED_STRIDE);
    }
    if (isScalar && test.operands.some(({ type }) => isVector(type))) {
      return isSampled(index, SCALARISED_STRIDE);
    }
    return true;
  });
}

/** Declares the tests of the operations from `first` to `last` in the table. */
export function testOperations(first: OperationName, last: OperationName) {
  const names = OPERATION_NAMES.slice(
    OPERATION_NAMES.indexOf(first),
    OPERATION_NAMES.indexOf(last) + 1,
  );
  for (const name of names) {
    const cases = matchesFilter('SWAGE_OP', name)
      ? casesFor(name).filter(({ title }) => matchesFilter('SWAGE_CASE', title))
      : [];
    const runs = CONFIGURATIONS.flatMap((configuration, position) => {
      if (!process.env.SWAGE_ALL && configuration.changes?.test(name) === false) return [];
      const own = casesOn(configuration, position, cases);
      return own.length > 0 ? [{ configuration, position, own }] : [];
    });
    if (runs.length === 0) continue;
    describe(name, () => {
      for (const { configuration, position, own } of runs) {
        const phase = position % Math.min(UNOPTIMISED_STRIDE, own.length);
        const sample = own.filter((_, index) => index % UNOPTIMISED_STRIDE === phase);
        const test = it.runIf(canRun(configuration));
        test(`${configuration.name} -O2`, () => checkCases(configuration, 'speed', own));
        // Starting QEMU costs more than the sample, and the filetests run at -O0 too.
        if (configuration.onlyNativeWidth && !process.env.SWAGE_ALL) continue;
        test(`${configuration.name} -O0`, () => checkCases(configuration, 'none', sample));
      }
    });
  }
}
