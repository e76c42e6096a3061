import type * as shared from '../../codegen/rules.js';
import type { Cpu } from './cpu.js';
import type { X86Selector } from './selector.js';

export type Rule = shared.Rule<X86Selector, Cpu>;
export type Rules = shared.Rules<X86Selector, Cpu>;
