import { Loops } from '../analysis/loops.js';
import type { Machine } from '../codegen/backend.js';
import type { CallPlan } from '../codegen/calls/call-plan.js';
import type { ModuleCalls } from '../codegen/calls/lower-calls.js';
import type { FeatureTests } from '../codegen/features/feature-tests.js';
import type { MachineFunction } from '../codegen/machine-function.js';
import type { Wrapping } from '../codegen/prepare/shrink-wrap.js';
import type { Allocation } from '../codegen/regalloc/allocation.js';
import type { Body } from '../ir/body.js';
import { ControlFlow } from '../ir/control-flow.js';
import type { OptimizeLevel } from '../ir/items.js';
import type { MachineCode } from '../object/machine-code.js';
import type { Inliner } from '../opt/calls/inliner.js';
import type { CompileOptions } from './options.js';

/** The analyses that are kept from one pass to the next. Each needs those before it. */
export type Analysis = 'flow' | 'loops';

/** What the functions of one module share. */
export interface Shared {
  readonly options: CompileOptions;
  readonly featureTests: FeatureTests;
  readonly calls: ModuleCalls;
  readonly hasThreads: boolean;
}

/** A function on its way through the passes: its code, its analyses, and what each pass leaves. */
export class Unit {
  /** Whether it holds code that no optimiser has seen as a whole. */
  isPlain = false;
  /** From here on the verifier takes registers for parameters, and the like. */
  isLowered = false;
  /** Whether lowering has made code that may be redundant. */
  isUntidy = false;
  hasScalableValues = false;
  movesStack = false;
  wrapping: Wrapping | undefined = undefined;

  // Each is set by the pass that makes it, and read only by later ones.
  inliner!: Inliner;
  plan!: CallPlan;
  selected!: MachineFunction;
  allocation!: Allocation;
  code!: MachineCode;

  private knownFlow: ControlFlow | undefined = undefined;
  private knownLoops: Loops | undefined = undefined;

  constructor(
    readonly body: Body,
    readonly level: OptimizeLevel,
    readonly machine: Machine,
    readonly shared: Shared,
  ) {}

  get flow(): ControlFlow {
    this.knownFlow ??= new ControlFlow(this.body);
    return this.knownFlow;
  }

  get loops(): Loops {
    this.knownLoops ??= new Loops(this.flow);
    return this.knownLoops;
  }

  /** Takes a pass's own, up-to-date control flow. Returns whether that is a new one. */
  adopt(flow: ControlFlow): boolean {
    if (flow === this.knownFlow) return false;
    this.knownFlow = flow;
    this.knownLoops = undefined;
    return true;
  }

  keepOnly(analyses: readonly Analysis[]): void {
    if (!analyses.includes('flow')) this.knownFlow = undefined;
    if (!analyses.includes('loops')) this.knownLoops = undefined;
  }

  /** For `check`: whether what is kept is still true. */
  areAnalysesCurrent(): boolean {
    const { knownFlow } = this;
    return !knownFlow || knownFlow.equals(new ControlFlow(this.body));
  }
}
