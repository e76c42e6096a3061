import type { Random } from '../../../src/conform/random.js';
import { isFloat, Type } from '../../../src/ir/types.js';
import type { Callee, Unit } from './unit.js';

/** A name or a literal. */
export interface Value {
  readonly text: string;
  readonly type: Type;
  /** It may be a NaN whose sign and payload are unspecified, so its bits must not be looked at. */
  readonly isLoose?: boolean;
  isUsed?: boolean;
}

/** Memory whose every byte has a defined value. Its address must not be looked at. */
export interface Region {
  readonly pointer: string;
  readonly size: number;
  readonly align: number;
  readonly isWritable: boolean;
}

/** A loop's counter, which stays from `low` to `low + span`. */
export interface Counter {
  readonly text: string;
  /** The instruction that makes an isize of it. */
  readonly asIsize: string;
  readonly low: number;
  readonly span: number;
}

/** A block whose first parameter is the hash. */
export interface Label {
  readonly name: string;
  readonly types: readonly Type[];
  /** Its last parameter points to a region like this one. */
  readonly region?: Region;
}

/** How much is in scope. */
export interface Mark {
  readonly values: number;
  readonly regions: number;
  readonly counters: number;
  readonly exits: number;
}

/** The most instructions, roughly, that one call of a function runs. */
const STEP_LIMIT = 700;

/** One function's text so far, and what its next instruction may use. */
export class Code {
  readonly lines: string[] = [];
  readonly values: Value[] = [];
  readonly regions: Region[] = [];
  readonly counters: Counter[] = [];
  /** The blocks after the loops that are open. */
  readonly exits: Label[] = [];
  /** An i32 that depends on all that has been computed and is no longer in scope. */
  hash = '%hash';
  /** How often the current block may run in one call. */
  trips = 1;
  steps = 0;
  readonly random: Random;
  private names = 0;

  /** `room` is how many more instructions it should get. */
  constructor(
    readonly unit: Unit,
    readonly self: Callee,
    public room: number,
  ) {
    this.random = unit.random;
  }

  fresh(prefix: string): string {
    return prefix + this.names++;
  }

  emit(instruction: string): void {
    this.lines.push(`  ${instruction}`);
  }

  /** Names the result, but leaves it out of scope. */
  define(instruction: string): string {
    const name = this.fresh('%v');
    this.emit(`${name} = ${instruction}`);
    return name;
  }

  /** Brings a value into scope. A float of unknown origin is loose. */
  add(text: string, type: Type, isLoose = true): Value {
    const value = { text, type, isLoose: isLoose && isFloat(type) };
    this.values.push(value);
    return value;
  }

  start(label: string, params: readonly string[] = []): void {
    this.lines.push(params.length > 0 ? `${label}(${params.join(', ')}):` : `${label}:`);
  }

  charge(instructions: number): void {
    this.room -= instructions;
    this.steps += instructions * this.trips;
  }

  /** Whether the current block may take that many more steps. */
  affords(steps: number): boolean {
    return this.steps + steps * this.trips <= STEP_LIMIT;
  }

  /** Writes code that runs up to `trips` times. */
  repeat(trips: number, write: () => void): void {
    this.trips *= trips;
    write();
    this.trips /= trips;
  }

  mark(): Mark {
    const { values, regions, counters, exits } = this;
    return {
      values: values.length,
      regions: regions.length,
      counters: counters.length,
      exits: exits.length,
    };
  }

  forget(mark: Mark): void {
    this.values.length = mark.values;
    this.regions.length = mark.regions;
    this.counters.length = mark.counters;
    this.exits.length = mark.exits;
  }

  /** The hash, as an operand. */
  get hashValue(): Value {
    return { text: this.hash, type: Type.I32 };
  }
}
