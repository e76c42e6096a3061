/** Loops with counters, in the shapes that the passes on loops look for. */
import { laneBits, nativeVectorOf, Type, typeName, vectorOf } from '../../../src/ir/types.js';
import { branch, edge, enter, newLabel } from './branches.js';
import type { Code } from './code.js';
import { integer } from './literals.js';
import { address, regionOf } from './memory.js';
import { observe, observeSince } from './observe.js';
import { statements } from './statements.js';
import { small, variable } from './values.js';

/** How a counter runs. It never wraps, though it may come close. */
interface Course {
  readonly type: string;
  readonly first: string;
  readonly step: number;
  /** The instruction that tells whether to go on with `counter`. */
  test(counter: string): string;
  readonly isSigned: boolean;
  readonly low: number;
  readonly span: number;
}

const COUNTER_BITS: Readonly<Record<string, number>> = {
  i8: 8,
  i16: 16,
  i32: 32,
  i64: 32,
  isize: 32,
};

/** The loop makes from `least` to `trips` trips, and one more if its test admits the limit. */
function plot(code: Code, least: number, trips: number): Course {
  const { random } = code;
  const type = random.pick(['i8', 'i16', 'i32', 'i32', 'i32', 'i64', 'isize', 'isize']);
  const [isSigned, isDown] = [random.oneIn(2), random.oneIn(3)];
  const step = random.pick([1, 1, 1, 1, 2, 3, 4]);
  const order = random.pick([
    'ne',
    isDown ? 'gt' : 'lt',
    isDown ? 'gt' : 'lt',
    isDown ? 'ge' : 'le',
  ]);
  const test = order === 'ne' ? order : (isSigned ? 's' : 'u') + order;
  const [reserve, slack] = [
    order.endsWith('e') && order !== 'ne' ? step : 0,
    random.pick([0, 0, 3]),
  ];
  const span = reserve + slack + step * trips;
  const range = 2 ** COUNTER_BITS[type];
  const bottom = isSigned ? -range / 2 : 0;
  const low = random.pick([0, 0, 0, 1, isSigned ? -3 : 5, bottom, bottom + range - 1 - span]);
  const plus = (a: string, b: string): string =>
    `${a}${b}`.includes('%')
      ? code.define(`add ${type} ${a}, ${b}`)
      : String(Number(a) + Number(b));
  const start = String(low + (isDown ? reserve : 0));
  const near = slack ? plus(small(code, slack, type), start) : start;
  let distance = String(step * trips);
  if (trips - least >= 3 && !random.oneIn(3)) {
    const count = plus(small(code, trips - least >= 7 ? 7 : 3, type), String(least));
    distance = step === 1 ? count : code.define(`mul ${type} ${count}, ${step}`);
  }
  const far = plus(distance, near);
  const [first, limit] = isDown ? [far, near] : [near, far];
  return {
    type,
    first,
    isSigned,
    low,
    span,
    step: isDown ? -step : step,
    test: (counter) => `icmp ${test} ${type} ${counter}, ${limit}`,
  };
}

function bringIntoScope(code: Code, text: string, { type, isSigned, low, span }: Course): void {
  const op = type === 'i64' ? 'trunc' : isSigned ? 'sext' : 'zext';
  code.counters.push({ text, asIsize: `${op} ${type} ${text} to isize`, low, span });
  if (code.random.oneIn(2)) return;
  const wide = code.define(`${isSigned ? 'sext' : 'zext'} ${type} ${text} to i64`);
  code.add(wide, Type.I64).isUsed = true;
  if (type === 'i32') code.add(text, Type.I32).isUsed = true;
}

/** It tests before each trip or after it. */
export function countedLoop(code: Code, depth: number): void {
  const { random } = code;
  const trips = random.pick([1, 2, 3, 4, 4, 5, 8]);
  if (!code.affords(trips * 15)) return;
  const testsFirst = random.oneIn(2);
  const course = plot(code, testsFirst ? 0 : 1, trips);
  const [header, exit] = [newLabel(code, 4), newLabel(code, 2)];
  const [counter, mayBreak] = [code.fresh('%i'), random.oneIn(3)];
  code.emit(`jump ${edge(code, header, [course.first])}`);
  const own = enter(code, header, code.mark(), [`${counter}: ${course.type}`]);
  bringIntoScope(code, counter, course);
  if (testsFirst && random.oneIn(4)) statements(code, 0, 1);
  let after = code.mark();
  if (testsFirst) {
    const body = code.fresh('b');
    branch(code, code.define(course.test(counter)), body, edge(code, exit));
    code.start(body);
  }
  code.repeat(trips + 1, () => {
    if (mayBreak) code.exits.push(exit);
    statements(code, depth);
    const next = code.define(`add ${course.type} ${counter}, ${course.step}`);
    observeSince(code, after);
    const back = edge(code, header, [next], own);
    if (testsFirst) code.emit(`jump ${back}`);
    else branch(code, code.define(course.test(next)), back, edge(code, exit));
  });
  if (!testsFirst && !mayBreak) after = code.mark();
  // Now and then the counter is used after the loop.
  enter(code, exit, { ...after, counters: after.counters - (random.oneIn(4) ? 0 : 1) });
}

/** A nest of short loops that read one place, which only the innermost changes. */
export function tallyNest(code: Code): void {
  const { random } = code;
  const levels = 1 + random.below(4);
  const region = regionOf(code, 4, true, 4);
  if (!region || !code.affords(12 * 2 ** levels)) return;
  const place = address(code, region, 4, 4);
  const read = (): string => {
    const value = { text: code.define(`load i32 ${place}`), type: Type.I32 };
    observe(code, [value]);
    return value.text;
  };
  // Not a literal, or the loops would be unrolled.
  const trips = code.define(`add i32 ${small(code, 1, 'i32')}, 1`);
  const nest = (inside: number): void => {
    if (inside === 0) {
      code.emit(`store i32 ${code.define(`add i32 ${read()}, 1`)}, ${place}`);
      return;
    }
    if (!random.oneIn(4)) read();
    const [header, exit, counter] = [newLabel(code, 0), code.fresh('b'), code.fresh('%i')];
    code.emit(`jump ${edge(code, header, ['0'])}`);
    enter(code, header, code.mark(), [`${counter}: i32`]);
    code.repeat(2, () => {
      nest(inside - 1);
      const next = code.define(`add i32 ${counter}, 1`);
      branch(code, code.define(`icmp ult i32 ${next}, ${trips}`), edge(code, header, [next]), exit);
      code.charge(3);
    });
    code.start(exit);
  };
  nest(levels);
}

const LANE_WISE = ['add', 'add', 'sub', 'mul', 'xor', 'and', 'smin', 'umax', 'uadd_sat', 'lshr'];

/** Works through an array a vector at a time, with a result that no width can change. */
export function stripLoop(code: Code): void {
  const { random } = code;
  const lane = random.pick([Type.I8, Type.I16, Type.I32, Type.I32, Type.I64]);
  const bytes = laneBits(lane) / 8;
  const type = random.oneIn(3)
    ? vectorOf(lane, random.pick([16, 32]) / bytes)
    : nativeVectorOf(lane);
  const name = typeName(type);
  const region = regionOf(code, 64, true, bytes);
  if (!region || !code.affords(100)) return;
  code.repeat(4, () => code.charge(24));
  const [source, target] = [code.regions[0], region].map((each) => address(code, each, 64, bytes));
  const end = random.oneIn(4) ? random.below(64 / bytes + 1) : small(code, 64 / bytes - 1);
  const factor = code.define(`splat ${name} ${variable(code, lane).text}`);
  const [test, body, exit, index, sum] = ['b', 'b', 'b', '%i', '%p'].map((word) =>
    code.fresh(word),
  );
  code.emit(`jump ${test}(${random.pick([0, 0, 1])}, 0)`);
  code.start(test, [`${index}: isize`, `${sum}: ${name}`]);
  branch(code, code.define(`icmp ult isize ${index}, ${end}`), body, exit);
  code.start(body);
  let [at, total] = [index, sum];
  // Every copy does the same, since the width decides which of them meets an element.
  const [first, second] = [random.pick(LANE_WISE), random.pick(LANE_WISE)];
  const [last, stores] = [random.pick([factor, integer(random, 8 * bytes)]), !random.oneIn(4)];
  for (let copies = random.pick([1, 1, 2]); copies > 0; copies--) {
    const on = code.define(`while_lt ${name} ${at}, ${end}`);
    const offset = code.define(`mul isize ${at}, ${bytes}`);
    const places = [source, target].map((base) => code.define(`ptradd ${base}, ${offset}`));
    const [a, b] = places.map((place) => code.define(`load_masked ${name} ${place}, ${on}`));
    const mixed = code.define(`${first} ${name} ${a}, ${b}`);
    const result = code.define(`${second} ${name} ${mixed}, ${last}`);
    if (stores) code.emit(`store_masked ${name} ${result}, ${places[1]}, ${on}`);
    total = code.define(
      `select ${name} ${on}, ${code.define(`add ${name} ${total}, ${result}`)}, ${total}`,
    );
    at = code.define(`add isize ${at}, ${code.define(`lanes ${name}`)}`);
  }
  code.emit(`jump ${test}(${at}, ${total})`);
  code.start(exit);
  code.add(code.define(`reduce_add ${name} ${sum}`), lane);
}
