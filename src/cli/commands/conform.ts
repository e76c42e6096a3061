import type { Target } from '../../../isa/target.js';
import type { ConformResult } from '../../conform/index.js';
import { conform } from '../../conform/index.js';
import { fail } from '../../support/diagnostics.js';
import {
  type Arguments,
  type Command,
  OPTIMIZE_FLAG,
  optimizeLevel,
  UsageError,
} from '../command.js';
import { chooseTarget, TARGET_FLAGS } from '../read-module.js';
import { formatTable } from '../table.js';
import { featureChanges, spellTarget } from '../target-words.js';
import type { Terminal } from '../terminal.js';

/** No word of a command line can hold it. */
const JOINER = '\0';

function wholeNumber({ flags }: Arguments, name: string): number | undefined {
  const text = flags[name];
  if (text === undefined) return undefined;
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new UsageError(`--${name} cannot be '${text}'; give a whole number of up to nine digits`);
}

function quoted(word: string): string {
  return /^[\w+,./=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function repeatCommand(
  { target, compiler }: ConformResult,
  signature: string,
  { flags }: Arguments,
): string {
  const { triple, cpu, abi } = target;
  const { seed, optimize } = flags;
  const given = {
    target: triple,
    cpu,
    features: featureChanges(target),
    abi,
    cc: compiler,
    seed,
    optimize,
    signature,
  };
  const words = Object.entries(given).flatMap(([name, value]) =>
    value ? [`--${name}`, quoted(value)] : [],
  );
  return `swage conform ${words.join(' ')}`;
}

function formatCell(result: ConformResult | undefined): string {
  if (!result) return 'no compiler';
  const { passed, disagreements, failures, compilerCrashes = [] } = result;
  const others = [
    [disagreements.length, 'differ'],
    [compilerCrashes.length, 'not compiled'],
    [failures.length, 'FAIL'],
  ].filter(([count]) => count);
  return [[passed, 'pass'], ...others].map((pair) => pair.join(' ')).join(', ');
}

function formatMatrix(results: readonly ConformResult[], compilers: readonly string[]): string {
  const rows = [...new Set(results.map(({ target }) => target))].map((target) => [
    spellTarget(target),
    target.abi,
    ...[undefined, ...compilers].map((compiler) =>
      formatCell(results.find((it) => it.target === target && it.compiler === compiler)),
    ),
  ]);
  return formatTable([['TARGET', 'ABI', 'Swage', ...compilers], ...rows]);
}

/** Each kind once, with its shortest example. */
function formatDisagreements({ target, disagreements }: ConformResult): string[] {
  return [...new Set(disagreements.map(({ message }) => message))].map((kind) => {
    const examples = disagreements
      .filter(({ message }) => message === kind)
      .map((it) => it.signature);
    const [shortest] = examples.toSorted((a, b) => a.length - b.length);
    const head = `${spellTarget(target)} (${target.abi}), ${examples.length} of the signatures`;
    return `\n${head}: ${kind}\n  for example ${shortest}\n`;
  });
}

function formatCrashes({ target, compiler, compilerCrashes = [] }: ConformResult): string {
  if (compilerCrashes.length === 0) return '';
  const signatures = compilerCrashes.map(({ signature }) => `  on ${signature}\n`).join('');
  const head = `${compiler} crashed for ${spellTarget(target)} (${target.abi})`;
  return `\n${head}\n${signatures}On the first, it said:\n${compilerCrashes[0].message}\n`;
}

function formatFailure(result: ConformResult, args: Arguments): string {
  const { target, minimal } = result;
  if (!minimal) return '';
  return `\nFAIL on ${spellTarget(target)} (${target.abi}): ${minimal.message}
  in ${minimal.signature}
  repeat with: ${repeatCommand(result, minimal.signature, args)}\n`;
}

/** On a terminal, each line replaces the last. */
function showProgress({ streams: { errors } }: Terminal, text: string): void {
  errors.write(errors.isTTY ? `\r\x1b[K${text}` : text && `${text}\n`);
}

export const CONFORM: Command = {
  name: 'conform',
  operands: '',
  summary: 'Runs calls with random signatures under an emulator, and checks every rule of the ABI.',
  example: 'swage conform --cc gcc --target aarch64-linux-gnu --count 20',
  flags: [
    {
      name: 'cc',
      value: 'COMPILER',
      help: 'gcc or clang, to call and be called by; repeatable',
      joiner: JOINER,
    },
    {
      name: 'count',
      value: 'N',
      help: 'how many random signatures for each target; 100 by default',
    },
    { name: 'seed', value: 'N', help: 'chooses them; 1 by default' },
    { name: 'signature', value: 'TEXT', help: 'one to try instead; repeatable', joiner: JOINER },
    OPTIMIZE_FLAG,
    ...TARGET_FLAGS.map((flag) =>
      flag.name === 'target'
        ? { ...flag, help: 'with no target flags, every convention runs' }
        : flag,
    ),
  ],

  async run(args, terminal) {
    const { operands, flags } = args;
    if (operands.length > 0)
      throw new UsageError(`conform takes only options; try: ${this.example}`);
    const compilers = [...new Set(flags.cc?.split(JOINER))];
    const hasTarget = TARGET_FLAGS.some(({ name }) => flags[name] !== undefined);
    const results = conform({
      targets: hasTarget ? [chooseTarget(args)] : undefined,
      compilers,
      signatures: flags.signature?.split(JOINER),
      count: wholeNumber(args, 'count'),
      seed: wholeNumber(args, 'seed'),
      optimize: optimizeLevel(args),
      onProgress: (target: Target, done, total) =>
        showProgress(terminal, `${spellTarget(target)} (${target.abi}): ${done} of ${total}`),
    });
    showProgress(terminal, '');
    terminal.print(
      formatMatrix(results, compilers) + results.flatMap(formatDisagreements).join(''),
    );
    terminal.print(results.map(formatCrashes).join(''));
    terminal.print(results.map((result) => formatFailure(result, args)).join(''));
    const failed = results.reduce((count, { failures }) => count + failures.length, 0);
    if (failed > 0) fail('not-conforming', `${failed} of the calls broke the ABI; see above`);
  },
};
