import { closestName } from '../../isa/suggest.js';
import type { ControlFlow } from '../ir/control-flow.js';
import { printBody } from '../ir/text/printer.js';
import { verifyAfter } from '../ir/verifier.js';
import { BOUNDS } from '../support/bounds.js';
import { blame, fail, SwageError } from '../support/diagnostics.js';
import type { CompileOptions, PassTime } from './options.js';
import type { Analysis, Unit } from './unit.js';

/**
 * `false` if a pass has changed nothing. A pass that changes edges may give the control flow as it
 * is afterwards, and the one that it was given says that no tidying is due.
 */
export type Outcome = ControlFlow | boolean | undefined;

export interface Pass {
  readonly kind: 'pass';
  readonly name: string;
  /** The analyses that stay valid whatever it changes. `check` holds it to this. */
  readonly keeps: readonly Analysis[];
  /** A pass that returns nothing is taken to have changed something. */
  readonly run: ((unit: Unit) => Outcome) | ((unit: Unit) => void);
  /** It cannot be disabled. */
  readonly isRequired?: boolean;
  /** What it leaves, if that is not IR. */
  readonly print?: (unit: Unit) => string;
}

export type Step =
  | Pass
  | {
      readonly kind: 'when';
      readonly when: (unit: Unit) => boolean;
      readonly steps: readonly Step[];
    }
  /** Each time that the pass changes something, `followedBy` runs, and then the pass again. */
  | {
      readonly kind: 'repeat';
      readonly repeat: Pass;
      readonly followedBy: readonly Step[];
      /** Once, if absent. */
      readonly rounds?: keyof typeof BOUNDS;
    };

/** Each pass once, in the order in which they first run. */
export function passesIn(steps: readonly Step[]): Pass[] {
  const all = steps.flatMap((step) => {
    if (step.kind === 'pass') return [step];
    return passesIn(step.kind === 'when' ? step.steps : [step.repeat, ...step.followedBy]);
  });
  return [...new Set(all)];
}

export function passNamed(name: string, passes: readonly Pass[]): Pass {
  const pass = passes.find((each) => each.name === name);
  if (pass) return pass;
  const names = passes.map((each) => each.name);
  const closest = closestName(name, names);
  const fix = closest ? `did you mean '${closest}'?` : `use one of ${names.join(', ')}`;
  return fail('unknown-pass', `there is no pass '${name}'; ${fix}`);
}

/** Runs passes, and checks, times, prints or leaves out those that the options name. */
export class Runner {
  private readonly disabled: readonly Pass[];
  private readonly printed: readonly Pass[];
  private readonly times: Map<Pass, PassTime> | undefined;
  /** In all passes so far. The inliner runs others, whose time is not its own. */
  private spent = 0;

  constructor(
    private readonly passes: readonly Pass[],
    private readonly options: CompileOptions,
  ) {
    const { disablePasses = [], printAfter = [], onPassTimes } = options;
    this.disabled = disablePasses.map((name) => passNamed(name, passes));
    this.printed = printAfter.flatMap((name) =>
      name === 'all' ? passes : passNamed(name, passes),
    );
    this.times = onPassTimes && new Map();
    const needed = this.disabled.find(({ isRequired }) => isRequired);
    if (!needed) return;
    fail('required-pass', `there is no code without the pass '${needed.name}'; leave it enabled`);
  }

  run(steps: readonly Step[], unit: Unit): void {
    for (let index = 0; index < steps.length; index++) {
      const step = steps[index];
      if (step.kind === 'pass') this.runPass(step, unit);
      else if (step.kind === 'when') {
        if (step.when(unit)) this.run(step.steps, unit);
      } else {
        let rounds = step.rounds ? BOUNDS[step.rounds] : 1;
        while (rounds-- > 0 && this.runPass(step.repeat, unit)) this.run(step.followedBy, unit);
      }
    }
  }

  reportTimes(): void {
    const { times, passes, options } = this;
    if (times) options.onPassTimes?.(passes.flatMap((pass) => times.get(pass) ?? []));
  }

  /** Returns whether the pass has changed anything. */
  private runPass(pass: Pass, unit: Unit): boolean {
    if (this.disabled.includes(pass)) return false;
    let hasChanged: boolean;
    try {
      const outcome = (this.times ? this.timed(pass, unit, this.times) : pass.run(unit)) ?? true;
      if (outcome === true) unit.keepOnly(pass.keeps);
      hasChanged = typeof outcome === 'object' ? unit.adopt(outcome) : outcome;
      if (this.options.check && outcome && !pass.print) check(pass, unit);
    } catch (error) {
      throw placed(blame(error, pass.name, unit.body.item.name), unit);
    }
    if (this.printed.includes(pass)) {
      const text = pass.print?.(unit) ?? printBody(unit.body);
      this.options.onDump?.({ pass: pass.name, function: unit.body.item.name, text });
    }
    return hasChanged;
  }

  private timed(pass: Pass, unit: Unit, times: Map<Pass, PassTime>): Outcome {
    const [start, spentBefore] = [performance.now(), this.spent];
    const outcome = pass.run(unit) as Outcome;
    const own = performance.now() - start - (this.spent - spentBefore);
    const { runs = 0, milliseconds = 0 } = times.get(pass) ?? {};
    times.set(pass, { pass: pass.name, runs: runs + 1, milliseconds: milliseconds + own });
    this.spent += own;
    return outcome;
  }
}

function check({ name }: Pass, unit: Unit): void {
  verifyAfter(name, unit.body, unit.isLowered);
  if (!unit.areAnalysesCurrent()) throw new Error(`${name} changed edges that it claims to keep`);
}

/** A fault in the input that a pass finds, and has no place for, is put at the function. */
function placed(error: Error, { body }: Unit): Error {
  if (!(error instanceof SwageError)) return error;
  const position = body.module.sources.position(body.item.place);
  return new SwageError(
    error.diagnostics.map((each) => (each.position ? each : { ...each, position })),
  );
}
