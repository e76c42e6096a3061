import type { SourcePosition } from '../support/diagnostics.js';
import { IntList } from '../support/int-list.js';

/** A handle to a place in the front end's source. Zero is no place. */
export type Place = number & { readonly brand: 'Place' };
export const NOWHERE = 0 as Place;

/** A position for a debugger to show. That of a function may have the source's name for it. */
export interface Origin extends SourcePosition {
  readonly name?: string;
}

/** A module's source positions, kept as integers so that every instruction can have one. */
export class SourceMap {
  /** Set by a front end whose input was itself made from other files, and says from where. */
  originOf: ((position: SourcePosition) => Origin | undefined) | undefined = undefined;
  /**
   * Set by a front end that has one text and makes its places with `atOffset`, so that it need
   * count no lines until a position is asked for.
   */
  locate: ((offset: number) => SourcePosition) | undefined = undefined;
  private readonly files: string[] = [];
  private readonly entries = new IntList();

  add(file: string, line: number, column: number): Place {
    if (this.files[this.files.length - 1] !== file) this.files.push(file);
    this.entries.push(this.files.length - 1);
    this.entries.push(line);
    this.entries.push(column);
    return this.entries.length as Place;
  }

  atOffset(offset: number): Place {
    return ~offset as Place;
  }

  position(place: Place): SourcePosition | undefined {
    if (place === NOWHERE) return undefined;
    if (place < 0) return this.locate?.(~place);
    const [file, line, column] = this.entries.items.subarray(place - 3, place);
    return { file: this.files[file], line, column };
  }

  origin(place: Place): Origin | undefined {
    const position = this.position(place);
    return position && this.originOf ? this.originOf(position) : position;
  }
}
