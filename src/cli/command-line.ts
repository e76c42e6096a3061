import { createRequire } from 'node:module';
import { inspect } from 'node:util';
import { TargetError } from '../../isa/features.js';
import { closestName } from '../../isa/suggest.js';
import { InternalError, requestForReport, SwageError } from '../support/diagnostics.js';
import { type Command, HELP_FLAG, parseArguments, spellFlag, UsageError } from './command.js';
import { ABI } from './commands/abi.js';
import { CHECK } from './commands/check.js';
import { COMPILE } from './commands/compile.js';
import { CONFORM } from './commands/conform.js';
import { RUN } from './commands/run.js';
import { TARGETS } from './commands/targets.js';
import { type Streams, Terminal } from './terminal.js';

const COMMANDS: readonly Command[] = [COMPILE, RUN, CHECK, ABI, CONFORM, TARGETS];

const enum Exit {
  Success,
  Failure,
  Usage,
}

function version(): string {
  // Built, this file is one level deeper than its source.
  return createRequire(import.meta.url)('swage/package.json').version;
}

function overview(): string {
  const entries = COMMANDS.map(
    ({ name, operands, summary, example }) =>
      `  swage ${name} ${operands}\n      ${summary}\n      Example: ${example}\n`,
  );
  return `Swage turns its IR (.ir) or LLVM's (.ll) into machine code.

${entries.join('\n')}
'swage COMMAND --help' lists a command's options, and 'swage --version' gives the version.
A FILE of - is standard input.
`;
}

function commandHelp({ name, operands, summary, example, flags }: Command): string {
  const rows = [...flags, HELP_FLAG].map((flag) => {
    const spelled = spellFlag(flag);
    const column = spelled.length < 24 ? spelled.padEnd(24) : `${spelled}\n${' '.repeat(26)}`;
    return `  ${column}${flag.help}\n`;
  });
  const usage = `Usage: swage ${name} ${operands} [options]`;
  return `${usage}\n${summary}\n\n${rows.join('')}\nExample: ${example}\n`;
}

function commandNamed(name: string): Command {
  const command = COMMANDS.find((known) => known.name === name);
  if (command) return command;
  const names = COMMANDS.map((known) => known.name);
  const closest = closestName(name, names);
  const fix = closest ? `did you mean '${closest}'?` : `start with one of ${names.join(', ')}`;
  throw new UsageError(`there is no command '${name}'; ${fix}`);
}

async function dispatch([first, ...rest]: readonly string[], terminal: Terminal): Promise<void> {
  if (first === '--version' || first === '-V') return terminal.print(`swage ${version()}\n`);
  if (['--help', '-h', 'help'].includes(first)) {
    return terminal.print(rest.length > 0 ? commandHelp(commandNamed(rest[0])) : overview());
  }
  const command = commandNamed(first);
  const args = parseArguments(rest, [...command.flags, HELP_FLAG]);
  if (args.flags.help !== undefined) return terminal.print(commandHelp(command));
  return command.run(args, terminal);
}

function internalErrorMessage(error: unknown): string {
  const cause = error instanceof Error ? error.message : String(error);
  return [
    (error instanceof InternalError ? error.summary : cause).replaceAll('\n', '\\0A'),
    requestForReport(`the input, the command and this version (${version()})`),
    'SWAGE_TRACE=1 in the environment shows where it happened.',
  ].join('\n');
}

/** Runs `swage` with the words after its name, and returns the exit status. */
export async function runCommandLine(words: readonly string[], streams: Streams): Promise<number> {
  const terminal = new Terminal(streams);
  if (words.length === 0) {
    streams.errors.write(overview());
    return Exit.Usage;
  }
  try {
    await dispatch(words, terminal);
    return Exit.Success;
  } catch (error) {
    if (error instanceof UsageError || error instanceof TargetError) {
      terminal.report({ severity: 'error', code: 'usage', message: error.message });
      return Exit.Usage;
    }
    if (error instanceof SwageError) {
      for (const diagnostic of error.diagnostics) terminal.report(diagnostic);
    } else {
      terminal.report({
        severity: 'error',
        code: 'internal',
        message: internalErrorMessage(error),
      });
      if (process.env.SWAGE_TRACE) streams.errors.write(`${inspect(error)}\n`);
    }
    return Exit.Failure;
  }
}
