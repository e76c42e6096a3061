import { isNative } from '../../../src/ir/types.js';
import type { Code } from './code.js';
import { give, readAggregate, spellParam, take } from './passing.js';
import { type Callee, Effects, REGION, type Unit } from './unit.js';

/** With `names`, the parameters as a definition has them. */
export function spellSignature(unit: Unit, callee: Callee, names?: readonly string[]): string {
  const types = ['i32', ...callee.params.map((param) => spellParam(unit, param))];
  const params = types.map((type, index) => (names ? `${names[index]}: ${type}` : type));
  const results = callee.results.map((result) => spellParam(unit, result)).join(', ');
  const returned = callee.results.length > 1 ? `(${results})` : results;
  const convention = callee.convention && ` convention(${callee.convention})`;
  if (callee.extras) params.push('...');
  return `(${params.join(', ')})${returned && ` -> ${returned}`}${convention}`;
}

export function hasNativeWidth({ params, results }: Callee): boolean {
  return [...params, ...results].some(({ type }) => typeof type === 'number' && isNative(type));
}

export function mayCall({ self }: Code, callee: Callee): boolean {
  return callee.effects <= self.effects && !(self.isWidened && hasNativeWidth(callee));
}

/** What follows `call`, up to the arguments. The address may be taken here, or come from data. */
function spellCallee(code: Code, callee: Callee, isTail = false): string {
  const { random, unit } = code;
  const unchecked = callee.isSpecial ? 'unchecked ' : '';
  const features = callee.features && ` features(${callee.features})`;
  const signature = spellSignature(unit, callee) + features;
  if (callee.isC && !hasNativeWidth(callee) && random.oneIn(12)) {
    unit.declare(`export func ${callee.name}.alias${signature} = alias ${callee.name}`);
    return ` ${unchecked}${callee.name}.alias`;
  }
  // Few tail calls are of C functions, so more of those go through a pointer.
  if (!callee.isC || random.below(3) >= (isTail ? 2 : 1)) {
    const isRequired = callee.attributes.includes('inline(required)');
    const advice = random.pick(['', '', '', '', 'inline(never) ', 'inline(always) ']);
    return ` ${isRequired || callee === code.self ? '' : advice}${unchecked}${callee.name}`;
  }
  const sig = `Sig.${callee.name.slice(1)}`;
  unit.declare(`sig ${sig} = ${signature}`);
  if (random.oneIn(2))
    return `_indirect ${unchecked}${sig} ${code.define(`addr ${unchecked}${callee.name}`)}`;
  const isMutable = code.self.effects !== Effects.None && random.oneIn(2);
  const holder = `${callee.name}.${isMutable ? 'variable' : 'constant'}`;
  unit.declare(
    `${isMutable ? 'mut ' : ''}data ${holder} align(8) = { ptr ${callee.name} as ${sig} }`,
  );
  return `_indirect ${unchecked}${sig} ${code.define(`load ptr ${code.define(`addr ${holder}`)}`)}`;
}

function spellArguments(
  code: Code,
  callee: Callee,
  hash: string,
  given: readonly string[],
): string {
  const { params, extras = [] } = callee;
  const typed = extras.map(
    (extra, index) => `${spellParam(code.unit, extra)} ${given[params.length + index]}`,
  );
  const dots = typed.length > 0 ? [`... ${typed.join(', ')}`] : [];
  return `(${[hash, ...given.slice(0, params.length), ...dots].join(', ')})`;
}

function prepare(code: Code, callee: Callee): string[] {
  callee.isCalled = true;
  code.charge(2);
  code.steps += callee.steps * code.trips;
  return [...callee.params, ...(callee.extras ?? [])].map((param) => give(code, param));
}

export function callOf(code: Code, callee: Callee, hash = code.hash): void {
  const given = prepare(code, callee);
  const args = spellArguments(code, callee, hash, given);
  const write = (target: string): string[] => {
    const names = callee.results.map(() => code.fresh('%r'));
    code.emit(`${names.length > 0 ? `${names.join(', ')} = ` : ''}call${target}${args}`);
    return names;
  };
  const isGuarded = callee.isSpecial && code.random.oneIn(3);
  const names = isGuarded ? callGuarded(code, callee, write) : write(spellCallee(code, callee));
  for (const [index, result] of callee.results.entries()) take(code, names[index], result);
  // The callee had a copy.
  for (const [index, { type }] of callee.params.entries()) {
    if (typeof type === 'object' && code.random.oneIn(3)) readAggregate(code, given[index], type);
  }
}

/** The engines differ in what `has_feature` says, so the call is made either way. */
function callGuarded(code: Code, callee: Callee, write: (target: string) => string[]): string[] {
  const [fast, slow, join] = [0, 1, 2].map(() => code.fresh('b'));
  const entry = callee.features || code.unit.abilities.features[0];
  code.emit(`branch ${code.define(`has_feature ${entry}`)}, ${fast}, ${slow}`);
  for (const label of [fast, slow]) {
    code.start(label);
    const results = write(` ${label === slow ? 'unchecked ' : ''}${callee.name}`);
    code.emit(`jump ${join}${results.length > 0 ? `(${results.join(', ')})` : ''}`);
  }
  const names = callee.results.map(() => code.fresh('%r'));
  const types = callee.results.map(({ type }) =>
    typeof type === 'object' || type === REGION ? 'ptr' : code.unit.types.type(type),
  );
  code.start(
    join,
    names.map((name, index) => `${name}: ${types[index]}`),
  );
  return names;
}

export function call(code: Code): void {
  const callees = code.unit.callees.filter(
    (each) => mayCall(code, each) && code.affords(each.steps),
  );
  if (callees.length > 0) callOf(code, code.random.pick(callees));
}

/** Half of them are a call and a return, which the compiler may join. */
export function tailCall(code: Code, callee: Callee, hash = code.hash): void {
  const args = spellArguments(code, callee, hash, prepare(code, callee));
  const instruction = `call${spellCallee(code, callee, true)}${args}`;
  if (code.random.oneIn(2)) {
    code.emit(`tail_${instruction}`);
    return;
  }
  const names = callee.results.map(() => code.fresh('%r')).join(', ');
  code.emit(names ? `${names} = ${instruction}` : instruction);
  code.emit(`ret ${names}`.trim());
}
