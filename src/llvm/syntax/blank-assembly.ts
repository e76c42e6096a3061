import type { Target } from '../../../isa/target.js';
import { descriptorOf } from '../../targets/index.js';

/** At the start of a line, every target's assembler takes these for a comment. */
const LINE_COMMENTS = String.raw`#|//|\$\{:comment\}`;
const BLOCK_COMMENT = String.raw`/\*[\s\S]*?\*/`;

/** Whether the text holds only comments and space. */
export function isBlankAssembly(text: string, target: Target): boolean {
  const own = descriptorOf(target).llvm.lineComment?.(target);
  const starts = own ? `${LINE_COMMENTS}|${own}` : LINE_COMMENTS;
  const comments = new RegExp(`${BLOCK_COMMENT}|^[ \\t]*(${starts}).*`, 'gm');
  return /^[\s;]*$/.test(text.replace(comments, ''));
}
