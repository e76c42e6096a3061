/** Control flow other than counted loops. The hash is the first argument of most edges. */
import { laneBits, Type, typeName } from '../../../src/ir/types.js';
import type { Code, Label, Mark, Value } from './code.js';
import { integer, literal } from './literals.js';
import { address, regionOf } from './memory.js';
import { observeSince } from './observe.js';
import { leave, statements } from './statements.js';
import { Effects } from './unit.js';
import { operand, someType, variable } from './values.js';

/** A block with up to `most` parameters after the hash. */
export function newLabel(code: Code, most: number): Label {
  const { random } = code;
  const types = Array.from({ length: random.below(most + 1) }, () =>
    random.oneIn(6) ? Type.Bool : someType(code),
  );
  const region = random.oneIn(6) ? regionOf(code, 16, true, 4) : undefined;
  return { name: code.fresh('b'), types, region: region && { ...region, size: 16, align: 4 } };
}

/** `own` are the label's parameters, which may be passed on. `extra` come after the hash. */
export function edge(
  code: Code,
  label: Label,
  extra: readonly string[] = [],
  own: readonly Value[] = [],
): string {
  const { random } = code;
  const args = label.types.map((type, index) => {
    if (own[index] && random.oneIn(3)) return own[index].text;
    return random.oneIn(4) ? literal(random, type) : variable(code, type, 0).text;
  });
  if (label.region) {
    // Memory that came later may be freed by then.
    const [other] = code.regions
      .filter(({ isWritable, size }) => isWritable && size >= 32)
      .slice(0, 1);
    args.push(
      other && other.align >= 4 && random.oneIn(2)
        ? address(code, other, 16, 4)
        : label.region.pointer,
    );
  }
  code.charge(args.length / 2);
  return `${label.name}(${[code.hash, ...extra, ...args].join(', ')})`;
}

/** Starts the block with the scope of `mark`, and returns its parameters but for `extra`. */
export function enter(
  code: Code,
  label: Label,
  mark: Mark,
  extra: readonly string[] = [],
): Value[] {
  code.forget(mark);
  code.hash = code.fresh('%h');
  const own = label.types.map((type) => code.add(code.fresh('%p'), type));
  const params = own.map(({ text, type }) => `${text}: ${typeName(type)}`);
  if (label.region) {
    const pointer = code.fresh('%p');
    code.regions.push({ ...label.region, pointer });
    params.push(`${pointer}: ptr`);
  }
  code.start(label.name, [`${code.hash}: i32`, ...extra, ...params]);
  return own;
}

export function condition(code: Code): string {
  if (!code.random.oneIn(4)) return variable(code, Type.Bool, 2).text;
  return code.define(
    `trunc i32 ${code.define(`lshr i32 ${code.hash}, ${code.random.below(32)}`)} to bool`,
  );
}

/** Either edge may be the first. */
export function branch(code: Code, test: string, yes: string, no: string): void {
  const { random } = code;
  const weighs = random.oneIn(5);
  const edges = [yes, no].map((to) => (weighs ? `${to} weight(${random.pick([1, 3, 2000])})` : to));
  if (random.oneIn(8))
    code.emit(`branch ${code.define(`not bool ${test}`)}, ${edges[1]}, ${edges[0]}`);
  else code.emit(`branch ${test}, ${edges.join(', ')}`);
}

/** Dense or sparse cases, which the operand often meets. */
function dispatch(code: Code, onward: () => string): void {
  const { random } = code;
  const type = random.pick([Type.I8, Type.I16, Type.I32, Type.I32, Type.I32, Type.I64, Type.I128]);
  const [name, bits] = [typeName(type), laneBits(type)];
  const span = random.pick([2, 4, 8, 16, 32]);
  const first = random.oneIn(2) ? 0n : integer(random, bits) - BigInt(random.below(span));
  const stride = BigInt(random.pick([1, 1, 1, 1, 2, 5, 1000]));
  const wrap = (value: bigint): bigint => BigInt.asIntN(bits, value);
  let value = code.define(`and ${name} ${variable(code, type).text}, ${span - 1}`);
  if (stride > 1n) value = code.define(`mul ${name} ${value}, ${wrap(stride)}`);
  if (first !== 0n) value = code.define(`add ${name} ${value}, ${wrap(first)}`);
  const isComplete = random.oneIn(4);
  const numbers = Array.from({ length: span }, (_, at) => wrap(first + BigInt(at) * stride));
  const cases = new Set(numbers.filter(() => isComplete || !random.oneIn(4)));
  if (random.oneIn(3)) cases.add(integer(random, bits));
  const edges = Array.from({ length: 2 + random.below(4) }, onward);
  const fallback = isComplete ? code.fresh('never') : onward();
  const table = [...cases].map((number) => `${number}: ${random.pick(edges)}`);
  code.emit(`switch ${name} ${value}, ${fallback} [${table.join(', ')}]`);
  if (isComplete) deadEnd(code, fallback);
  code.charge(4);
}

function fork(code: Code, onward: () => string): void {
  if (code.random.oneIn(4)) dispatch(code, onward);
  else branch(code, condition(code), onward(), onward());
}

/** A block that is never reached. */
function deadEnd(code: Code, label: string): void {
  const { random, unit } = code;
  code.start(label);
  if (code.self.effects === Effects.Writes && random.oneIn(2)) {
    unit.declare(`func ${unit.name('stop')}(%why: i32) noreturn cold {\nentry:\n  trap\n}`);
    code.emit(`call ${unit.name('stop')}(${code.hash})`);
  }
  if (random.oneIn(4)) code.emit('debug_trap');
  code.emit(random.pick(['trap', 'unreachable']));
}

/** Arms that may run into each other, leave a loop or return, and the block where they meet. */
export function choice(code: Code, depth: number): void {
  const { random } = code;
  const join = newLabel(code, 3);
  const arms = Array.from({ length: random.pick([1, 2, 2, 3]) }, () =>
    newLabel(code, random.oneIn(3) ? 2 : 0),
  );
  const mark = code.mark();
  const waiting = [...arms, join];
  fork(code, () => edge(code, waiting.shift() ?? random.pick([...arms, join])));
  for (const [index, arm] of arms.entries()) {
    enter(code, arm, mark);
    if (!random.oneIn(5)) statements(code, depth, 2);
    if (index === 0 && random.oneIn(6)) {
      leave(code, mark.values);
      continue;
    }
    const onward = (): string =>
      edge(code, random.pick([...arms.slice(index + 1), ...code.exits, join]));
    observeSince(code, mark);
    if (random.oneIn(4)) branch(code, condition(code), onward(), edge(code, join));
    else code.emit(`jump ${edge(code, join)}`);
  }
  enter(code, join, mark);
}

/** Blocks with any edges between them, so that loops have several entries. Fuel ends them. */
export function web(code: Code, depth: number): void {
  const { random } = code;
  const trips = 3 + random.below(6);
  if (!code.affords(trips * 15)) return;
  const shape = newLabel(code, random.pick([2, 4, 12]));
  const blocks = Array.from({ length: 2 + random.below(3) }, () => ({
    ...shape,
    name: code.fresh('b'),
  }));
  const mark = code.mark();
  const onward = (fuel: string, own?: readonly Value[]) => (): string =>
    edge(code, random.pick(blocks), [fuel], own);
  fork(code, onward(String(trips)));
  code.repeat(trips, () => {
    for (const block of blocks) {
      const fuel = code.fresh('%fuel');
      const own = enter(code, block, mark, [`${fuel}: i32`]);
      statements(code, Math.min(depth, 1), 2);
      observeSince(code, mark);
      const [left, more] = [code.define(`sub i32 ${fuel}, 1`), code.fresh('b')];
      const isEmpty = code.define(`icmp eq i32 ${left}, 0`);
      if (random.oneIn(2)) {
        branch(code, isEmpty, edge(code, shape, [], own), onward(left, own)());
        continue;
      }
      branch(code, isEmpty, edge(code, shape, [], own), more);
      code.start(more);
      fork(code, onward(left, own));
    }
  });
  enter(code, shape, mark);
}

/** An instruction that would fault if it ran ahead of its test, or a test that never fails. */
export function guarded(code: Code): void {
  const { random } = code;
  const [safe, join, result] = [code.fresh('b'), code.fresh('b'), code.fresh('%p')];
  const number = variable(code, Type.I32).text;
  const bits = code.define(`and i32 ${number}, 3`);
  const isSafe = code.define(`icmp ne i32 ${bits}, 0`);
  code.charge(6);
  if (random.oneIn(3)) {
    // No square is 2 modulo 4.
    const rest = code.define(`and i32 ${code.define(`mul i32 ${number}, ${number}`)}, 3`);
    branch(code, code.define(`icmp eq i32 ${rest}, 2`), safe, join);
    deadEnd(code, safe);
    code.start(join);
    return;
  }
  const division = random.pick(['udiv', 'sdiv', 'urem', 'srem']);
  const pointer = `select ptr ${isSafe}, ${code.regions[0].pointer}, null`;
  const instruction = random.oneIn(3)
    ? `load i32 ${code.define(pointer)}`
    : `${division} i32 ${operand(code, Type.I32).text}, ${bits}`;
  branch(code, isSafe, safe, `${join}(${number})`);
  code.start(safe);
  code.emit(`jump ${join}(${code.define(instruction)})`);
  code.start(join, [`${result}: i32`]);
  code.add(result, Type.I32);
}
