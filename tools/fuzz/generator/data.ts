/** A program's data: a constant `table`, its mutable `state`, and a `trail` of hashes. */
import { quoteBytes } from '../../../src/ir/text/names.js';
import { heading, itemAttributes } from './attributes.js';
import type { Code } from './code.js';
import { DATA_ALIGN, DATA_BYTES, type Unit } from './unit.js';

/** Noise, small integers and modest floats, so that a load of any type finds something of use. */
function contents({ random }: Unit): string {
  const bytes = random.bytes(DATA_BYTES).slice();
  const view = new DataView(bytes.buffer);
  for (let at = 0; at < DATA_BYTES; at += 8) {
    const kind = random.below(6);
    const number = (): number => (random.below(2000) - 500) / 4;
    if (kind === 0) view.setBigInt64(at, BigInt(random.below(9) - 2), true);
    if (kind === 1) view.setFloat64(at, number(), true);
    if (kind === 2 || kind === 3)
      for (const half of [0, 4]) view.setFloat32(at + half, number(), true);
  }
  return `{ ${quoteBytes(bytes)} }`;
}

const TRAILS = ['', '', ' linkage(common)', ' thread_local', ' thread_local(initial_exec)'];

export function defineData(unit: Unit): void {
  const { random } = unit;
  for (const isMutable of [false, true]) {
    const name = unit.name(isMutable ? 'state' : 'table');
    const attributes = itemAttributes(unit, name, random.oneIn(3), isMutable ? '.data' : '.rodata');
    const declarator = `${isMutable ? 'mut ' : ''}data ${name} align(${DATA_ALIGN})`;
    unit.declare(`${heading(declarator, attributes)} = ${contents(unit)}`);
  }
  const attribute = unit.targetRandom.pick(unit.abilities.isElf ? TRAILS : TRAILS.slice(0, 3));
  unit.declare(`export mut data ${unit.name('trail')} align(4)${attribute} = { zero 4 }`);
  for (const priority of random.oneIn(8) ? ['', '(200)'] : []) {
    const key = unit.name(`key${priority.length}`);
    const group = random.oneIn(2) ? ` startup_comdat("${key.slice(1)}")` : '';
    if (group) unit.declare(`export data ${key} linkage(linkonce) = { i8 0 }`);
    // Their order shows in the trail. Nothing runs a destructor.
    unit.declare(`func ${unit.name(`start${priority.length}`)}() constructor${priority} destructor${group} {
entry:
  %trail = addr ${unit.name('trail')}
  store i32 ${random.below(1000)}, %trail
  ret
}`);
  }
}

/** The address of a data item: taken here, through an alias, or from other data. */
export function addressOf(code: Code, word: 'table' | 'state'): string {
  const { random, unit } = code;
  const name = unit.name(word);
  if (!random.oneIn(5)) return code.define(`addr ${name}`);
  const kind = random.pick(['ptr', 'relative', 'alias']);
  const holder = `${name}.${kind}`;
  let pointer = code.define(`addr ${holder}`);
  if (kind === 'alias') {
    unit.declare(`export ${word === 'state' ? 'mut ' : ''}data ${holder} = alias ${name} + 8`);
  } else unit.declare(`data ${holder} align(8) = { ${kind} ${name} + 8 }`);
  if (kind === 'ptr') pointer = code.define(`load ptr ${pointer}`);
  if (kind === 'relative') {
    // In integers, as `ptradd` may not lead from one item to another.
    const distance = code.define(`sext i32 ${code.define(`load i32 ${pointer}`)} to isize`);
    const start = code.define(`bitcast ptr ${pointer} to isize`);
    pointer = code.define(`bitcast isize ${code.define(`add isize ${start}, ${distance}`)} to ptr`);
  }
  return code.define(`ptradd ${pointer}, -8`);
}
