import type { Target } from '../../../isa/target.js';

/** At the start of a line, every target's assembler takes these for a comment. */
const LINE_COMMENTS = String.raw`#|//|\$\{:comment\}`;
const BLOCK_COMMENT = String.raw`/\*[\s\S]*?\*/`;

/** Whether the text holds only comments and space. */
export function isBlankAssembly(text: string, { architecture, system }: Target): boolean {
  const starts = [LINE_COMMENTS];
  if (architecture === 'arm') starts.push('@');
  if (architecture === 'aarch64' && system === 'darwin') starts.push(';');
  const comments = new RegExp(`${BLOCK_COMMENT}|^[ \\t]*(${starts.join('|')}).*`, 'gm');
  return /^[\s;]*$/.test(text.replace(comments, ''));
}
