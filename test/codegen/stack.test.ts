import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { inWorkshop, SYSTEMS } from '../symbols/support.js';

const read = (name) => readFileSync(new URL(`cases/${name}`, import.meta.url), 'utf8');

const SIZES = [16, 1000, 2000, 3000, 3568, 4064, 4096, 6000, 8184, 12288];
const ROOMS = SIZES.flatMap((size) => [
  `stack_slot ${size} align(8)`,
  `stack_slot ${size} align(256)`,
  `stack_alloc ${size}`,
]);

/** Each caller leaves its room untouched, and each leaf writes only the lowest byte of its own. */
function chains() {
  const leaves = ROOMS.map(
    (room, index) => `func @leaf${index}(%q: ptr) inline(never) {
      entry:
        %p = ${room}
        store i8 1, %p volatile
        ret
      }`,
  );
  const callers = ROOMS.flatMap((room, index) =>
    ROOMS.flatMap((_, leaf) => (leaf % 3 === 0 || leaf === index ? leaf : [])).map(
      (leaf) => `() {
        entry:
          %p = ${room}
          call @leaf${leaf}(%p)
          ret
        }`,
    ),
  );
  const table = callers.map((_, index) => `ptr @caller${index}, `).join('');
  return [
    ...leaves,
    ...callers.map((text, index) => `func @caller${index}${text}`),
    `export data @cases = { ${table}ptr null }`,
  ].join('\n');
}

describe.each(SYSTEMS)('on $name', (system) => {
  it('no frame, allocation or call steps over a guard page', () =>
    inWorkshop({ system }, async (shop) => {
      const objects = [await shop.c(read('guard-page.c')), shop.swage('chains.o', chains())];
      expect(await shop.output(...objects)).toBe('caught some, missed 0\n');
    }));

  it.each([
    ['a small allocation', read('stack-alloc.ir'), 16],
    [
      'a large allocation',
      read('stack-alloc.ir').replace('stack_alloc %n', 'stack_alloc 4200'),
      4200,
    ],
    ['a large frame', read('stack-alloc.ir').replace('stack_alloc %n', 'stack_slot 4200'), 4200],
  ])('the stack pointer does not pass %s', (_, text, size) =>
    inWorkshop({ system }, async (shop) => {
      const objects = [await shop.c(read('deepest-stack.c')), shop.swage('dyn.o', text)];
      // The rest is for the frames of `main` and of the C library's `setitimer`.
      expect(Number(await shop.output(...objects))).toBeLessThan(size + 512);
    }),
  );
});
