import type { Body } from '../ir/body.js';
import type { FunctionItem, OptimizeLevel } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { Budget } from '../opt/calls/budget.js';
import { type Callees, Inliner } from '../opt/calls/inliner.js';
import { adviceAgainst, insists } from '../opt/calls/policy.js';
import { reportInlined, reportRefused } from '../opt/calls/report.js';
import { Template } from '../opt/calls/template.js';
import { inStage } from '../support/diagnostics.js';
import { lazy } from '../support/lazy.js';
import type { Scratch } from '../support/scratch.js';
import { machineFor } from '../targets/index.js';
import { FINISH, OPTIMISE, SIMPLIFY } from './passes.js';
import type { Runner } from './runner.js';
import { type Shared, Unit } from './unit.js';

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
  private readonly optimised = new Map<FunctionItem, Unit>();
  private readonly templates = new Map<FunctionItem, Template>();
  private readonly unfinished = new Set<FunctionItem>();

  constructor(
    readonly module: Module,
    private readonly shared: Shared,
    private readonly runner: Runner,
  ) {}

  readonly levelOf = (item: FunctionItem): OptimizeLevel =>
    item.attributes.optimize ?? this.shared.options.optimize ?? 'speed';

  /**
   * The function to emit, for the caller to change, which may lie in `scratch`. Throws if a `required`
   * callee is left in it.
   */
  finish(item: FunctionItem, scratch?: Scratch): Unit {
    const isShared =
      this.optimised.has(item) || (this.usesHeuristics(item) && this.called().has(item));
    const { body, inliner, machine } =
      this.optimised.get(item) ?? this.optimiseAfterCallees(item, isShared ? undefined : scratch);
    reportRefused(body, inliner, this.shared.options);
    if (!isShared) this.optimised.delete(item);
    const own = isShared ? body.clone(this.module, body.item, scratch) : body;
    const unit = new Unit(own, this.levelOf(item), machine, this.shared);
    this.runner.run(FINISH, unit);
    return unit;
  }

  isUnfinished(item: FunctionItem): boolean {
    return this.unfinished.has(item);
  }

  templateOf(item: FunctionItem): Template {
    let template = this.templates.get(item);
    if (template) return template;
    let unit = item.attributes.inline === 'trampoline' ? undefined : this.optimised.get(item);
    if (!unit) {
      unit = this.unitFor(item);
      unit.isPlain = true;
      this.runner.run(SIMPLIFY, unit);
    }
    template = new Template(unit.body, unit.machine.costs);
    this.templates.set(item, template);
    return template;
  }

  private usesHeuristics(item: FunctionItem): boolean {
    return !this.module.isOptimised && this.levelOf(item) !== 'none';
  }

  private optimiseAfterCallees(root: FunctionItem, scratch: Scratch | undefined): Unit {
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
    return optimised.get(root) as Unit;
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

  private optimiseFunction(item: FunctionItem, scratch: Scratch | undefined): Unit {
    const unit = this.unitFor(item, scratch);
    unit.inliner = new Inliner(unit.body, this);
    unit.isPlain = this.usesHeuristics(item);
    this.runner.run(OPTIMISE, unit);
    reportInlined(unit.body, unit.inliner, this.shared.options);
    // It may be kept until the end, for its callers.
    unit.keepOnly([]);
    return unit;
  }

  private unitFor(item: FunctionItem, scratch?: Scratch): Unit {
    const { module } = this;
    const body = inStage('copying', item.name, () =>
      (item.body as Body).clone(module, undefined, scratch),
    );
    const machine = machineFor(module.target, module.featuresOf(item.signature), item);
    return new Unit(body, this.levelOf(item), machine, this.shared);
  }
}
