import {
  type Diagnostic,
  formatDiagnostic,
  type SourcePosition,
} from '../src/support/diagnostics.js';
import { anyOf, COMMENT, colour, element, find, QUOTED } from './dom.js';

const TOKENS = anyOf(
  QUOTED,
  COMMENT,
  /%[\w.$]+/,
  /(?<symbol>@[\w.$]+)/,
  /(?<keyword>\b(?:export|declare|func|mut|data|type|sig|struct|union)\b)/,
  /(?<type>\b(?:[ifm]\d+(?:x(?:\d+|N))?|bool|ptr|isize)\b)/,
  /(?<label>^[\w.]+(?=[:(]))/,
);

/** What to underline, from a diagnostic's column on. */
const CULPRIT = /^(?:[^\s,:()[\]{}]+|.)/u;

/** A diagnostic, and the side that it comes from unless both have it. */
export interface Finding extends Diagnostic {
  readonly side?: string;
}

function drawLine(text: string, finding: Finding | undefined): HTMLElement {
  if (!finding?.position) return element('div', '', colour(text, TOKENS));
  const start = finding.position.column - 1;
  const culprit = CULPRIT.exec(text.slice(start))?.[0] ?? '';
  return element('div', finding.severity, [
    ...colour(text.slice(0, start), TOKENS),
    element('mark', '', culprit),
    ...colour(text.slice(start + culprit.length), TOKENS),
  ]);
}

/** The IR, with each diagnostic marked in its place and listed below. */
export class Editor {
  private readonly area = find('#source', HTMLTextAreaElement);
  private readonly backdrop = find('#backdrop', HTMLElement);
  private readonly list = find('#diagnostics', HTMLElement);
  /** What each of the backdrop's lines shows, so that a keystroke redraws only those it changes. */
  private drawn: readonly string[] = [];

  constructor(onChange: () => void) {
    this.area.addEventListener('input', () => {
      this.draw([]);
      onChange();
    });
  }

  get text(): string {
    return this.area.value;
  }

  set text(text: string) {
    this.area.value = text;
    this.area.setSelectionRange(0, 0);
    this.show([]);
  }

  show(findings: readonly Finding[]): void {
    this.draw(findings);
    this.list.replaceChildren(...findings.map((finding) => this.listItem(finding)));
    this.area.ariaInvalid = String(findings.some(({ severity }) => severity === 'error'));
  }

  private draw(findings: readonly Finding[]): void {
    const byLine = new Map(findings.toReversed().map((it) => [it.position?.line, it]));
    const rows = [...this.backdrop.children];
    const lines = this.text.split('\n');
    this.drawn = lines.map((text, index) => {
      const finding = byLine.get(index + 1);
      const shown = `${finding ? formatDiagnostic(finding) : ''}\n${text}`;
      if (index >= rows.length) this.backdrop.append(drawLine(text, finding));
      else if (shown !== this.drawn[index]) rows[index].replaceWith(drawLine(text, finding));
      return shown;
    });
    for (const row of rows.slice(lines.length)) row.remove();
  }

  private listItem({ severity, code, message, position, side }: Finding): HTMLElement {
    const place = position ? `${position.line}:${position.column} ` : '';
    const title = `${place}${severity}[${code}]${side ? ` for ${side}` : ''}`;
    const button = element('button', severity, [element('b', '', title), ` ${message}`]);
    button.onclick = () => this.goTo(position);
    return element('li', '', [button]);
  }

  private goTo(position: SourcePosition | undefined): void {
    this.area.focus({ preventScroll: true });
    if (!position) return;
    const before = this.text.split('\n', position.line - 1);
    const offset = before.reduce((sum, line) => sum + line.length + 1, position.column - 1);
    this.area.setSelectionRange(offset, offset);
    this.backdrop.children.item(position.line - 1)?.scrollIntoView({ block: 'nearest' });
  }
}
