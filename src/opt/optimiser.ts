import { BOUNDS } from '../bounds.js';
import type { Body } from '../ir/body.js';
import { ControlFlow } from '../ir/control-flow.js';
import type { FunctionItem, OptimizeLevel } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { verifyAfter } from '../ir/verifier.js';
import { lazy } from '../support/lazy.js';
import type { Scratch } from '../support/scratch.js';
import { Budget } from './calls/budget.js';
import { type Callees, Inliner } from './calls/inliner.js';
import { adviceAgainst, insists } from './calls/policy.js';
import { type Reporters, reportInlined, reportRefused } from './calls/report.js';
import { Template } from './calls/template.js';
import { optimise, simplifyFunction, tidy } from './optimise.js';
import { answerConstantTests } from './rewrite/constant-tests.js';

export interface OptimiserOptions extends Reporters {
  readonly optimize?: OptimizeLevel;
  readonly check?: boolean;
}

interface Optimised {
  readonly body: Body;
  readonly inliner: Inliner;
}

function calleesIn({ items }: Module): ReadonlySet<FunctionItem | undefined> {
  const callees = new Set<FunctionItem | undefined>();
  for (const item of items) {
    if (item.kind !== 'function' || !item.body) continue;
    for (const { callee } of item.body.calls) callees.add(callee);
  }
  return callees;
}

/**
 * Optimises the functions of a module as they are asked for, each after the callees that it may
 * inline. It works on copies, so the module stays as it was.
 */
export class Optimiser implements Callees {
  readonly budget = lazy(() => new Budget(this.module));
  private readonly called = lazy(() => calleesIn(this.module));
  private readonly optimised = new Map<FunctionItem, Optimised>();
  private readonly templates = new Map<FunctionItem, Template>();
  private readonly unfinished = new Set<FunctionItem>();

  constructor(
    readonly module: Module,
    private readonly options: OptimiserOptions,
  ) {}

  readonly levelOf = (item: FunctionItem): OptimizeLevel =>
    item.attributes.optimize ?? this.options.optimize ?? 'speed';

  /**
   * The body to emit, for the caller to change, which may lie in `scratch`. Throws if a `required`
   * callee is left in it.
   */
  finish(item: FunctionItem, scratch?: Scratch): Body {
    const isShared =
      this.optimised.has(item) || (this.usesHeuristics(item) && this.called().has(item));
    const { body, inliner } =
      this.optimised.get(item) ?? this.optimiseAfterCallees(item, isShared ? undefined : scratch);
    reportRefused(body, inliner, this.options);
    if (!isShared) this.optimised.delete(item);
    const own = isShared ? body.clone(this.module, body.item, scratch) : body;
    // At any level, since what an answer rules out may call a function that does not exist.
    if (answerConstantTests(own)) tidy(tidy(new ControlFlow(own)), this.options.check);
    return own;
  }

  isUnfinished(item: FunctionItem): boolean {
    return this.unfinished.has(item);
  }

  templateOf(item: FunctionItem): Template {
    let template = this.templates.get(item);
    if (template) return template;
    let body = item.attributes.inline === 'trampoline' ? undefined : this.optimised.get(item)?.body;
    if (!body) {
      body = (item.body as Body).clone(this.module);
      this.simplify(body, true);
    }
    template = new Template(body);
    this.templates.set(item, template);
    return template;
  }

  private usesHeuristics(item: FunctionItem): boolean {
    return !this.module.isOptimised && this.levelOf(item) !== 'none';
  }

  private optimiseAfterCallees(root: FunctionItem, scratch: Scratch | undefined): Optimised {
    const { optimised, unfinished } = this;
    const path = [{ item: root, callees: this.candidatesIn(root) }];
    unfinished.add(root);
    while (path.length > 0) {
      const { item, callees } = path[path.length - 1];
      const callee = callees.pop();
      if (!callee) {
        optimised.set(item, this.optimiseFunction(item, item === root ? scratch : undefined));
        this.templates.delete(item);
        unfinished.delete(item);
        path.pop();
      } else if (!optimised.has(callee) && !unfinished.has(callee)) {
        unfinished.add(callee);
        path.push({ item: callee, callees: this.candidatesIn(callee) });
      }
    }
    return optimised.get(root) as Optimised;
  }

  private candidatesIn(item: FunctionItem): FunctionItem[] {
    const body = item.body as Body;
    const candidates: FunctionItem[] = [];
    for (const site of body.calls) {
      if (!site.callee?.body) continue;
      if (insists(site) || !adviceAgainst(body, site, this.levelOf)) candidates.push(site.callee);
    }
    return candidates;
  }

  private optimiseFunction(item: FunctionItem, scratch: Scratch | undefined): Optimised {
    const body = (item.body as Body).clone(this.module, undefined, scratch);
    const inliner = new Inliner(body, this);
    const isNaive = this.usesHeuristics(item);
    let flow = this.simplify(body, isNaive);
    const inlines = isNaive || this.options.onRemark || body.calls.some(insists);
    for (let round = 0; inlines && round < BOUNDS.inliningRounds && inliner.run(flow); round++) {
      if (this.options.check) verifyAfter('inlining', body);
      flow = this.simplify(body, true);
    }
    reportInlined(body, inliner, this.options);
    const level = this.levelOf(item);
    if (level !== 'none' && (isNaive || inliner.inlined.length > 0))
      optimise(flow, level === 'size', this.options.check);
    return { body, inliner };
  }

  /** In code that has been optimised before, only what translating it has left is worth a look. */
  private simplify(body: Body, isNaive: boolean): ControlFlow {
    if (this.levelOf(body.item) === 'none') return new ControlFlow(body);
    const { check } = this.options;
    return isNaive ? simplifyFunction(body, check) : tidy(new ControlFlow(body), check);
  }
}
