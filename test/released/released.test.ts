import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { commandsIn, expectAsShown, expectPromisedLines } from '../docs/examples.js';
import { blocksOf, filesIn, PAGES, ROOT, read, writeNamedBlocks } from '../docs/pages.js';
import { compileProject, succeed } from '../package/project.js';
import { compareEntries } from './compatibility.js';
import { FROZEN, frozen, frozenRows, installPackage } from './installed.js';

const { project, env, importEntry } = installPackage();
const { compile, parse, resolveTarget, writeObject } = await importEntry('swage');
const { emulate, hostTarget, jit } = await importEntry('swage/run');

const DEFAULT_TRIPLE = 'x86_64-linux-gnu';

function shell(line) {
  const options = { cwd: project, env, encoding: 'utf8' };
  const { status, stdout, stderr } = spawnSync('bash', ['-o', 'pipefail', '-c', line], options);
  return { status, output: stdout, errors: stderr };
}

describe('the entry points', () => {
  const entries = frozen('interface.d.ts').match(/(?<=^declare module 'released:)[^']+/gm);
  const imports = entries.map((it) => `import {} from 'released:${it}'; import {} from '${it}';`);
  writeFileSync(join(project, 'entries.ts'), imports.join('\n'));
  const results = compareEntries(join(project, 'entries.ts'), [
    join(ROOT, FROZEN, 'interface.d.ts'),
  ]);

  test.each(results)('the types of $entry stand in for the released ones', ({ breaks }) => {
    expect(breaks).toEqual([]);
  });

  test.each(results)('$entry has its values at run time', async ({ entry, values }) => {
    const exported = await importEntry(entry);
    const isMissing = (path) => path.reduce((it, name) => it?.[name], exported) === undefined;
    expect(values).not.toEqual([]);
    expect(values.filter(isMissing)).toEqual([]);
  });

  test('every triple resolves, with each of its ABIs, CPUs and features', () => {
    for (const [triple, choices] of frozenRows('targets.txt')) {
      const [key, ...values] = choices.split(' ');
      for (const value of values) {
        const [choice, features] = value.split('&');
        expect(() => resolveTarget({ triple, features, [key]: choice }), value).not.toThrow();
      }
    }
  });

  test('every row of the encoders is found', async () => {
    const isa = await importEntry('swage/isa');
    for (const [architecture, names] of frozenRows('rows.txt')) {
      for (const name of names.split(' | ')) expect(isa[architecture].row(name)).toBeDefined();
    }
  });
});

// The command checks each flag and its value before it sees --help.
test.each(frozenRows('flags.txt'))('swage %s takes %s', (command, flags) => {
  const words = flags.replace(/(\S+=|-O)(\S+\|\S+)/g, (_, flag, choices) =>
    choices.replace(/^|\|/g, ` ${flag}`),
  );
  expect(shell(`swage ${command} ${words} --help`)).toMatchObject({ status: 0, errors: '' });
});

describe("the manual's examples", () => {
  const blocks = blocksOf(`${FROZEN}/examples.md`);
  const inLanguage = (...names) => blocks.filter(({ language }) => names.includes(language));
  const programs = inLanguage('ts');
  beforeAll(() => writeNamedBlocks(project, blocks));

  /** A line for each call in the table, which compiles only if it gives the same type. */
  function typedOperations() {
    const calls = frozenRows('operations.txt').flatMap(([call, types]) =>
      types.split(' ').map((entry) => {
        const [type, result = type] = entry.split('>');
        const spelled = call.replace(/\bT\b/g, `'${type}'`).replace(/\bx\b/g, `value('${type}')`);
        return `exactly<'${result}'>()(b.${spelled}, true);`;
      }),
    );
    const { text } = programs.find(({ file }) => file === 'typed.ts');
    const helper = 'declare function value<T extends TypeName>(type: T): Value<T>;';
    return [text, helper, ...calls].join('\n');
  }

  describe('in TypeScript', () => {
    beforeAll(() => {
      const files = Object.fromEntries(programs.map(({ file, text }) => [file, text]));
      const options = { types: ['node'], skipLibCheck: true };
      compileProject(project, { ...files, 'typed.ts': typedOperations() }, options);
    });

    test.each(programs.filter(({ file }) => file !== 'typed.ts'))('$file', ({ file, text }) => {
      expectPromisedLines(succeed(project, process.execPath, file.replace(/ts$/, 'js')), text);
    });
  });

  test.each(inLanguage('ir'))('the IR at $place', ({ text, triple = DEFAULT_TRIPLE }) => {
    const code = compile(parse(text, resolveTarget({ triple })), { check: true });
    expect(writeObject(code)).not.toHaveLength(0);
  });

  test.each(commandsIn(inLanguage('sh', 'console')))('$line', ({ line, output }) => {
    // A whole conformance run is a campaign, so only its options are checked.
    expectAsShown(shell(line.startsWith('swage conform') ? `${line} --help` : line), output);
  });
});

describe('the text form', () => {
  const cases = filesIn(FROZEN, '.ir').flatMap((path) => {
    const found = [...read(path).matchAll(/^; gives (.*)\nexport func @(\w+)/gm)];
    return found.length > 0 ? [[path, found]] : [];
  });

  describe.each(cases)('%s', (path, found) => {
    const module = () => parse(read(path), hostTarget(), path);
    test.each([
      ['interpreted', () => emulate(module(), { engine: 'interpreter' })],
      ['unoptimised', () => jit(module(), { optimize: 'none' })],
      ['optimised', () => jit(module())],
    ])('gives the released results, %s', (_, load) => {
      const program = load();
      const layout = { breakLength: Number.POSITIVE_INFINITY, compact: true };
      const results = found.map(([, , name]) => [name, inspect(program.get(name)(), layout)]);
      program.dispose();
      expect(results).toEqual(found.map(([, result, name]) => [name, result]));
    });
  });

  const files = Object.entries(JSON.parse(frozen('items.json')));
  test.each(files)('%s has the released attributes and symbols', (file, { triple, items }) => {
    const module = parse(frozen(file), resolveTarget({ triple }), file);
    const code = compile(module, { check: true });
    for (const { symbol, ...item } of items) {
      expect(module.item(item.name)).toMatchObject(item);
      if (symbol)
        expect(code.symbols.find(({ name }) => name === symbol.name)).toMatchObject(symbol);
    }
    expect(writeObject(code)).not.toHaveLength(0);
  });

  /** A new keyword is in the manual, so it is tried as a name from the day that it is added. */
  const words = new Set(
    [frozen('words.txt'), ...PAGES.map(read)]
      .flatMap((text) => text.match(/^```ir.*?^```|`[^`\n]+`/gms) ?? [])
      .flatMap((code) => code.match(/\b[a-z]\w*/g) ?? []),
  );
  const templates = [...frozen('names.txt').matchAll(/^# (.*), except:(.*)\n([^#]*)/gm)];

  test.each(templates.map((it) => it.slice(1)))('any word names %s', (_, reserved, template) => {
    const target = resolveTarget({ triple: DEFAULT_TRIPLE });
    const meaningWith = (word) => {
      try {
        const module = parse(template.replaceAll('NAME', word), target);
        return compile(module, { optimize: 'none' }).sections.map(({ bytes }) => bytes.join());
      } catch (error) {
        return error.message;
      }
    };
    const expected = meaningWith('Plain');
    expect(expected).toBeInstanceOf(Array);
    const changed = [...words]
      .filter((word) => !reserved.split(' ').includes(word))
      .filter((word) => String(meaningWith(word)) !== String(expected));
    expect(changed).toEqual([]);
  });
});
