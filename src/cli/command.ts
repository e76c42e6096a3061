import { parseArgs } from 'node:util';
import { closestName } from '../../isa/suggest.js';
import type { CompileOptions } from '../pipeline/compile.js';
import type { Terminal } from './terminal.js';

/** A fault in the command line itself, rather than in a file. */
export class UsageError extends Error {}

export interface Flag {
  readonly name: string;
  readonly short?: string;
  /** What stands for its value in the help, or the values to choose from. Absent from a switch. */
  readonly value?: string | readonly string[];
  readonly help: string;
  /** If it may be repeated, what joins its values. */
  readonly joiner?: string;
}

export interface Arguments {
  readonly operands: readonly string[];
  /** A switch that is given has the empty string. */
  readonly flags: Readonly<Record<string, string | undefined>>;
}

export interface Command {
  readonly name: string;
  readonly operands: string;
  readonly summary: string;
  readonly example: string;
  readonly flags: readonly Flag[];
  run(args: Arguments, terminal: Terminal): Promise<void>;
}

export const HELP_FLAG: Flag = { name: 'help', short: 'h', help: 'show this help' };

const LEVELS = { '0': 'none', '2': 'speed', s: 'size' } as const;

export const OPTIMIZE_FLAG: Flag = {
  name: 'optimize',
  short: 'O',
  value: Object.keys(LEVELS),
  help: 'optimise not at all, for speed (the default) or for size',
};

export function optimizeLevel({ flags }: Arguments): CompileOptions['optimize'] {
  return LEVELS[(flags.optimize ?? '2') as keyof typeof LEVELS];
}

/** As the help shows it: `--emit obj|asm`, `-O0|-O2`, `-o OUT`. */
export function spellFlag({ name, short, value }: Flag): string {
  if (typeof value === 'object') {
    return short
      ? value.map((choice) => `-${short}${choice}`).join('|')
      : `--${name} ${value.join('|')}`;
  }
  return [short ? `-${short}` : `--${name}`, value].filter(Boolean).join(' ');
}

function checkedValue(flag: Flag, written: string, value: string | undefined): string {
  if (!flag.value) {
    if (value !== undefined) throw new UsageError(`${written} takes no value; remove '=${value}'`);
    return '';
  }
  if (value === undefined || value.startsWith('--')) {
    throw new UsageError(`${written} needs a value; write ${spellFlag(flag)}`);
  }
  if (typeof flag.value === 'object' && !flag.value.includes(value)) {
    throw new UsageError(`${written} cannot be '${value}'; use ${spellFlag(flag)}`);
  }
  return value;
}

function unknownFlag(written: string, known: readonly Flag[]): UsageError {
  const closest =
    written.length > 3 &&
    closestName(
      written,
      known.map(({ name }) => `--${name}`),
    );
  const fix = closest ? `did you mean ${closest}?` : '--help lists them';
  return new UsageError(`there is no option ${written} here; ${fix}`);
}

export function parseArguments(words: readonly string[], known: readonly Flag[]): Arguments {
  const options = Object.fromEntries(
    known.map(({ name, short, value }) => [
      name,
      { type: value ? 'string' : 'boolean', ...(short && { short }) } as const,
    ]),
  );
  // A negative number would be taken for a run of short options.
  const args = words.map((word) => (/^-(\d|inf|nan)/.test(word) ? '0' : word));
  const operands: string[] = [];
  const flags: Record<string, string> = {};
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind === 'positional') operands.push(words[token.index]);
    if (token.kind !== 'option') continue;
    const flag = known.find(({ name }) => name === token.name);
    if (!flag) throw unknownFlag(words[token.index].split('=')[0], known);
    const given = token.inlineValue === false ? words[token.index + 1] : token.value;
    const value = checkedValue(flag, token.rawName, given);
    const adds = flag.joiner && flags[flag.name];
    flags[flag.name] = adds ? [flags[flag.name], value].join(flag.joiner) : value;
  }
  return { operands, flags };
}
