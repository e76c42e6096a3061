import { hasSurplus, type Rule } from '../../isa/arguments.js';
import { type AccessOptions, DEFAULT_STACK_ALIGNMENT } from '../ir/access.js';
import { ACCESS_OPTIONS, COPY_OPTIONS } from '../ir/arguments.js';
import type { Value as ValueId } from '../ir/body.js';
import { counted } from '../ir/fault-list.js';
import { type Immediate, TYPE_RULES, type TypeRule } from '../ir/operation-row.js';
import { ABSENT, type RowMethod } from '../ir/row-methods.js';
import { laneCount, Type } from '../ir/types.js';
import { checkAlignment } from '../ir/verifier/signatures.js';
import { fail } from '../support/diagnostics.js';
import { checkChoice, checkIndex, checkList } from './describe.js';
import { nameOf, type TypeName } from './type-names.js';
import { Writer } from './writer.js';

/** Makes a `Builder`'s method from a row: it checks and unwraps the arguments for the writer's. */

type Method = (this: { readonly writer: Writer }, ...args: unknown[]) => unknown;

/** Gives what the writer takes for a trailing argument. `type` is the operation's. */
type Trailing = (w: Writer, type: Type, given: never) => unknown;

export function checkAlign(align: number): number {
  checkAlignment(typeof align === 'number' ? align : Number.NaN);
  return align;
}

function accessOptions(rule: Rule): Trailing {
  return (w, _, options: AccessOptions | undefined) => {
    w.check('an access', options, rule);
    if (options?.align !== undefined) checkAlign(options.align);
    return options;
  };
}

const TRAILING: Readonly<Partial<Record<Immediate, Trailing>>> = {
  lane: (_, type, lane: number) => checkIndex(lane, laneCount(type), 'lane'),
  indices(_, type, indices: number[]) {
    const count = laneCount(type);
    const lanes = checkList(indices, 'lanes').map((lane) => checkIndex(lane, 2 * count, 'lane'));
    if (lanes.length === count) return lanes;
    const cause = `the shuffle has ${lanes.length} indices`;
    return fail('wrong-count', `${cause}; give ${count}, one for a lane`);
  },
  alignment: (_w, _type, align?: number) => checkAlign(align ?? DEFAULT_STACK_ALIGNMENT),
  access: accessOptions(ACCESS_OPTIONS),
  moveAccess: accessOptions(ACCESS_OPTIONS),
  copyAccess: accessOptions(COPY_OPTIONS),
};

/** What `rule` makes of `type`, whose name is `name`. Only a name tells an `isize` apart. */
function nameBy(rule: TypeRule, type: Type, name: TypeName): TypeName {
  if (rule === 'same') return name;
  if (rule === 'isize' || rule === 'ptr') return rule;
  return nameOf(TYPE_RULES[rule](type));
}

function operand(w: Writer, rule: TypeRule, type: Type, name: TypeName, given: unknown): ValueId {
  if (rule !== 'chooser') return w.operand(given, nameBy(rule, type, name));
  return typeof given === 'object' ? w.id(given) : w.operand(given, 'bool');
}

export function methodFor(method: RowMethod): Method {
  const { row, operands, operandsAt, modelsAt, typeAt, immediateAt, count } = method;
  const choices = Object.values(method.leading ?? {});
  const trailing = TRAILING[row.immediate];
  const write = Writer.prototype[method.name as keyof Writer] as (...args: unknown[]) => ValueId;
  const general: Method = function (...args) {
    if (args.length > count) checkCount(method.name, count, args);
    const w = this.writer;
    for (let at = 0; at < choices.length; at++) checkChoice(args[at], choices[at]);
    const stated = (typeAt === ABSENT ? undefined : args[typeAt]) as TypeName;
    if (typeAt !== ABSENT) args[typeAt] = w.type(stated);
    const name = modelsAt.length > 0 ? w.model(args, modelsAt).type : stated;
    const type = row.takes === 'none' ? Type.Void : w.typeFor(row.op, name);
    for (let index = 0; index < operands.length; index++) {
      const at = operandsAt[index];
      args[at] = operand(w, operands[index], type, name, args[at]);
    }
    if (trailing) args[immediateAt] = trailing(w, type, args[immediateAt] as never);
    // The writer would take what `map` adds for operands.
    if (args.length > count) args.length = count;
    const node = write.apply(w, args);
    if (row.gives === 'void') return undefined;
    const isStated = row.form === 'convert';
    return w.wrap(node, isStated ? stated : nameBy(row.gives as TypeRule, type, name));
  };
  if (row.form !== 'binary' || row.gives !== 'same' || modelsAt.length < 2) return general;
  // The commonest call by far needs no list of arguments.
  return function (a, b, ...surplus) {
    if (surplus.length > 0 || typeof a !== 'object') return general.call(this, a, b, ...surplus);
    const w = this.writer;
    const { id, type: name } = w.value(a);
    w.typeFor(row.op, name);
    return w.wrap(write.call(w, id, w.operand(b, name)), name);
  };
}

/** No method drops an operand. One that takes nothing may serve as any callback. */
function checkCount(name: string, count: number, args: readonly unknown[]): void {
  if (count === 0 || !hasSurplus(args, count)) return;
  const cause = `${name} takes ${counted(count, 'argument')}, not ${args.length}`;
  fail('wrong-count', `${cause}; remove the rest`);
}

/** Does the same for a class's own methods. A parameter with a default would not count. */
export function refuseSurplus(prototype: object): void {
  for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    const count: number | undefined = value?.length;
    if (name === 'constructor' || !count) continue;
    const checked: Method = function (...args) {
      if (args.length > count) checkCount(name, count, args);
      return value.apply(this, args);
    };
    Object.defineProperty(prototype, name, { value: checked });
  }
}
