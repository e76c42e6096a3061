import { describe, isRecord } from '../../isa/arguments.js';
import { fail } from '../support/diagnostics.js';

export { describe };

/** `wanted` is a noun with its article. */
export function refuse(given: unknown, wanted: string): never {
  return fail('bad-argument', `${describe(given)} is not ${wanted}; pass ${wanted}`);
}

export function checkList<T>(given: readonly T[], wanted: string): T[] {
  // The copy has no holes.
  return Array.isArray(given) ? Array.from(given) : refuse(given, `an array of ${wanted}`);
}

export function checkCallback<T>(given: T): T {
  return typeof given === 'function' ? given : refuse(given, 'a function');
}

export function checkRecord<T>(given: T, wanted: string): T {
  return isRecord(given) ? given : refuse(given, wanted);
}

export function checkString(given: string): string {
  return typeof given === 'string' ? given : refuse(given, 'a string');
}

export function checkChoice<T>(given: T, choices: readonly T[]): T {
  if (choices.includes(given)) return given;
  return fail('bad-operand', `${describe(given)} is no choice here; use ${choices.join(', ')}`);
}

/** A whole number that is not negative and is less than `limit`. */
export function checkIndex(given: number, limit: number, noun: string): number {
  if (Number.isInteger(given) && given >= 0 && given < limit) return given;
  return fail('out-of-range', `there is no ${noun} ${describe(given)}; use 0 to ${limit - 1}`);
}
