import type { Random } from '../../src/conform/random.js';
import type { Language } from './seeds.js';
import { NAMES, NUMBERS, PUNCTUATION, VOCABULARIES, type Vocabulary } from './vocabulary.js';

const TOKEN = /"[^"\n]*"|[%@#!]?[\w.$]+|\S/g;
const WORD = /(?<![%@#!\w.])[a-z]\w+/g;
const NUMBER = /(?<![%@#!\w.])-?\d[\w.]*/g;
const NAME = /[%@#!][\w.$]+/g;
const LINE = /^.*\n/gm;
const INSTRUCTION = /^ +\S.*\n/gm;
/** Where a function's or a data item's attributes end. */
const HEAD_END = /(?= (= )?\{)|(?<=^declare .*)$/gm;

type Mutation = (text: string) => string;

/** Damages the files of one language. Most changes keep the syntax, to reach the later passes. */
export class Mutator {
  private readonly vocabulary: Vocabulary;

  private readonly gentle: readonly Mutation[] = [
    (text) => this.replaceOne(text, NUMBER, () => this.random.pick(NUMBERS)),
    (text) => this.replaceOne(text, NUMBER, () => String(this.random.below(70))),
    (text) => this.replaceEvery(text, NUMBER, () => this.random.pick(NUMBERS)),
    (text) => this.replaceEvery(text, this.vocabulary.type, () => this.anyType()),
    (text) => this.replaceEvery(text, this.vocabulary.type, () => this.anyType()),
    (text) => this.replaceOne(text, this.vocabulary.type, () => this.anyType()),
    (text) => this.replaceWithKin(text),
    (text) => this.replaceWithKin(text),
    (text) => this.replaceOne(text, NAME, (name) => this.otherName(text, name)),
    (text) => this.replaceOne(text, /(?<=[,(].*)%[\w.]+/g, () => this.random.pick(NUMBERS)),
    (text) => this.replaceEvery(text, /@[\w.$]+/g, () => `@${this.random.pick(NAMES)}`),
    (text) => this.replaceOne(text, HEAD_END, () => ` ${this.anyAttribute()}`),
    (text) => this.replaceOne(text, HEAD_END, () => ` ${this.anyAttribute()}`),
    (text) => this.replaceOne(text, INSTRUCTION, () => ''),
    (text) => this.replaceOne(text, INSTRUCTION, (line) => line + line.replace(/%\S+ =/, '%z =')),
    (text) => text + this.random.pick(this.seeds),
  ];

  private readonly rough: readonly Mutation[] = [
    (text) => this.replaceOne(text, TOKEN, () => ''),
    (text) => this.replaceOne(text, TOKEN, () => this.fromAnySeed(TOKEN)),
    (text) => this.replaceOne(text, TOKEN, (token) => token + this.random.pick(PUNCTUATION)),
    (text) => this.replaceOne(text, TOKEN, (token) => `${token} `.repeat(this.anyCount())),
    (text) => this.replaceOne(text, WORD, (word) => `${word} ${this.anyAttribute()}`),
    (text) => this.replaceOne(text, WORD, () => this.fromAnySeed(WORD)),
    (text) => this.replaceOne(text, LINE, () => ''),
    (text) => this.replaceOne(text, LINE, (line) => line + this.oneOf(text, LINE)),
    (text) => this.replaceOne(text, LINE, (line) => line + this.fromAnySeed(LINE)),
    (text) => text.slice(0, this.random.below(text.length + 1)),
  ];

  constructor(
    language: Language,
    private readonly seeds: readonly string[],
    private readonly random: Random,
  ) {
    this.vocabulary = VOCABULARIES[language];
  }

  mutate(seed: string): Uint8Array {
    const { random } = this;
    let text = seed;
    do text = random.pick(random.oneIn(5) ? this.rough : this.gentle)(text);
    while (random.oneIn(3));
    const bytes = new TextEncoder().encode(text);
    while (random.oneIn(20)) bytes[random.below(bytes.length)] = random.below(256);
    return bytes;
  }

  private anyType(): string {
    return this.random.pick(this.vocabulary.types);
  }

  private anyAttribute(): string {
    return this.random.pick(this.vocabulary.attributes);
  }

  /** Now and then, enough to overflow the stack of a parser that recurses. */
  private anyCount(): number {
    return this.random.oneIn(10) ? 20_000 : 2;
  }

  private oneOf(text: string, pattern: RegExp): string {
    return this.random.pick(text.match(pattern) ?? ['']);
  }

  private fromAnySeed(pattern: RegExp): string {
    return this.oneOf(this.random.pick(this.seeds), pattern);
  }

  private otherName(text: string, name: string): string {
    return this.random.pick((text.match(NAME) ?? []).filter((other) => other[0] === name[0]));
  }

  private replaceWithKin(text: string): string {
    const present = new Set(text.match(WORD));
    const groups = this.vocabulary.groups.filter(
      (group) => group.length > 1 && group.some((word) => present.has(word)),
    );
    if (groups.length === 0) return text;
    const group = this.random.pick(groups);
    const word = this.random.pick(group.filter((each) => present.has(each)));
    const pattern = new RegExp(`(?<![%@\\w])${word}\\b`, 'g');
    return this.replaceOne(text, pattern, () => this.random.pick(group));
  }

  private replaceOne(text: string, pattern: RegExp, change: (found: string) => string): string {
    const matches = [...text.matchAll(pattern)];
    if (matches.length === 0) return text;
    const { index, 0: found } = this.random.pick(matches);
    return text.slice(0, index) + change(found) + text.slice(index + found.length);
  }

  /** Changes one of the matches and all that are equal to it, which keeps them in agreement. */
  private replaceEvery(text: string, pattern: RegExp, change: () => string): string {
    const [chosen, replacement] = [this.oneOf(text, pattern), change()];
    return text.replace(pattern, (found) => (found === chosen ? replacement : found));
  }
}
