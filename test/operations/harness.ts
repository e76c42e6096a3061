import { writeSync } from 'node:fs';
import { expect } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import type { Value } from '../../src/ir/body.js';
import { FunctionBuilder } from '../../src/ir/builder.js';
import { floatFromBits } from '../../src/ir/constants.js';
import { splitLanes } from '../../src/ir/interpreter/evaluate.js';
import { Module } from '../../src/ir/module.js';
import { print } from '../../src/ir/text/printer.js';
import {
  asInteger,
  GRANULE_BITS,
  isFloat,
  isMask,
  isNative,
  isVector,
  laneBits,
  laneType,
  Type,
  typeName,
} from '../../src/ir/types.js';
import { interpret } from '../../src/run/interpreter-engine.js';
import type { Program } from '../../src/run/program.js';
import { alignUp, bitsFromBytes, bitsToBytes } from '../../src/support/bits.js';
import { SwageError } from '../../src/support/diagnostics.js';
import {
  type Configuration,
  type Level,
  loadOn,
  nativeBitsOf,
  type TargetWithLength,
} from '../support/configurations.js';
import { type Case, isLiteral, isNativeCase, type Operand, type Row } from './case.js';

/** Builds cases into functions, and compares what they store with what the interpreter stores. */

interface Field {
  readonly type: Type;
  readonly offset: number;
  readonly size: number;
}

/** The shape of one row of input or output. */
class RowLayout {
  readonly fields: Field[] = [];
  private align: number;

  constructor(
    private readonly module: Module,
    readonly granules: number,
    private end = 0,
  ) {
    this.align = end > 0 ? 64 : 1;
  }

  get stride() {
    return alignUp(this.end, this.align);
  }

  /** Unless it must be `aligned`, a vector is put where an aligned access would fault. */
  add(type: Type, aligned = false): Field {
    const align = this.module.sizeOf(type);
    const size = align * (isNative(type) ? this.granules : 1);
    const offset = alignUp(this.end, align) + (size > 8 && isVector(type) && !aligned ? 8 : 0);
    this.end = offset + size;
    this.align = Math.max(this.align, align);
    this.fields.push({ type, offset, size });
    return { type, offset, size };
  }
}

interface Built {
  readonly name: string;
  readonly input: RowLayout;
  readonly output: RowLayout;
}

/** The type in which a value crosses memory. */
function storedType(type: Type) {
  if (type === Type.Bool) return Type.I8;
  return isMask(type) ? asInteger(type) : type;
}

function fetch(b: FunctionBuilder, { type, source }: Operand, row: Value, layout: RowLayout) {
  if (typeof source === 'bigint') return b.bits(type, source);
  const field = layout.add(source === 'cut' ? Type.I64 : storedType(type), source === 'aligned');
  const address = b.offset(row, field.offset);
  if (source === 'address') return address;
  const align = source === 'aligned' ? b.module.sizeOf(type) : undefined;
  const volatile = source === 'register' || source === 'cut';
  const value = b.load(field.type, address, { align, volatile });
  if (field.type === type) return value;
  return volatile && !isMask(type)
    ? b.trunc(value, type)
    : b.icmp('slt', value, b.int(field.type, 0));
}

function keep(b: FunctionBuilder, result: Value, row: Value, layout: RowLayout) {
  const type = b.typeOf(result);
  const field = layout.add(storedType(type));
  let value = result;
  if (field.type !== type) value = b[isMask(type) ? 'sext' : 'zext'](result, field.type);
  b.store(value, b.offset(row, field.offset));
}

/** Adds `name(input, output, rows)`, which loops over at least one row. */
function build(module: Module, name: string, test: Case, granules: number): Built {
  const types = [Type.Ptr, Type.Ptr, Type.I32];
  const signature = { params: types.map((type) => ({ type })), results: [] };
  const b = new FunctionBuilder(module, module.addFunction(name, signature, { export: true }));
  const input = new RowLayout(module, granules);
  const output = new RowLayout(
    module,
    granules,
    test.scratchBytes && test.scratchBytes + 16 * (granules - 1),
  );
  const loop = b.addBlock(types);
  b.jump(loop, b.params);

  const [from, to, rows] = b.enter(loop);
  const operands = test.operands.map((operand) => fetch(b, operand, from, input));
  for (const result of test.emit(b, operands, to)) keep(b, result, to, output);
  const left = b.sub(rows, b.int(Type.I32, 1));
  const args = [b.offset(from, input.stride), b.offset(to, output.stride), left];
  const done = b.addBlock();
  b.branch(b.icmp('ne', left, b.int(Type.I32, 0)), { block: loop, args }, done);
  b.enter(done);
  b.ret();
  return { name, input, output };
}

export function buildAll(target: TargetWithLength, cases: readonly Case[]) {
  const module = new Module(resolveTarget(target));
  const granules = cases.some(isNativeCase) ? nativeBitsOf(target) / GRANULE_BITS : 1;
  const built = cases.map((test, index) =>
    build(module, `case${index}`, test, isNativeCase(test) ? granules : 1),
  );
  return { module, built };
}

/** The case's rows, with each native-width operand made from those of several in turn. */
function rowsOf(test: Case, granules: number): readonly Row[] {
  const rows = test.rows();
  const types = test.operands.filter((operand) => !isLiteral(operand)).map(({ type }) => type);
  if (granules === 1 || !types.some(isNative)) return rows;
  // A row is kept for each value of a scalar operand.
  const step = types.every(isNative) && rows.length > 4 ? Math.min(granules, rows.length >> 2) : 1;
  const joined = (first: number, position: number) => {
    let bits = 0n;
    for (let index = first + granules - 1; index >= first; index--) {
      bits = (bits << BigInt(GRANULE_BITS)) | rows[index % rows.length][position];
    }
    return bits;
  };
  return Array.from({ length: Math.ceil(rows.length / step) }, (_, row) =>
    types.map((type, at) => (isNative(type) ? joined(row * step, at) : rows[row][at])),
  );
}

const JUNK = 0xd3a596c7e1b48f5bn;

function encodeRow(test: Case, layout: RowLayout, row: Row, index: number) {
  const bytes = new Uint8Array(layout.stride);
  const operands = test.operands.filter((operand) => !isLiteral(operand));
  layout.fields.forEach(({ offset, size }, position) => {
    const { type, source } = operands[position];
    const junk = source === 'cut' ? JUNK * BigInt(index + position + 1) : 0n;
    const bits = row[position] | (junk << BigInt(laneBits(type)));
    bitsToBytes(bits, bytes.subarray(offset, offset + size));
  });
  return bytes;
}

/** What the output holds beforehand, so that a stray or missing store shows. */
function blankRow({ stride }: RowLayout) {
  return Uint8Array.from({ length: stride }, (_, index) => index * 37 + 0x8b);
}

/** The defined rows of one case, and the interpreter's output for them. */
interface Expectation {
  readonly rows: number;
  readonly input: Uint8Array;
  readonly blank: Uint8Array;
  readonly output: Uint8Array;
}

function expectationFor(program: Program, test: Case, built: Built): Expectation {
  const from = program.allocate(built.input.stride);
  const to = program.allocate(built.output.stride);
  const blank = blankRow(built.output);
  const inputs: Uint8Array[] = [];
  const outputs: Uint8Array[] = [];
  const rows = rowsOf(test, built.input.granules);
  rows.forEach((row, index) => {
    const input = encodeRow(test, built.input, row, index);
    program.write(from, input);
    program.write(to, blank);
    try {
      program.call(built.name, from, to, 1);
    } catch (error) {
      if (error instanceof SwageError && error.diagnostics[0].code === 'undefined-behaviour')
        return;
      throw error;
    }
    inputs.push(input);
    outputs.push(program.read(to, blank.length));
  });
  if (2 * inputs.length <= rows.length) throw new Error(`${test.title}: too few rows are defined`);
  return {
    rows: inputs.length,
    input: Buffer.concat(inputs),
    blank: Buffer.concat(inputs.map(() => blank)),
    output: Buffer.concat(outputs),
  };
}

const expectations = new WeakMap<Case, Record<string, Expectation>>();

/**
 * Computed once for each width of pointer and vector, which is all of a target that a case depends
 * on.
 */
function expectationsFor(module: Module, cases: readonly Case[], built: readonly Built[]) {
  const programs: Program[] = [];
  return cases.map((test, index) => {
    const known = expectations.get(test) ?? {};
    expectations.set(test, known);
    const { granules } = built[index].input;
    const key = `${module.target.pointerBytes} ${granules}`;
    programs[granules] ??= interpret(module, { nativeBits: granules * GRANULE_BITS });
    known[key] ??= expectationFor(programs[granules], test, built[index]);
    return known[key];
  });
}

function lanesOf({ type, offset, size }: Field, row: Uint8Array) {
  return splitLanes(type, bitsFromBytes(row.subarray(offset, offset + size)), size / 16);
}

/** A copy of the row in which every NaN has the same bits. */
function withPlainNaNs(layout: RowLayout, row: Uint8Array) {
  const copy = Uint8Array.from(row);
  for (const field of layout.fields.filter(({ type }) => isFloat(type))) {
    const size = laneBits(field.type) / 8;
    lanesOf(field, row).forEach((lane, index) => {
      const start = field.offset + index * size;
      if (Number.isNaN(floatFromBits(field.type, lane))) copy.fill(0xff, start, start + size);
    });
  }
  return copy;
}

function describeRow(layout: RowLayout, row: Uint8Array, withBytes = false) {
  const fields = layout.fields.map((field) => {
    const lanes = lanesOf(field, row).map((lane) => {
      const number = isFloat(field.type) ? ` (${floatFromBits(field.type, lane)})` : '';
      return `0x${lane.toString(16)}${number}`;
    });
    return `${typeName(field.type)} ${lanes.join(' ')}`;
  });
  if (withBytes) fields.push(`bytes ${Buffer.from(row).toString('hex')}`);
  return fields.join('\n            ');
}

function hasSubnormalLane(type: Type, bits: bigint) {
  if (!isVector(type) || laneType(type) !== Type.F32) return false;
  return splitLanes(type, bits).some((lane) => lane & 0x7fffffn && !(lane & 0x7f800000n));
}

/** Whether a row of f32 lanes has a subnormal among its operands or its results. */
function meetsSubnormal(test: Case, built: Built, input: Uint8Array, output: Uint8Array) {
  const isIn = ({ fields }: RowLayout, row: Uint8Array) =>
    fields.some(({ type, offset, size }) =>
      hasSubnormalLane(type, bitsFromBytes(row.subarray(offset, offset + size))),
    );
  return (
    isIn(built.input, input) ||
    isIn(built.output, output) ||
    test.operands.some(
      ({ type, source }) => typeof source === 'bigint' && hasSubnormalLane(type, source),
    )
  );
}

/** The first row that differs, described. */
function firstMismatch(
  test: Case,
  built: Built,
  expected: Expectation,
  actual: Uint8Array,
  flushes: boolean,
) {
  if (Buffer.compare(expected.output, actual) === 0) return undefined;
  const { input, output } = built;
  const comparable = (row: Uint8Array) => (test.anyNaN ? withPlainNaNs(output, row) : row);
  for (let index = 0; index < expected.rows; index++) {
    const rowOf = (bytes: Uint8Array, { stride }: RowLayout) =>
      bytes.subarray(index * stride, (index + 1) * stride);
    const [want, got] = [rowOf(expected.output, output), rowOf(actual, output)];
    if (Buffer.compare(want, got) === 0) continue;
    if (Buffer.compare(comparable(want), comparable(got)) === 0) continue;
    if (flushes && meetsSubnormal(test, built, rowOf(expected.input, input), want)) continue;
    const withBytes = describeRow(output, want) === describeRow(output, got);
    return [
      `  inputs:   ${describeRow(input, rowOf(expected.input, input))}`,
      `  expected: ${describeRow(output, want, withBytes)}`,
      `  actual:   ${describeRow(output, got, withBytes)}`,
    ].join('\n');
  }
  return undefined;
}

function report(target: TargetWithLength, test: Case, detail: string) {
  return `${test.title}\n${print(buildAll(target, [test]).module)}${detail}`;
}

/** Loads the cases one by one, to name the first that does not compile. */
function blame(configuration: Configuration, level: Level, cases: readonly Case[]) {
  for (const test of cases) {
    try {
      loadOn(configuration, buildAll(configuration, [test]).module, level).dispose();
    } catch (cause) {
      throw new Error(report(configuration, test, String(cause)), { cause });
    }
  }
}

const FAILURES_IN_FULL = 3;

/** Runs `cases` on a program made from their module, and fails if any result differs. */
export function checkProgram(
  target: TargetWithLength & Pick<Configuration, 'flushesSubnormals'>,
  cases: readonly Case[],
  makeProgram: (module: Module) => Program,
) {
  const { module, built } = buildAll(target, cases);
  const expected = expectationsFor(module, cases, built);
  const program = makeProgram(module);
  const flushes = target.flushesSubnormals === true;
  const failures: string[] = [];
  try {
    const from = program.allocate(Math.max(1, ...expected.map(({ input }) => input.length)));
    const to = program.allocate(Math.max(...expected.map(({ blank }) => blank.length)));
    cases.forEach((test, index) => {
      const { rows, input, blank } = expected[index];
      if (process.env.SWAGE_TRACE) writeSync(2, `${test.title}\n`);
      program.write(from, input);
      program.write(to, blank);
      program.call(built[index].name, from, to, rows);
      const actual = program.read(to, blank.length);
      const mismatch = firstMismatch(test, built[index], expected[index], actual, flushes);
      if (!mismatch) return;
      const inFull = failures.length < FAILURES_IN_FULL;
      failures.push(inFull ? `${report(target, test, mismatch)}\n` : test.title);
    });
  } finally {
    program.dispose();
  }
  if (failures.length === 0) return;
  expect.fail(`${failures.length} of ${cases.length} cases differ:\n${failures.join('\n')}`);
}

export function checkCases(configuration: Configuration, level: Level, cases: readonly Case[]) {
  checkProgram(configuration, cases, (module) => {
    try {
      return loadOn(configuration, module, level);
    } catch (error) {
      blame(configuration, level, cases);
      throw error;
    }
  });
}
