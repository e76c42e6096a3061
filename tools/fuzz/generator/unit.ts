import { Random } from '../../../src/conform/random.js';
import { Module } from '../../../src/ir/module.js';
import { TypePrinter } from '../../../src/ir/text/type-printer.js';
import {
  type Aggregate,
  ALL_TYPES,
  isNative,
  isVector,
  NATIVE_TYPES,
  Type,
} from '../../../src/ir/types.js';
import type { Abilities } from './abilities.js';

/** A pointer to a writable region of `SHARED_BYTES`. */
export const REGION = 'region';
export const SHARED_BYTES = 32;
export const SHARED_ALIGN = 8;
/** Of the mutable data and of the constant data. Each holds the longest scalable vector. */
export const DATA_BYTES = 320;
export const DATA_ALIGN = 64;

export interface Param {
  readonly type: Type | Aggregate | typeof REGION;
  /** `sext`, `zext` or `byval`. */
  readonly marker?: string;
}

/** What a function may do to memory that is not its own. */
export const enum Effects {
  None,
  Reads,
  Writes,
}

/** All that a caller has to know of a function. */
export interface Callee {
  readonly name: string;
  /** They follow the hash, which every function takes first. */
  readonly params: readonly Param[];
  readonly results: readonly Param[];
  /** What every call passes after the `...`. */
  readonly extras: readonly Param[] | undefined;
  readonly effects: Effects;
  /** It follows the C convention, and its address may be taken. */
  readonly isC: boolean;
  /** Its features may widen native-width vectors, which the interpreter cannot follow. */
  readonly isWidened: boolean;
  /** What a `sig` for it must say: an entry of `features` and a convention, or empty strings. */
  readonly features: string;
  readonly convention: string;
  /** It has features, versions or a convention, on some target. */
  readonly isSpecial: boolean;
  readonly isRecursive: boolean;
  /** It may end in a tail call of this function. */
  readonly successor: Callee | undefined;
  readonly attributes: readonly string[];
  steps: number;
  isCalled: boolean;
}

const { Bool, I8, I16, I32, I64, I128, F32, F64 } = Type;
const SCALARS = [Bool, I8, I16, I32, I32, I64, I64, I128, F32, F64];
const FIXED_VECTORS = ALL_TYPES.filter((type) => isVector(type) && !isNative(type));

export type Vectors = 'none' | 'fixed' | 'native';

/** The kind of vectors that a program dwells on. */
export function vectorsOf(seed: number): Vectors {
  return new Random(seed, 3).pick(['none', 'none', 'fixed', 'fixed', 'native']);
}

/** What the functions of one program share. */
export class Unit {
  readonly random: Random;
  /** For the choices that depend on the target, so that they change no other. */
  readonly targetRandom: Random;
  /** For the layout of aggregates. */
  readonly module: Module;
  readonly types = new TypePrinter();
  /** The text of each item. */
  readonly items: string[] = [];
  readonly callees: Callee[] = [];
  /** Each program dwells on a few types, so that its values meet and compete for registers. */
  readonly palette: readonly Type[];
  /** It has many small functions, most with features of their own. */
  readonly isMixed: boolean;
  private readonly habits = new Map<readonly unknown[], readonly unknown[]>();

  constructor(
    readonly seed: number,
    readonly abilities: Abilities,
  ) {
    const random = new Random(seed, 1);
    this.random = random;
    this.targetRandom = new Random(seed, 2);
    this.module = new Module(abilities.target);
    const some = (types: readonly Type[], most: number): Type[] =>
      Array.from({ length: 1 + random.below(most) }, () => random.pick(types));
    this.isMixed = random.oneIn(7);
    const vectors = vectorsOf(seed);
    this.palette = [
      ...some(SCALARS, vectors === 'none' ? 5 : 2),
      ...(vectors === 'fixed' || (vectors === 'native' && random.oneIn(3))
        ? some(FIXED_VECTORS, 3)
        : []),
      ...(vectors === 'native' ? some(NATIVE_TYPES, 4) : []),
    ];
  }

  /** An item's name, apart from those of other programs that are loaded with this one. */
  name(word: string): string {
    return `@${word}.${this.seed}`;
  }

  /** Adds an item, unless it is there. */
  declare(text: string): void {
    if (!this.items.includes(text)) this.items.push(text);
  }

  /** One of `choices`, with a bias for the few that this program favours. */
  habit<T>(choices: readonly T[]): T {
    const { random, habits } = this;
    const favourites = habits.get(choices) ?? [0, 1, 2].map(() => random.pick(choices));
    habits.set(choices, favourites);
    return random.pick(random.oneIn(3) ? (favourites as readonly T[]) : choices);
  }
}
