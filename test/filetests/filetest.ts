import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { resolveTarget, type TargetOptions } from '../../isa/target.js';
import { nameOf } from '../../src/builder/type-names.js';
import { type Parameter, valueTypeOf } from '../../src/ir/items.js';
import type { Module } from '../../src/ir/module.js';
import { Lexer } from '../../src/ir/text/lexer.js';
import { atLiteral, literalBits, readLiteral } from '../../src/ir/text/literals.js';
import { parse } from '../../src/ir/text/parser.js';
import { codecOf } from '../../src/run/codecs.js';
import type { Program } from '../../src/run/program.js';
import { bytesFromBits } from '../../src/support/bits.js';

/**
 * Each `.ir` file here states what its functions give, in lines such as
 *
 *     ; run: gcd 1071 462 == 21
 *
 * Arguments and results are literals of the text form. The lines run in order, in one program.
 */

const DIRECTORY = new URL('.', import.meta.url);

export const FILETESTS = readdirSync(DIRECTORY).filter((name) => name.endsWith('.ir'));

export function textOf(file: string) {
  return readFileSync(new URL(file, DIRECTORY), 'utf8');
}

export function usesNativeWidth(file: string) {
  return /\dxN\b/.test(textOf(file));
}

export function usesVectors(file: string) {
  return /\dx[\dN]/.test(textOf(file));
}

export function parseFiletest(file: string, target: TargetOptions) {
  return parse(textOf(file), resolveTarget(target), file);
}

function readData(module: Module, text: string, params: readonly Parameter[]) {
  const lexer = new Lexer(text, 'a run line');
  const data = params.map(valueTypeOf).map((type) => {
    const bits = literalBits(module, type, readLiteral(lexer));
    const { buffer } = bytesFromBits(bits, module.sizeOf(type));
    return codecOf(module, nameOf(type)).read(new DataView(buffer), 0);
  });
  expect(atLiteral(lexer), `too many values in '${text}'`).toBe(false);
  return data;
}

/** Checks every `run` line of `file`, and disposes of the program. */
export function checkRuns(file: string, module: Module, program: Program) {
  const runs = [...textOf(file).matchAll(/^; run:(.*)$/gm)].map(([, run]) => run.trim());
  expect(runs).not.toEqual([]);
  try {
    for (const run of runs) {
      const [, name, args, results] = /^(\S+)(.*)==(.*)$/.exec(run) ?? [];
      const item = module.item(name);
      if (item?.kind !== 'function') throw new Error(`${file}: '${run}' calls no function`);
      const expected = readData(module, results, item.signature.results);
      const actual = program.call(name, ...readData(module, args, item.signature.params));
      expect.soft(actual, run).toEqual(expected.length > 1 ? expected : expected[0]);
    }
  } finally {
    program.dispose();
  }
}
