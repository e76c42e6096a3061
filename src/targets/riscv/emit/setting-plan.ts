/**
 * Places `vsetvli` instructions.
 *
 * The allocator's moves and recipes need settings too, so this works on the code as it is emitted.
 * The emitter runs twice. The first run tells the plan of each need, label and jump; `solve` finds
 * what is known at each; and in the second run the same calls return the settings to make.
 */
import type { Label } from '../../../codegen/code-buffer.js';
import {
  CONFLICT,
  combine,
  Fact,
  IN_VALUE,
  intersect,
  lengthOf,
  type Setting,
  UNKNOWN,
} from '../vector/settings.js';

export const enum Step {
  Need,
  Label,
  Branch,
  Jump,
  /** It leaves the setting unknown. */
  Call,
  /** A return or a trap. */
  Exit,
}

const UNREACHED: Setting = -1;

interface Loop {
  /** The steps of its first label and of the last jump to that. */
  readonly top: number;
  readonly end: number;
  readonly setting: Setting;
}

export class SettingPlan {
  private readonly steps: Step[] = [];
  /** For each step, what must hold before it. */
  private readonly needs: Setting[] = [];
  private readonly labels: Label[] = [];
  private changes: Setting[] | undefined;
  private replayed = 0;

  /** Whether the code so far is wrong, for want of its settings. */
  get isPending(): boolean {
    return this.changes === undefined && this.steps.includes(Step.Need);
  }

  /** The setting to make before this step, or `UNKNOWN` for none. */
  next(step: Step, need: Setting, label: Label): Setting {
    if (this.changes) return this.changes[this.replayed++];
    this.steps.push(step);
    this.needs.push(need);
    this.labels.push(label);
    return UNKNOWN;
  }

  solve(): void {
    this.hoistFromLoops(this.lookAhead());
    const ahead = this.lookAhead();
    const known = new Map<Label, Setting>();
    const changes = this.needs.map(() => UNKNOWN);
    while (this.propagate(ahead, known, changes));
    this.changes = changes;
  }

  /** For each step, a setting that also serves as many of those after it as it can. */
  private lookAhead(): Setting[] {
    const { steps, needs } = this;
    const ahead = [...needs];
    let later = UNKNOWN;
    for (let at = steps.length - 1; at >= 0; at--) {
      const need = needs[at];
      // Only an instruction that needs a length has it in a register.
      const isOutOfReach = lengthOf(later) >= IN_VALUE && need && !(need & Fact.HasLength);
      const both = steps[at] >= Step.Call || isOutOfReach ? CONFLICT : combine(need, later);
      later = ahead[at] = both === CONFLICT ? need : both;
    }
    return ahead;
  }

  /** Each way into a loop makes its first setting, if the end of a trip leaves that in place. */
  private hoistFromLoops(ahead: readonly Setting[]): void {
    const { steps, needs, labels } = this;
    const loops = this.findLoops(ahead);
    const loopOf = new Map<Label, Loop>();
    const open: Loop[] = [];
    steps.forEach((step, at) => {
      if (step !== Step.Label) return;
      const begun = loops.get(labels[at]);
      if (begun) open.push(begun);
      while (open.length > 0 && open[open.length - 1].end < at) open.pop();
      if (open.length > 0) loopOf.set(labels[at], open[open.length - 1]);
    });
    steps.forEach((step, at) => {
      const loop = step >= Step.Label && step <= Step.Jump && loopOf.get(labels[at]);
      if (loop && (at <= loop.top || at > loop.end)) needs[at] = loop.setting;
    });
  }

  private findLoops(ahead: readonly Setting[]): Map<Label, Loop> {
    const { steps, needs, labels } = this;
    const places = new Map<Label, number>();
    const loops = new Map<Label, Loop>();
    let [lastNeed, lastCall] = [-1, -1];
    steps.forEach((step, at) => {
      if (step === Step.Call) lastCall = at;
      else if (step === Step.Label) places.set(labels[at], at);
      else if (needs[at] & Fact.HasWidth) lastNeed = at;
      const top = step === Step.Branch || step === Step.Jump ? places.get(labels[at]) : undefined;
      if (top === undefined || lastCall > top || lastNeed < top) return;
      const setting = ahead[top];
      if (lengthOf(setting) >= IN_VALUE || combine(setting, needs[lastNeed]) === CONFLICT) return;
      loops.set(labels[at], { top, end: at, setting });
    });
    return loops;
  }

  /**
   * One pass over the code. It returns whether less is now known at some label. A length that a
   * value gave cannot go stale, as nothing is known of that value on the first way to its
   * definition.
   */
  private propagate(
    ahead: readonly Setting[],
    known: Map<Label, Setting>,
    changes: Setting[],
  ): boolean {
    const { steps, needs, labels } = this;
    let hasChanged = false;
    let state = UNKNOWN;
    for (let at = 0; at < steps.length; at++) {
      const step = steps[at];
      const isMet = state === UNREACHED || combine(state, needs[at]) === state;
      changes[at] = isMet ? UNKNOWN : ahead[at] | Fact.HasWidth | Fact.HasLength;
      if (!isMet) state = changes[at];
      if (step === Step.Need) continue;
      if (step <= Step.Jump && state !== UNREACHED) {
        const old = known.get(labels[at]);
        const common = intersect(old ?? state, state);
        known.set(labels[at], common);
        hasChanged ||= common !== old;
      }
      if (step === Step.Label) state = known.get(labels[at]) ?? UNREACHED;
      else if (step === Step.Call) state = state === UNREACHED ? state : UNKNOWN;
      else if (step !== Step.Branch) state = UNREACHED;
    }
    return hasChanged;
  }
}
