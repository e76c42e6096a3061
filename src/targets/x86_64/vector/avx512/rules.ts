import type { Body, Value } from '../../../../ir/body.js';
import type { Op } from '../../../../ir/op.js';
import type { Cpu } from '../../cpu.js';
import type { EvexSelector } from './selector.js';

/** It is tried first, and where it does not apply the node is left to the AVX2 rule. */
export interface EvexRule {
  readonly when: (body: Body, node: Value, cpu: Cpu) => boolean;
  readonly select: (s: EvexSelector, node: Value) => void;
}

export type EvexRules = Partial<Record<Op, EvexRule>>;
