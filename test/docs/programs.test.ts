import { copyFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, test } from 'vitest';
import { compileProject, succeed, TSC, temporaryFolder } from '../package/project.js';
import { expectPromisedLines } from './examples.js';
import { blocksIn, isExcerpt, ROOT, writeNamedBlocks } from './pages.js';

/** A block that imports starts a program, and the page's next blocks carry it on. */
const PROGRAMS = [];
for (const { page, place, text } of blocksIn('ts').filter((block) => !isExcerpt(block))) {
  const last = PROGRAMS.at(-1);
  if (last?.page === page && !/^import /m.test(text)) last.text += text;
  else PROGRAMS.push({ page, place, text, name: place.replace(/\W/g, '-') });
}

const project = temporaryFolder();

// The project is a built copy of the package, so programs import it by name and see only its API.
beforeAll(() => {
  copyFileSync(join(ROOT, 'package.json'), join(project, 'package.json'));
  symlinkSync(join(ROOT, 'node_modules'), join(project, 'node_modules'));
  succeed(project, TSC, '-p', ROOT, '--outDir', 'dist', '--noCheck');
  succeed(project, process.execPath, 'dist/tools/bundle/main.js');
  writeNamedBlocks(project);
  const files = Object.fromEntries(PROGRAMS.map(({ name, text }) => [`${name}.ts`, text]));
  compileProject(project, files, { types: ['node'], skipLibCheck: true });
});

test.each(PROGRAMS)('the program at $place prints what its comments say', ({ name, text }) => {
  expectPromisedLines(succeed(project, process.execPath, `${name}.js`), text);
});
