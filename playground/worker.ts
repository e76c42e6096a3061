/** Runs the compiler off the page's thread, so that a long compile never holds up typing. */

import { abiFor } from '../abi/place.js';
import {
  compile,
  type Diagnostic,
  listing,
  type Module,
  parse,
  resolveTarget,
  SwageError,
  TargetError,
} from '../src/index.js';
import { placementOf } from '../src/ir/c-types.js';
import { isDefined } from '../src/ir/items.js';
import { spellName } from '../src/ir/text/names.js';
import { placementRows } from '../src/ir/text/placement-rows.js';
import { settle } from '../src/pipeline/compile.js';
import type { Job, Outcome, PlacedFunction, TargetChoice } from './messages.js';

/** The functions that other modules see, which therefore follow the C convention. */
function placeFunctions(module: Module): PlacedFunction[] {
  return module.items.flatMap((item) => {
    if (item.kind !== 'function' || (isDefined(item) && !item.attributes.export)) return [];
    const { signature } = item;
    const placement = placementOf(module, signature);
    return {
      name: `@${spellName(item.name)}`,
      abi: abiFor(placement, signature.convention ?? module.target.abi),
      rows: placementRows({ signature, extra: [] }, placement),
    };
  });
}

async function compileFor({ source, optimize }: Job, choice: TargetChoice): Promise<Outcome> {
  const diagnostics: Diagnostic[] = [];
  try {
    const module = parse(source, resolveTarget({ ...choice, cpu: choice.cpu || undefined }));
    const code = compile(module, { optimize, onWarning: (warning) => diagnostics.push(warning) });
    const functions = placeFunctions(settle(module));
    return { diagnostics, code: { functions, listing: await listing(code) } };
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    if (error instanceof TargetError)
      return { diagnostics, failure: { culprit: 'target', message } };
    if (error instanceof SwageError) return { diagnostics: [...error.diagnostics, ...diagnostics] };
    return { diagnostics, failure: { culprit: 'compiler', message } };
  }
}

addEventListener('message', async ({ data: job }: MessageEvent<Job>) => {
  const outcomes: Outcome[] = [];
  for (const choice of job.targets) outcomes.push(await compileFor(job, choice));
  postMessage(outcomes);
});
