import { Source } from '../llvm/syntax/source.js';
import { type Diagnostic, formatDiagnostic, type SourcePosition } from '../support/diagnostics.js';

export interface Streams {
  /** A function, since merely opening standard input takes time. */
  input(): AsyncIterable<Uint8Array>;
  readonly output: { write(data: string | Uint8Array): unknown; readonly isTTY?: boolean };
  readonly errors: { write(text: string): unknown; readonly isTTY?: boolean };
}

/** How much of a long line is shown on each side of the caret. */
const CONTEXT = 80;

/** Text from a file must not be able to steer the terminal. */
export function harmless(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]/gu, '\ufffd');
}

/** The standard streams, with the files read so far for diagnostics to quote. */
export class Terminal {
  private readonly sources = new Map<string, Source>();

  constructor(readonly streams: Streams) {}

  addSource(file: string, bytes: Uint8Array): void {
    this.sources.set(file, new Source(bytes, file));
  }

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

  private excerpt({ file, line, column }: SourcePosition): string {
    const text = this.sources.get(file)?.lineText(line);
    if (!text) return '';
    const at = column - 1;
    const before = at > CONTEXT ? `…${text.slice(at - CONTEXT, at)}` : text.slice(0, at);
    const after = text.length > at + CONTEXT ? `${text.slice(at, at + CONTEXT)}…` : text.slice(at);
    return `  ${before}${after}\n  ${before.replace(/[^\t]/gu, ' ')}^\n`;
  }
}
