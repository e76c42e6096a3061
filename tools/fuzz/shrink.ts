import {
  instructionEdits,
  isInstruction,
  type Lines,
  structuralEdits,
  sweep,
  without,
} from './edits.js';

/** Whether a program still fails as the first one did. */
export type Test = (program: string) => Promise<boolean>;

class Shrinker {
  private readonly tried = new Set<string>();
  /** An unused instruction is seldom needed, so at first each goes with the edit that frees it. */
  private removesCode = true;

  constructor(
    private lines: Lines,
    private readonly stillFails: Test,
  ) {}

  async run(): Promise<string> {
    this.lines = sweep(this.lines, false);
    const swept = sweep(this.lines, true);
    this.removesCode = swept.length === this.lines.length || (await this.adopt([swept]));
    for (let before = Number.POSITIVE_INFINITY; this.size < before; ) {
      before = this.size;
      await this.dropRuns(32);
      await this.editEach((at) =>
        isInstruction(this.lines[at]) ? [] : structuralEdits(this.lines, at),
      );
      await this.dropRuns(6);
      await this.editEach((at) =>
        isInstruction(this.lines[at]) ? instructionEdits(this.lines, at) : [],
      );
    }
    return `${this.lines
      .join('\n')
      .replace(/^(?=(export )?func)/gm, '\n')
      .trim()}\n`;
  }

  private get size(): number {
    return this.lines.join('\n').length;
  }

  /** Takes the first of `candidates` that still fails. */
  private async adopt(candidates: Iterable<Lines>): Promise<boolean> {
    for (const candidate of candidates) {
      const lines = sweep(candidate, this.removesCode);
      const text = lines.join('\n');
      if (this.tried.has(text)) continue;
      this.tried.add(text);
      if (!(await this.stillFails(text))) continue;
      this.lines = lines;
      return true;
    }
    return false;
  }

  /** Last line first, as a use that goes takes its operands along. */
  private async editEach(edits: (at: number) => Iterable<Lines>): Promise<void> {
    for (let done = 0; done < this.lines.length; done++) {
      if (await this.adopt(edits(this.lines.length - 1 - done))) done--;
    }
  }

  /** Drops what does not make an address from runs of `length` lines. */
  private async dropRuns(length: number): Promise<void> {
    for (let done = 0; done < this.lines.length; done += length) {
      const end = this.lines.length - done;
      const start = Math.max(end - length, this.lines.lastIndexOf('entry:', end - 1), 0);
      const dropped = this.lines.flatMap((line, at) =>
        at >= start &&
        at < end &&
        isInstruction(line) &&
        !/addr|ptr|stack_|isize|%i\d|%fuel/.test(line)
          ? [at]
          : [],
      );
      if (dropped.length > 1) await this.adopt([without(this.lines, dropped, '1')]);
    }
  }
}

/** A program that fails as `program` does, and from which no one line can go. */
export function shrink(program: string, stillFails: Test): Promise<string> {
  return new Shrinker(program.split('\n'), stillFails).run();
}
