import type { Body } from '../../ir/body.js';
import { ControlFlow } from '../../ir/control-flow.js';
import type { FunctionItem } from '../../ir/items.js';
import { isCall } from '../../ir/operations.js';
import type { Place } from '../../ir/source-map.js';
import { spellName } from '../../ir/text/names.js';
import type { DiagnosticCode } from '../../support/diagnostic-codes.js';
import { type Diagnostic, type Reporter, SwageError } from '../../support/diagnostics.js';
import type { Inliner } from './inliner.js';

export interface Reporters {
  readonly onWarning?: Reporter;
  readonly onRemark?: Reporter;
}

function mustBeInlined(callee: FunctionItem | undefined): boolean {
  return callee?.attributes.inline === 'must' || callee?.attributes.inline === 'required';
}

function diagnose(body: Body, place: Place, fields: Omit<Diagnostic, 'position'>): Diagnostic {
  return { ...fields, position: body.module.sources.position(place || body.item.place) };
}

function nameOf({ name }: FunctionItem): string {
  return `@${spellName(name)}`;
}

export function reportInlined(body: Body, inliner: Inliner, { onRemark }: Reporters): void {
  for (const { callee, place } of onRemark ? inliner.inlined.toReversed() : []) {
    const message = `${nameOf(callee)} is inlined into ${nameOf(body.item)}`;
    onRemark?.(diagnose(body, place, { severity: 'remark', code: 'inlined', message }));
  }
}

/**
 * Tells of the calls that are left in a function that is to be emitted. Before then nothing is
 * lost: a call may be folded away, or be inlined once its function has been.
 */
export function reportRefused(body: Body, inliner: Inliner, reporters: Reporters): void {
  const { onWarning, onRemark } = reporters;
  if (!onRemark && !body.calls.some(({ callee }) => mustBeInlined(callee))) return;
  const errors: Diagnostic[] = [];
  for (const block of new ControlFlow(body).order) {
    for (let node = body.first(block); node; node = body.next(node)) {
      const site = isCall(body.op(node)) ? body.calls[body.aux(node)] : undefined;
      if (!site?.callee) continue;
      const { inline, inlineReason } = site.callee.attributes;
      const fact = `${nameOf(site.callee)} is not inlined into ${nameOf(body.item)}`;
      const cause = `${fact}: ${inliner.refusals.get(node)}`;
      const tell = (
        severity: Diagnostic['severity'],
        code: DiagnosticCode,
        message: string,
      ): Diagnostic => diagnose(body, body.place(node), { severity, code, message });
      const why = inlineReason ? ` (its author says: ${inlineReason})` : '';
      const demand = `${cause}; it is inline(${inline})${why}, so remove the cause or that`;
      if (inline === 'required') errors.push(tell('error', 'inline-required', demand));
      else if (inline === 'must' && site.inline !== 'never') {
        onWarning?.(tell('warning', 'inline-must', demand));
      } else onRemark?.(tell('remark', 'not-inlined', cause));
    }
  }
  if (errors.length > 0) throw new SwageError(errors);
}
