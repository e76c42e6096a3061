import { expect, test } from 'vitest';
import { resolveTarget } from '../../isa/target.js';
import { FEATURE_TABLES, TRIPLES } from '../../isa/triples.js';
import { DIAGNOSTIC_CODES } from '../../src/support/diagnostic-codes.js';
import { swage } from '../cli/support.js';
import { expectGenerated, table } from './generated.js';
import { filesIn, read } from './pages.js';

const code = (text) => `\`${text}\``;
const list = (names) => names.map(code).join(', ');

const TITLES = { x86_64: 'x86-64', aarch64: 'AArch64', arm: 'ARM', riscv: 'RISC-V' };

function tripleTable() {
  const rows = [...TRIPLES].map(([triple, { cpu, abis }]) => {
    const { names } = resolveTarget({ triple }).features;
    return [code(triple), list(abis), code(cpu), list(names)];
  });
  return table(['Triple', 'ABIs, the default first', 'Baseline CPU', 'Its features'], rows);
}

function architectureSection({ architecture, cpus, implies, aliases = {} }) {
  const features = Object.entries(implies);
  const alone = features.filter(([, implied]) => implied.length === 0).map(([name]) => name);
  const byImplied = new Map();
  for (const [name, implied] of features.filter(([name]) => !alone.includes(name))) {
    byImplied.set(list(implied), [...(byImplied.get(list(implied)) ?? []), name]);
  }
  const rows = [...byImplied].map(([implied, names]) => [list(names), implied]);
  const spellings = Object.entries(aliases).map(
    ([alias, name]) => `${code(alias)} for ${code(name)}`,
  );
  return [
    `### ${TITLES[architecture]}\n`,
    `CPUs: ${list(Object.keys(cpus))}.\n`,
    table(['Features', 'Each implies'], [[list(alone), 'Nothing'], ...rows]),
    ...(spellings.length > 0 ? [`Other spellings: ${spellings.join(', ')}.\n`] : []),
  ].join('\n');
}

test('the targets are current; `npm run docs` rewrites them', () =>
  expectGenerated('docs/reference/targets.md', {
    triples: tripleTable(),
    features: Object.values(FEATURE_TABLES).map(architectureSection).join('\n'),
  }));

test('the diagnostics are current; `npm run docs` rewrites them', () => {
  const sections = Object.entries(DIAGNOSTIC_CODES).map(([subject, meanings]) => {
    const rows = Object.entries(meanings).map(([name, meaning]) => [code(name), meaning]);
    return `## ${subject}\n\n${table(['Code', 'Meaning'], rows)}`;
  });
  return expectGenerated('docs/reference/diagnostics.md', { codes: sections.join('\n') });
});

// That the source uses no other code is for `tsc` to check.
test('the source uses every code of a diagnostic', () => {
  const files = filesIn('src', '.ts').filter((path) => path !== 'src/support/diagnostic-codes.ts');
  const sources = files.map(read);
  const isUsed = (name) => {
    const [, start, end] = name.match(/^(.*?)(\w+)$/);
    const joins = (text) => start && text.includes(`\`${start}\${`) && text.includes(`'${end}'`);
    return sources.some((text) => text.includes(`'${name}'`) || joins(text));
  };
  const names = Object.values(DIAGNOSTIC_CODES).flatMap(Object.keys);
  expect(names.filter((name) => !isUsed(name))).toEqual([]);
});

test('the manual has every command and option, and no other', async () => {
  const manual = read('docs/reference/command-line.md') + read('docs/reference/conformance.md');
  const commands = (await swage('--help')).output.match(/(?<=^ +swage )\w+/gm);
  expect(manual.match(/(?<=^\| `swage )\w+/gm)).toEqual(commands);
  let help = (await swage('--help')).output;
  for (const name of commands) help += (await swage([name, '--help'])).output;
  const options = (text, pattern) => [...new Set(text.match(pattern))].sort();
  expect(options(manual, /(?<=[` ])--[a-z][\w-]+/g)).toEqual(options(help, /--[a-z][\w-]+/g));
});
