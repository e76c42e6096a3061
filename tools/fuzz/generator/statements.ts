import { Type, typeName } from '../../../src/ir/types.js';
import { choice, guarded, web } from './branches.js';
import { call, tailCall } from './calls.js';
import type { Code } from './code.js';
import { countedLoop, stripLoop, tallyNest } from './loops.js';
import * as memory from './memory.js';
import { observe, observeSince } from './observe.js';
import { anyOperation, compute } from './operations.js';
import { finish } from './passing.js';
import { operand, origin, someType, weightOf } from './values.js';

type Statement = (code: Code, depth: number) => void;

function expression(code: Code): void {
  compute(code, someType(code), code.random.below(4));
}

const EVERYDAY = ['add', 'sub', 'mul', 'and', 'or', 'xor', 'shl', 'lshr', 'ashr'];

/** Real programs are mostly these, which would otherwise be as rare as any other operation. */
export function everydayArithmetic(code: Code): void {
  const { random } = code;
  const type = random.pick([Type.I32, Type.I32, Type.I64]);
  const left = type === Type.I32 ? code.hash : code.define(`sext i32 ${code.hash} to i64`);
  const results = EVERYDAY.filter(() => !random.oneIn(3)).map((op) =>
    code.add(code.define(`${op} ${typeName(type)} ${left}, ${operand(code, type, 0).text}`), type),
  );
  observe(code, results);
}

/** Keeps more values alive across some statements than there are registers. */
function pressure(code: Code, depth: number): void {
  const { random } = code;
  const usual = someType(code);
  const count = Math.ceil(random.pick([8, 14, 20, 36]) / Math.sqrt(weightOf(usual)));
  const room = code.room;
  const held = Array.from({ length: count }, () => {
    const type = random.oneIn(4) ? someType(code) : usual;
    return random.oneIn(2) ? origin(code, type) : compute(code, type, 0);
  });
  // What is held must not crowd out the statements that it is held across.
  code.room = room - count;
  statements(code, depth, 3);
  observe(code, held);
}

/** Statements with stack memory that is freed after them. */
function dynamicScope(code: Code, depth: number): void {
  const mark = code.mark();
  const saved = code.define('stack_save');
  memory.allocate(code);
  statements(code, depth);
  code.emit(`stack_restore ${saved}`);
  code.regions.length = mark.regions;
}

function weighted(rows: readonly (readonly [Statement, number])[]): Statement[] {
  return rows.flatMap(([statement, weight]) => Array<Statement>(weight).fill(statement));
}

let tables: readonly (readonly Statement[])[] | undefined;

/** Those that do not nest, and all. They are listed late, as the files import each other. */
function listStatements(): readonly (readonly Statement[])[] {
  // biome-ignore format: a table
  const simple = weighted([
    [expression, 26], [call, 7], [memory.loadSomething, 4], [memory.storeSomething, 7],
    [memory.update, 2], [memory.neighbours, 2], [memory.bulk, 2], [memory.atomic, 2],
    [memory.masked, 3], [memory.eitherRegion, 1], [memory.slot, 3], [memory.allocate, 1],
    [guarded, 1], [stripLoop, 1], [tallyNest, 1], [anyOperation, 14],
  ]);
  // biome-ignore format: a table
  const nesting = weighted([
    [choice, 11], [countedLoop, 9], [web, 3], [pressure, 3], [dynamicScope, 1],
  ]);
  return [simple, [...simple, ...nesting]];
}

/** Up to `most` statements, which nest up to `depth` levels. */
export function statements(code: Code, depth: number, most = 4): void {
  tables ??= listStatements();
  const table = tables[depth > 0 ? 1 : 0];
  for (let count = 1 + code.random.below(most); count > 0 && code.room > 0; count--) {
    code.unit.habit(table)(code, depth - 1);
  }
}

/** Ends the block by leaving the function. The first `values` in scope need not be observed. */
export function leave(code: Code, values = 0): void {
  observeSince(code, { ...code.mark(), values });
  const { successor } = code.self;
  if (successor && !code.random.oneIn(4)) tailCall(code, successor);
  else finish(code);
}
