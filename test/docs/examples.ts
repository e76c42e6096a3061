import { expect } from 'vitest';
import { promisedLines } from './pages.js';

/** Every line of an `sh` block; in a `console` block, each `$` line with what it prints. */
export const commandsIn = (blocks) =>
  blocks.flatMap(({ language, text, page }) => {
    const joined = text.replace(/\\\n/g, '');
    const entries = joined.matchAll(
      language === 'sh' ? /^([^#\n].*)/gm : /^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm,
    );
    return [...entries].map(([, line, output]) => ({
      page,
      line: line.replace(/ +# .*/, '').replaceAll('npx swage', 'swage'),
      output,
    }));
  });

/** An ellipsis stands for any text. */
function patternOf(output) {
  const escaped = output.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(`^${escaped.replaceAll('…', '.*')}$`, 's');
}

export function expectAsShown({ status, output, errors }, shown) {
  if (shown !== undefined) expect(output + errors).toMatch(patternOf(shown));
  expect(status, errors).toBe(shown?.includes('error[') ? 1 : 0);
}

/** Lines that have no comment in `program` may come between. */
export function expectPromisedLines(output, program) {
  const promised = promisedLines(program);
  const found = [];
  for (const line of output.split('\n')) if (line === promised[found.length]) found.push(line);
  expect(found, output).toEqual(promised);
}
