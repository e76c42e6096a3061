import type * as shared from '../../codegen/rules.js';
import type { X86Selector } from './selector.js';

export type Rule = shared.Rule<X86Selector>;
export type Rules = shared.Rules<X86Selector>;
