import type { OwnHelper } from '../../codegen/legalise/legality.js';
import { lazy } from '../../support/lazy.js';

/**
 * The names that the Run-time ABI for the Arm Architecture gives to libgcc's helpers. They follow
 * the base convention even in a hard-float program.
 */

type Entry = [libgcc: string, helper: OwnHelper];

function entry(libgcc: string, name: string, rest?: Partial<OwnHelper>): Entry {
  return [`__${libgcc}`, { name: `__aeabi_${name}`, convention: 'aapcs', ...rest }];
}

function divisions(sign: string): Entry[] {
  return [
    entry(`${sign}divsi3`, `${sign}idiv`),
    entry(`${sign}modsi3`, `${sign}idivmod`, { hasQuotient: true }),
    entry(`${sign}divdi3`, `${sign}ldivmod`),
    entry(`${sign}moddi3`, `${sign}ldivmod`, { hasQuotient: true }),
  ];
}

function floats(mode: string, letter: string): Entry[] {
  return [
    ...['add', 'sub', 'mul', 'div'].map((name) => entry(`${name}${mode}3`, letter + name)),
    ...['eq', 'lt', 'le', 'gt', 'ge'].map((name) =>
      entry(`${name}${mode}2`, `${letter}cmp${name}`, { isPredicate: true }),
    ),
    entry(`unord${mode}2`, `${letter}cmpun`),
    ...Object.entries({ si: 'i', di: 'l' }).flatMap(([integer, size]) => [
      entry(`float${integer}${mode}`, `${size}2${letter}`),
      entry(`floatun${integer}${mode}`, `u${size}2${letter}`),
      entry(`fix${mode}${integer}`, `${letter}2${size}z`),
      entry(`fixuns${mode}${integer}`, `${letter}2u${size}z`),
    ]),
  ];
}

export const aeabiHelpers = lazy(
  (): ReadonlyMap<string, OwnHelper> =>
    new Map([
      ...divisions(''),
      ...divisions('u'),
      ...floats('sf', 'f'),
      ...floats('df', 'd'),
      entry('extendsfdf2', 'f2d'),
      entry('truncdfsf2', 'd2f'),
    ]),
);
