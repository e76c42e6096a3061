/**
 * Random programs in the text form. Each is valid, does nothing undefined, looks at nothing that
 * is unspecified, and ends. A seed gives the same program on every target, but for the features,
 * conventions and instruction sets that it names, and for the layout of its aggregates.
 */
import { Type } from '../../../src/ir/types.js';
import type { Configuration } from '../../configurations.js';
import { abilitiesOf } from './abilities.js';
import { heading } from './attributes.js';
import { branch } from './branches.js';
import { callOf, spellSignature, tailCall } from './calls.js';
import { Code } from './code.js';
import { addressOf, defineData } from './data.js';
import { observeSince } from './observe.js';
import { take, takeExtras } from './passing.js';
import { planFunction } from './signatures.js';
import { everydayArithmetic, leave, statements } from './statements.js';
import { type Callee, DATA_ALIGN, DATA_BYTES, Effects, Unit } from './unit.js';

const DEPTH = 3;

/** The two low bits of the hash that a function is given say how often it calls itself. */
function recurse(code: Code): void {
  const { random, self } = code;
  const [deeper, join, hash] = ['b', 'b', '%h'].map((word) => code.fresh(word));
  const mark = code.mark();
  const depth = code.define('and i32 %hash, 3');
  branch(code, code.define(`icmp ne i32 ${depth}, 0`), deeper, `${join}(${code.hash})`);
  code.start(deeper);
  statements(code, 0, 2);
  observeSince(code, mark);
  const above = code.define(`shl i32 ${code.hash}, 2`);
  const next = code.define(`add i32 ${above}, ${code.define(`sub i32 ${depth}, 1`)}`);
  const isSmall = self.params.every(({ type }) => type === Type.I32 || type === Type.F64);
  if (isSmall && !self.extras && !self.isSpecial && random.oneIn(2)) tailCall(code, self, next);
  else {
    callOf(code, self, next);
    observeSince(code, mark);
    code.emit(`jump ${join}(${code.hash})`);
  }
  code.forget(mark);
  code.start(join, [`${hash}: i32`]);
  code.hash = hash;
}

function defineFunction(unit: Unit, self: Callee, room: number, callsRest: boolean): void {
  const code = new Code(unit, self, room);
  const names = ['%hash', ...self.params.map(() => code.fresh('%a'))];
  code.start('entry');
  // The first region is constant, and so apart from all that can be written.
  for (const word of ['table', 'state'] as const) {
    if (word === 'state' && self.effects === Effects.None) continue;
    const isWritable = word === 'state' && self.effects === Effects.Writes;
    code.regions.push({
      pointer: addressOf(code, word),
      size: DATA_BYTES,
      align: DATA_ALIGN,
      isWritable,
    });
  }
  for (const [index, param] of self.params.entries()) take(code, names[index + 1], param);
  if (self.extras) takeExtras(code, self.extras);
  code.room = room;
  code.repeat(self.isRecursive ? 4 : 1, () => {
    if (self.isRecursive) recurse(code);
    for (let round = 0; round < room && code.room > 0; round++) statements(code, DEPTH);
    if (code.random.oneIn(2)) everydayArithmetic(code);
    for (const callee of callsRest ? unit.callees : []) if (!callee.isCalled) callOf(code, callee);
    leave(code);
  });
  self.steps = code.steps;
  self.isCalled = false;
  const head = heading(`func ${self.name}${spellSignature(unit, self, names)}`, self.attributes);
  unit.declare(`${head} {\n${code.lines.join('\n')}\n}`);
}

/** It calls the last function, and hashes the mutable data into the result. */
function entryPoint(unit: Unit, root: Callee): string {
  return `export func ${unit.name('run')}(%hash: i32, %input: i64) -> i32 {
entry:
  %result = call ${root.name}(%hash, %input)
  %trail = addr ${unit.name('trail')}
  %left = load i32 %trail
  %first = add i32 %result, %left
  %state = addr ${unit.name('state')}
  jump loop(%first, 0)
loop(%sum: i32, %offset: isize):
  %place = ptradd %state, %offset
  %word = load i32 %place
  %turned = rotl i32 %sum, 3
  %mixed = add i32 %turned, %word
  %next = add isize %offset, 4
  %more = icmp ult isize %next, ${DATA_BYTES}
  branch %more, loop(%mixed, %next), exit
exit:
  ret %mixed
}`;
}

/** The program exports `@run.SEED`, which takes an i32 and an i64 and returns an i32. */
export function generate(seed: number, configuration: Configuration): string {
  const unit = new Unit(seed, abilitiesOf(configuration));
  const { random } = unit;
  defineData(unit);
  const count = unit.isMixed ? 3 : random.pick([0, 0, 0, 1, 1, 1, 2]);
  const sizes = unit.isMixed ? [6] : [10, 20, 30, 60, random.oneIn(6) ? 300 : 20];
  const room = (): number => Math.ceil(random.pick(sizes) / (1 + count / 2));
  for (let index = 0; index < count; index++) {
    const callee = planFunction(unit, index);
    defineFunction(unit, callee, room(), false);
    unit.callees.push(callee);
  }
  const root: Callee = {
    name: unit.name('root'),
    params: [{ type: Type.I64 }],
    results: [{ type: Type.I32 }],
    extras: undefined,
    effects: Effects.Writes,
    isC: true,
    isWidened: false,
    features: '',
    convention: '',
    isSpecial: false,
    isRecursive: false,
    successor: undefined,
    attributes: ['export', 'inline(never)'],
    steps: 0,
    isCalled: false,
  };
  defineFunction(unit, root, 10 + room(), true);
  const items = [...unit.types.definitions, ...unit.items, entryPoint(unit, root)];
  return `${items.join('\n\n')}\n`;
}
