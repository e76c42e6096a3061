import { afterAll, beforeAll, expect, test } from 'vitest';
import { Wine } from '../../tools/programs/wine.js';
import { objectOfC, sourcePath, workspace } from './support.js';

/** Clang's IR for Microsoft's ABI becomes a DLL, which a MinGW program calls under Wine. */

const [GCC, MSVC] = ['x86_64-w64-mingw32-gcc', 'x86_64-windows-msvc'];
const { path, write, tool } = workspace();

/** With no C library, the DLL runs its own list of constructors. */
const START = `typedef void (*Function)(void);
__attribute__((section(".CRT$XCA"))) const Function first = 0;
__attribute__((section(".CRT$XCZ"))) const Function last = 0;
int count, _fltused;
int next(void) { return ++count; }
__declspec(dllexport) int start(void) {
  for (const Function *volatile at = &first; at != &last; at++) if (*at) (*at)();
  return count;
}`;

const MAIN = `#include <stdio.h>
#include <windows.h>
int main(int count, char **words) {
  for (int at = 1; at < count; at += 2)
    printf("%d ", (int)GetProcAddress(LoadLibraryA(words[at]), words[at + 1])());
}`;

let wine: Wine;
beforeAll(async () => {
  wine = await Wine.open();
  write({ 'start.c': START, 'main.c': MAIN });
  tool(GCC, 'main.c', '-o', 'main.exe');
  tool('clang-19', `--target=${MSVC}`, '-c', 'start.c', '-o', 'start.obj');
});
afterAll(() => wine?.close());

const link = (name, ...inputs) =>
  tool('lld-link-19', '-dll', '-noentry', '-opt:ref', `-out:${name}`, 'start.obj', inputs);

test("an inline variable is initialised once, beside clang's copy and Swage's", () => {
  const flags = (name) => ['-O1', '-std=c++17', `-DREADER=${name}`];
  for (const name of ['a', 'b']) {
    write({ [`${name}.obj`]: objectOfC('inline-variable.cpp', MSVC, ...flags(name)) });
  }
  const file = sourcePath('inline-variable.cpp');
  tool('clang-19', `--target=${MSVC}`, flags('c'), '-c', file, '-o', 'c.obj');
  const calls = ['ab', 'ac', 'ca'].flatMap((order) => {
    link(`${order}.dll`, '-export:a', ...Array.from(order, (name) => `${name}.obj`));
    return [`${order}.dll`, 'start', `${order}.dll`, 'a'];
  });
  expect(wine.run(path('main.exe'), ...calls)).toBe('1 1 1 1 1 1 ');
});

test('mathematical builtins and atomics of 128 bits need only the UCRT', () => {
  write({ 'builtins.obj': objectOfC('builtins.c', MSVC, '-O1', '-fno-math-errno', '-mcx16') });
  write({ 'ucrt.def': 'LIBRARY ucrtbase.dll\nEXPORTS\npow\npowf\nldexp\nfrexp\n' });
  tool('llvm-dlltool-19', '-m', 'i386:x86-64', '-d', 'ucrt.def', '-l', 'ucrt.lib');
  link('builtins.dll', 'builtins.obj', 'ucrt.lib', '-export:check_math', '-export:check_atomic');
  const calls = ['builtins.dll', 'check_math', 'builtins.dll', 'check_atomic'];
  expect(wine.run(path('main.exe'), ...calls)).toBe('1 1 ');
});
