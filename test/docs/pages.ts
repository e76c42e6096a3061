import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** The paths of the files under `folder` that end in `suffix`. */
export function filesIn(folder, suffix) {
  return readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(suffix))
    .sort()
    .map((name) => `${folder}/${name}`);
}

export const PAGES = ['README.md', ...filesIn('docs', '.md')];

/** Each fenced block. After its language may come a file name and, for IR, a triple. */
export function blocksOf(page) {
  const markdown = read(page);
  return [...markdown.matchAll(/^```(.*)\n([\s\S]*?)^```$/gm)].map(
    ({ 1: info, 2: text, index }) => {
      const [language, ...words] = info.split(' ');
      return {
        page,
        place: `${page}:${markdown.slice(0, index).split('\n').length}`,
        language,
        file: words.find((word) => word.includes('.')),
        triple: words.find((word) => !word.includes('.')),
        text,
      };
    },
  );
}

export const BLOCKS = PAGES.flatMap(blocksOf);

export const blocksIn = (...languages) => BLOCKS.filter((it) => languages.includes(it.language));

/** Whether a block shows part of the file that it names, or of one in `examples/`. */
export function isExcerpt({ text, file }) {
  const unindented = (code) => code.replace(/^ +/gm, '');
  const sources = file?.includes('/') ? [file] : filesIn('examples', '.ts');
  return sources.some((it) => unindented(read(it)).includes(unindented(text)));
}

/** The lines that a program must print: the comments after its calls of `console.log`. */
export function promisedLines(text) {
  return [...text.matchAll(/console\.log\(.*; \/\/ (.*)/g)].map(([, line]) => line);
}

/** Writes each block that has a file name, for commands and programs to read. */
export function writeNamedBlocks(folder, blocks = BLOCKS) {
  for (const { file, text } of blocks) {
    if (file && !file.includes('/')) writeFileSync(join(folder, file), text, { flag: 'wx' });
  }
}
