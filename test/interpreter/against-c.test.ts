import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { FunctionBuilder } from '../../src/ir/builder.js';
import { FLOAT_CONDITIONS, INT_CONDITIONS } from '../../src/ir/conditions.js';
import { floatFromBits } from '../../src/ir/constants.js';
import { splitLanes } from '../../src/ir/interpreter/evaluate.js';
import { Interpreter } from '../../src/ir/interpreter/interpreter.js';
import { Module } from '../../src/ir/module.js';
import { OPERATIONS, type OperationName, resultType } from '../../src/ir/operations.js';
import {
  bitWidth,
  isFloat,
  isMask,
  isVector,
  laneBits,
  laneCount,
  Type,
  typeName,
  VALUE_TYPES,
} from '../../src/ir/types.js';
import { acceptsType } from '../../src/ir/verifier/type-rules.js';
import { bitsFromBytes, bytesFromBits } from '../../src/support/bits.js';
import { operand } from '../operations/case.js';
import { OPERATION_NAMES } from '../operations/catalogue.js';
import { conversionRows, resultTypes } from '../operations/conversion-cases.js';
import { ARITIES, maskRows, rowsFor } from '../operations/lane-wise-cases.js';
import { C_CONDITIONS, C_MEANINGS, PRELUDE } from './c-meanings.js';

/** The interpreter's operations against the same ones in C, compiled by clang and run here. */

interface Subject {
  readonly name: OperationName;
  readonly from: Type;
  readonly to: Type;
  readonly aux: number;
  readonly meaning: string | undefined;
}

/** Each operand and result crosses the pipe in this many bytes. */
const SLOT = 32;
const TYPES = VALUE_TYPES.filter((type) =>
  isVector(type) ? bitWidth(type) === 128 : type !== Type.Ptr,
);
const MOVES_BITS = ['lower_half', 'upper_half', 'concat'];
const KEEPS_NANS = [...MOVES_BITS, 'fneg', 'fabs', 'copysign'];

function subjectsOf(name: OperationName): Subject[] {
  const { op, form } = OPERATIONS[name];
  const meaning = C_MEANINGS[name];
  return TYPES.filter((type) => acceptsType(op, type)).flatMap((from) => {
    const given = { name, from, aux: 0, meaning };
    if (form === 'convert') return resultTypes(op, from).map((to) => ({ ...given, to }));
    const subject = { ...given, to: resultType(OPERATIONS[name], from, Type.Void) };
    if (name !== 'icmp' && name !== 'fcmp') return [subject];
    const order: readonly string[] = name === 'icmp' ? INT_CONDITIONS : ['', ...FLOAT_CONDITIONS];
    return Object.entries(C_CONDITIONS[name]).map(([condition, test]) => ({
      ...subject,
      aux: order.indexOf(condition),
      meaning: `-(${test})`,
    }));
  });
}

/** These compute nothing, and have tests of their own. */
const NOT_ARITHMETIC = ['bitcast', 'opaque', 'is_constant'];
const NAMES = OPERATION_NAMES.filter(
  (name) =>
    !['special', 'internal'].includes(OPERATIONS[name].form) && !NOT_ARITHMETIC.includes(name),
);
const SUBJECTS = NAMES.flatMap(subjectsOf);

function cTypes(type: Type) {
  const integer = { 1: 'char', 8: 'char', 16: 'short', 32: 'int', 64: 'long' }[laneBits(type)];
  const [unsigned, signed] = ['unsigned', 'signed'].map(
    (sign) => `${sign} ${integer ?? '__int128'}`,
  );
  return { unsigned, signed, float: laneBits(type) === 64 ? 'double' : 'float' };
}

function cFunction({ name, from, to, meaning }: Subject, index: number) {
  const [source, result] = [cTypes(from), cTypes(to)];
  const pointers = (type: string, prefix: string) =>
    `${type} *${prefix}a = x, *${prefix}b = x + ${SLOT}, *${prefix}c = x + ${2 * SLOT};`;
  // A bool is a byte that holds 0 or 1, and as a signed number is 0 or -1.
  const signedBools = 'signed char sa[] = {-a[0]}, sb[] = {-b[0]};';
  const asFloat = isFloat(to) && !MOVES_BITS.includes(name);
  return `static void f${index}(void *x, void *out) {
  enum { N = ${laneCount(from)}, W = ${laneBits(from)}, RW = ${laneBits(to)} };
  typedef ${asFloat ? result.float : result.unsigned} R; typedef ${result.signed} SR;
  ${pointers(source.unsigned, '')} ${pointers(source.float, 'f')}
  ${from === Type.Bool ? signedBools : pointers(source.signed, 's')}
  for (int i = 0; i < ${laneCount(to)}; i++)
    ((R *)out)[i] = (${meaning})${to === Type.Bool ? ' & 1' : ''};
}`;
}

/** Each record of its input is a function's index, in a slot of its own, and three operands. */
function cProgram() {
  return `${PRELUDE}${SUBJECTS.map(cFunction).join('\n')}
static void (*functions[])(void *, void *) = {${SUBJECTS.map((_, index) => `f${index}`)}};
int main(void) {
  _Alignas(16) unsigned char in[${4 * SLOT}], out[${SLOT}];
  while (fread(in, sizeof in, 1, stdin)) {
    memset(out, 0, sizeof out);
    functions[in[0] | in[1] << 8](in + ${SLOT}, out);
    fwrite(out, sizeof out, 1, stdout);
  }
}`;
}

const directory = mkdtempSync(join(tmpdir(), 'swage-'));
const executable = join(directory, 'meanings');
beforeAll(() => {
  const flags = ['-O0', '-w', '-ffp-contract=off', '-fno-strict-aliasing', '-x', 'c', '-', '-lm'];
  execFileSync('clang-19', [...flags, '-o', executable], { input: cProgram() });
});
afterAll(() => rmSync(directory, { recursive: true }));

function rowsOf({ name, from, to }: Subject) {
  const operation = OPERATIONS[name];
  const arity = ARITIES[operation.form] ?? 2;
  const rows =
    operation.form === 'convert'
      ? conversionRows(operation.op, from, to)
      : rowsFor(operation, new Array(arity).fill(operand(from)));
  if (isMask(from) && arity === 1) return [...rows, ...maskRows(from)];
  return from === Type.Bool ? rows.map((row) => row.map((bits) => bits & 1n)) : rows;
}

function interpreterFor({ name, from, to, aux }: Subject, arity: number) {
  const module = new Module(resolveTarget({ triple: 'x86_64-linux-gnu' }));
  const params = new Array(arity).fill({ type: from });
  const b = new FunctionBuilder(
    module,
    module.addFunction(name, { params, results: [{ type: to }] }),
  );
  b.ret(b.emit(OPERATIONS[name].op, to, aux, ...b.params));
  const interpreter = new Interpreter(module);
  return (row: readonly bigint[]) => interpreter.call(b.item, row)[0];
}

function describeResult({ name, to }: Subject, bits: bigint) {
  const anyNaN = isFloat(to) && !KEEPS_NANS.includes(name);
  const describeLane = (lane: bigint) =>
    anyNaN && Number.isNaN(floatFromBits(to, lane)) ? 'nan' : lane.toString(16);
  return splitLanes(to, bits).map(describeLane).join(' ');
}

it.each(NAMES)('%s means what it does in C', (name) => {
  const trials = SUBJECTS.flatMap((subject, index) => {
    if (subject.name !== name) return [];
    const rows = rowsOf(subject);
    const run = interpreterFor(subject, rows[0].length);
    return rows.map((row) => ({ subject, index, row, actual: run(row) }));
  });
  const input = Buffer.alloc(4 * SLOT * trials.length);
  trials.forEach(({ index, row }, trial) => {
    [BigInt(index), ...row].forEach((bits, slot) => {
      input.set(bytesFromBits(bits, 16), (4 * trial + slot) * SLOT);
    });
  });
  const output = execFileSync(executable, { input, maxBuffer: Infinity });
  expect(output.length).toBe(SLOT * trials.length);
  expect(trials.length).toBeGreaterThan(0);

  const differences = trials.flatMap(({ subject, row, actual }, trial) => {
    const expected = bitsFromBytes(output.subarray(trial * SLOT, (trial + 1) * SLOT));
    const [want, got] = [expected, actual].map((bits) => describeResult(subject, bits));
    if (want === got) return [];
    const operands = row.map((bits) => bits.toString(16));
    return `${subject.meaning} on ${typeName(subject.from)} ${operands}: ${got}, not ${want}`;
  });
  expect(differences.slice(0, 5)).toEqual([]);
});
