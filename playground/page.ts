import { formatDiagnostic } from '../src/support/diagnostics.js';
import { Compiler } from './compiler.js';
import { find } from './dom.js';
import { Editor, type Finding } from './editor.js';
import { EXAMPLES } from './examples.js';
import { readLink, writeLink } from './link.js';
import type { Job, Outcome } from './messages.js';
import { Side } from './side.js';

/** How long typing must pause before the source is compiled. */
const PAUSE_MS = 150;

const main = find('main', HTMLElement);
const status = find('#status', HTMLElement);
const examples = find('#example', HTMLSelectElement);
const optimize = find('#optimize', HTMLSelectElement);
const editor = new Editor(schedule);
const sides = [new Side('A', schedule), new Side('B', schedule)];
const compiler = new Compiler(showOutcomes);
let timer: number | undefined;

function schedule(): void {
  main.ariaBusy = 'true';
  clearTimeout(timer);
  timer = setTimeout(submit, PAUSE_MS);
}

function submit(): void {
  timer = undefined;
  const job: Job = {
    source: editor.text,
    optimize: optimize.value as Job['optimize'],
    targets: [sides[0].choice, sides[1].choice],
  };
  examples.selectedIndex = 1 + EXAMPLES.findIndex(({ source }) => source === job.source);
  history.replaceState(null, '', writeLink(job));
  compiler.submit(job);
}

function open(job: Job): void {
  editor.text = job.source;
  optimize.value = job.optimize;
  for (const [index, side] of sides.entries()) side.choice = job.targets[index];
  schedule();
}

/** What both sides report is listed once. */
function mergeDiagnostics(outcomes: readonly Outcome[]): Finding[] {
  const merged = new Map<string, Finding>();
  for (const [index, { diagnostics }] of outcomes.entries()) {
    const isAlone = outcomes[1 - index].failure !== undefined;
    for (const [key, diagnostic] of new Map(diagnostics.map((it) => [formatDiagnostic(it), it]))) {
      const side = isAlone || merged.has(key) ? undefined : sides[index].name;
      merged.set(key, { ...diagnostic, side });
    }
  }
  return [...merged.values()];
}

function showOutcomes(outcomes: readonly Outcome[]): void {
  // Positions in a text that has changed since would mark the wrong place.
  if (timer !== undefined) return;
  const findings = mergeDiagnostics(outcomes);
  editor.show(findings);
  for (const [index, side] of sides.entries()) side.show(outcomes[index], outcomes[1 - index]);
  const errors =
    findings.filter(({ severity }) => severity === 'error').length +
    outcomes.filter(({ failure }) => failure).length;
  status.textContent = errors === 0 ? 'Compiled' : `${errors} error${errors > 1 ? 's' : ''}`;
  main.ariaBusy = 'false';
}

function openLink(): void {
  open(readLink(location.hash, EXAMPLES[0]));
}

const ownText = Object.assign(new Option('Your own IR'), { disabled: true });
examples.append(ownText, ...EXAMPLES.map(({ title }) => new Option(title)));
examples.addEventListener('change', () => {
  // A new entry in the history, so that Back returns to what the example replaces.
  const example = EXAMPLES[examples.selectedIndex - 1];
  history.pushState(null, '', writeLink(example));
  open(example);
});
optimize.addEventListener('change', schedule);
addEventListener('hashchange', openLink);
openLink();
