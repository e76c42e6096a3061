import { type Diagnostic, formatDiagnostic, type SourcePosition } from '../support/diagnostics.js';

export interface Streams {
  /** A function, since merely opening standard input takes time. */
  input(): AsyncIterable<Uint8Array>;
  readonly output: { write(data: string | Uint8Array): unknown; readonly isTTY?: boolean };
  readonly errors: { write(text: string): unknown; readonly isTTY?: boolean };
}

/** How much of a long line is shown on each side of the caret. */
const CONTEXT = 80;
const NEWLINE = 10;

/** Text from a file must not be able to steer the terminal. */
export function harmless(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]/gu, '\ufffd');
}

/** Where each line starts, and where one more would. */
function lineStartsIn(source: Uint8Array): number[] {
  const starts = [0];
  for (let at = source.indexOf(NEWLINE); at >= 0; at = source.indexOf(NEWLINE, at + 1)) {
    starts.push(at + 1);
  }
  starts.push(source.length + 1);
  return starts;
}

/** The standard streams, with the files read so far for diagnostics to quote. */
export class Terminal {
  readonly sources = new Map<string, Uint8Array>();
  /** Found once for each file, as `--remarks` may quote most of its lines. */
  private readonly lineStarts = new Map<Uint8Array, number[]>();

  constructor(readonly streams: Streams) {}

  print(data: string | Uint8Array): void {
    this.streams.output.write(data);
  }

  readonly report = (diagnostic: Diagnostic): void => {
    const { position } = diagnostic;
    const text = position
      ? `${formatDiagnostic(diagnostic)}\n${this.excerpt(position)}`
      : `swage: ${formatDiagnostic(diagnostic)}\n`;
    this.streams.errors.write(harmless(text));
  };

  private lineOf(file: string, line: number): string | undefined {
    const source = this.sources.get(file);
    if (!source) return undefined;
    const starts = this.lineStarts.get(source) ?? lineStartsIn(source);
    this.lineStarts.set(source, starts);
    if (line < 1 || line >= starts.length) return undefined;
    return new TextDecoder().decode(source.subarray(starts[line - 1], starts[line] - 1));
  }

  private excerpt({ file, line, column }: SourcePosition): string {
    const text = this.lineOf(file, line);
    if (!text) return '';
    const at = column - 1;
    const before = at > CONTEXT ? `…${text.slice(at - CONTEXT, at)}` : text.slice(0, at);
    const after = text.length > at + CONTEXT ? `${text.slice(at, at + CONTEXT)}…` : text.slice(at);
    return `  ${before}${after}\n  ${before.replace(/[^\t]/gu, ' ')}^\n`;
  }
}
