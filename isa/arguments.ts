import { closestName } from './suggest.js';

/**
 * Checks what callers pass to the public functions, since plain JavaScript can pass anything. What
 * the types forbid is refused. What they allow, but has no effect, gets a warning.
 */

declare const console: { warn(text: string): void };

export interface Fault {
  /** From the argument to the part at fault, as in `.params[2]`. */
  readonly path: string;
  /** What follows the part's name: the cause and, after a semicolon, the fix. */
  readonly problem: string;
  readonly isWarning?: boolean;
}

export type Rule = (given: unknown) => Fault | undefined;

/** By name: the fields of an object, or a function's parameters in order. */
export type Rules = Readonly<Record<string, Rule>>;

/** Says what was passed, without running any of its code. */
export function describe(given: unknown): string {
  if (typeof given === 'string') return `'${given.length > 40 ? `${given.slice(0, 40)}…` : given}'`;
  if (typeof given === 'bigint') return `${given}n`;
  if (typeof given === 'function') return 'a function';
  if (typeof given !== 'object' || given === null) return String(given);
  if (Array.isArray(given)) return `an array of ${given.length}`;
  if (given instanceof Promise) return 'a promise';
  if (!ArrayBuffer.isView(given)) return 'an object';
  return hasBytes(given) ? 'a typed array' : 'a detached or out-of-bounds array';
}

/** False if the view's buffer is detached, or has shrunk past it. Such a view claims to be empty. */
export function hasBytes(view: ArrayBufferView): boolean {
  try {
    if (view.byteLength === 0 && 'length' in view) Uint8Array.prototype.at.call(view, 0);
    return true;
  } catch {
    return false;
  }
}

export function isRecord(given: unknown): given is Readonly<Record<string, unknown>> {
  return typeof given === 'object' && given !== null && !Array.isArray(given);
}

function mismatch(given: unknown, wanted: string): Fault {
  return { path: '', problem: `is ${describe(given)}; pass ${wanted}` };
}

/** `wanted` is a noun with its article. */
export function rule(wanted: string, accepts: (given: unknown) => boolean): Rule {
  return (given) => (accepts(given) ? undefined : mismatch(given, wanted));
}

export const ANYTHING: Rule = () => undefined;
export const STRING = rule('a string', (given) => typeof given === 'string');
export const NUMBER = rule('a number', (given) => typeof given === 'number');
export const BIGINT = rule('a bigint', (given) => typeof given === 'bigint');
export const CALLBACK = rule('a function', (given) => typeof given === 'function');
export const FLAG = rule('true or false', (it) => typeof it === 'boolean' || it === 0 || it === 1);
export const BYTES = rule(
  'a Uint8Array',
  (it) => ArrayBuffer.isView(it) && hasBytes(it) && (it as Uint8Array).BYTES_PER_ELEMENT === 1,
);
export const NUMBERS = rule('an array of numbers', (given) =>
  ArrayBuffer.isView(given)
    ? hasBytes(given)
    : typeof given === 'object' && 'length' in Object(given),
);

export function oneOf(choices: readonly unknown[]): Rule {
  return rule(`one of ${choices.map(describe).join(', ')}`, (given) => choices.includes(given));
}

export function instanceOf(kind: { readonly prototype: object }, wanted: string): Rule {
  return rule(wanted, (given) =>
    Object.prototype.isPrototypeOf.call(kind.prototype, given as object),
  );
}

export function optional(inner: Rule): Rule {
  return (given) => (given === undefined ? undefined : inner(given));
}

export function either(wanted: string, ...choices: readonly Rule[]): Rule {
  return rule(wanted, (given) => choices.some((choice) => !choice(given)));
}

/** The first error among the parts, or else the first warning. */
function worse(known: Fault | undefined, found: Fault, step: string): Fault {
  const isWorse = !known || (known.isWarning && !found.isWarning);
  return isWorse ? { ...found, path: step + found.path } : known;
}

export function listOf(element: Rule): Rule {
  return (given) => {
    if (!Array.isArray(given)) return mismatch(given, 'an array');
    let fault: Fault | undefined;
    for (let index = 0; index < given.length; index++) {
      const found = element(given[index]);
      if (found) fault = worse(fault, found, `[${index}]`);
    }
    return fault;
  };
}

export function oneOrList(element: Rule): Rule {
  const list = listOf(element);
  return (given) => (Array.isArray(given) ? list(given) : element(given));
}

/** An object with these fields, and perhaps others. */
export function shape(fields: Rules, wanted = `{ ${Object.keys(fields).join(', ')} }`): Rule {
  const names = Object.keys(fields);
  return (given) => {
    if (!isRecord(given)) return mismatch(given, wanted);
    let fault: Fault | undefined;
    for (const name of names) {
      const found = fields[name](given[name]);
      if (found) fault = worse(fault, found, `.${name}`);
    }
    return fault;
  };
}

/** An object whose `kind` names its rule. */
export function byKind(kinds: Rules): Rule {
  const tagged = shape({ kind: oneOf(Object.keys(kinds)) }, 'an object with a kind');
  return (given) => tagged(given) ?? kinds[(given as { kind: string }).kind](given);
}

/** An object with any of these fields. Others get a warning. */
export function options(fields: Rules, { allowsNull = true } = {}): Rule {
  return (given) => {
    if (!isRecord(given)) return mismatch(given, 'an object of options');
    let fault: Fault | undefined;
    for (const name in given) {
      const value = given[name];
      if (value === undefined || (value === null && allowsNull)) continue;
      const found = Object.hasOwn(fields, name) ? fields[name](value) : unknownOption(name, fields);
      if (found) fault = worse(fault, found, `.${name}`);
    }
    return fault;
  };
}

function unknownOption(name: string, fields: Rules): Fault {
  const closest = closestName(name, Object.keys(fields));
  const fix = closest ? `did you mean ${closest}?` : 'remove it';
  return { path: '', problem: `is unknown, and ignored; ${fix}`, isWarning: true };
}

/** Whether `args` has more than `count`, other than the index and array that `map` and its kin add. */
export function hasSurplus(args: readonly unknown[], count: number): boolean {
  if (args.length <= count || isFromArrayMethod(args)) return false;
  return args.slice(count).some((arg) => arg !== undefined);
}

function isFromArrayMethod(args: readonly unknown[]): boolean {
  const [element, index, list] = args.slice(-3);
  return typeof index === 'number' && Array.isArray(list) && Object.is(list[index], element);
}

const MOST_WARNINGS = 100;
const shown = new Set<string>();

/** The one channel that Node and browsers share. It says each thing once. */
export function warnOnConsole(text: string): void {
  if (shown.has(text) || shown.size >= MOST_WARNINGS) return;
  shown.add(text);
  console.warn(`swage: ${text}`);
}

type Callable = (...args: never[]) => unknown;
type Constructor = new (...args: never[]) => object;

/** Applies rules, and reports as one layer of the package does. `context` is what was passed. */
export class Checker {
  constructor(
    private readonly refuse: (message: string) => never,
    private readonly warn: (message: string, context: readonly unknown[]) => void,
  ) {}

  check(callee: string, name: string, given: unknown, inner: Rule, context: unknown[]): void {
    const fault = inner(given);
    if (!fault) return;
    const message = `in ${callee}, ${name}${fault.path} ${fault.problem}`;
    if (fault.isWarning) this.warn(message, context);
    else this.refuse(message);
  }

  /** `run` as users get it. The package's own callers go straight to it, and pay nothing. */
  function<Run extends Callable>(callee: string, run: Run, params: Rules): Run {
    const check = this.forParameters(callee, params);
    // The most used methods take mostly numbers, for which no rule need be called.
    const rules = Object.values(params);
    const least = rules.findLastIndex((each) => each(undefined)) + 1;
    const takesNumber = rules.map((each) => !each(Number.NaN));
    return function (this: unknown, ...args: never[]): unknown {
      let isPlain = args.length >= least && args.length <= rules.length;
      for (let at = 0; isPlain && at < args.length; at++) {
        isPlain = (typeof args[at] === 'number' && takesNumber[at]) || !rules[at](args[at]);
      }
      return isPlain ? run.apply(this, args) : run.apply(this, check(args, this));
    } as Run;
  }

  /** Likewise, a subclass that checks the arguments of its constructor and of `methods`. */
  class<Base extends Constructor>(base: Base, params: Rules, methods: Record<string, Rules>): Base {
    const check = this.forParameters(`new ${base.name}`, params);
    const checked = class extends (base as Constructor) {
      constructor(...args: never[]) {
        super(...check(args));
      }
    };
    Object.defineProperty(checked, 'name', { value: base.name });
    for (const [name, rules] of Object.entries(methods)) {
      const value = this.function(name, base.prototype[name], rules);
      Object.defineProperty(checked.prototype, name, { value, writable: true, configurable: true });
    }
    return checked as Base;
  }

  private forParameters(callee: string, params: Rules): (args: never[], self?: unknown) => never[] {
    const [names, rules] = [Object.keys(params), Object.values(params)];
    return (given, self) => {
      // As in `modules.map(compile)`, where the index is not meant for options.
      const isMapped = given.length === 3 && isFromArrayMethod(given) && rules[1]?.(given[1]);
      const args = isMapped ? given.slice(0, 1) : given;
      for (let at = 0; at < rules.length; at++) {
        if (rules[at](args[at]))
          this.check(callee, names[at], args[at], rules[at], [self, ...args]);
      }
      if (hasSurplus(args, rules.length)) {
        const cause = `${callee} takes only (${names.join(', ')}), and ignores the rest`;
        this.warn(`${cause}; remove it`, [self, ...args]);
      }
      return args;
    };
  }
}

/** For `swage/isa` and `swage/abi`, which have no diagnostics. */
export const PLAIN = new Checker((message) => {
  throw new Error(message);
}, warnOnConsole);
