/**
 * Rewrites a function into the types and operations that its back end can select.
 *
 * Needs: calls and switches lowered.
 * Leaves: in the reachable blocks, only legal types and supported instructions, some of them
 * unused. It adds blocks only for the loops that `repeat` makes.
 *
 * The legaliser is a builder that legalises whatever is emitted through it, so a rule may use any
 * operation at any type, provided that it moves towards the core in `legality.ts`.
 */
import type { Costs } from '../../analysis/costs.js';
import { type Block, type Body, ENTRY, NO_VALUE, type Value } from '../../ir/body.js';
import { ControlFlow } from '../../ir/control-flow.js';
import { Op } from '../../ir/op.js';
import { hasTrait, OP_LIMIT, opName, Trait } from '../../ir/operations.js';
import { asInteger, doubled, type Type, typeName } from '../../ir/types.js';
import type { CallPlan } from '../calls/call-plan.js';
import { Expander, halfOf, type Node, type Round, Shape } from './expander.js';
import { fold } from './fold.js';
import type { Legality } from './legality.js';
import { rewrite } from './rewrite.js';

const enum Check {
  /** Ask the back end. */
  Ask,
  /** Every back end takes it, and each of its values fits one register. */
  Structural,
  /** Like `Ask`, unless the result has its operand's type. */
  Conversion,
  /** Like `Ask`, unless it is misaligned. */
  Access,
  /** Every back end takes it for one register at a time. */
  Opaque,
}

const CHECKS = Uint8Array.from({ length: OP_LIMIT }, (_, op) =>
  hasTrait(op, Trait.Structural) ? Check.Structural : Check.Ask,
);
for (const op of [Op.Sext, Op.Zext, Op.Trunc, Op.Bitcast]) CHECKS[op] = Check.Conversion;
for (const op of [Op.Load, Op.Store]) CHECKS[op] = Check.Access;
CHECKS[Op.Opaque] = Check.Opaque;

/** Far more than any chain of rules needs. Going deeper means that they form a cycle. */
const MAX_DEPTH = 64;

export function legalise(body: Body, legality: Legality, plan: CallPlan, costs: Costs): void {
  new Legaliser(body, legality, plan, costs).run();
}

class Legaliser extends Expander {
  /** What stands for each of the function's original values, once it has been rewritten. */
  private readonly replacements = this.body.module.context.replacements
    .reset(this.body.valueCount)
    .subarray(0, this.body.valueCount);
  private hasReplacements = false;
  private depth = 0;

  run(): void {
    const { body } = this;
    for (const block of new ControlFlow(body).order) {
      this.splitParams(block);
      let last = NO_VALUE;
      for (let node = body.first(block); node; node = body.next(node)) {
        if (this.hasReplacements) body.substitute(node, this.replacements);
        if (!this.isSelectable(node)) this.replace(node);
        last = node;
      }
      this.splitEdges(last);
    }
  }

  protected override insert(node: Value): Value {
    const folded = fold(this, node);
    if (folded) return folded;
    if (this.isSelectable(node)) return super.insert(node);
    if (CHECKS[this.body.op(node)] !== Check.Structural) return this.expand(node);
    return this.retype(super.insert(node));
  }

  override repeat(first: Value, step: (value: Value) => Round): Value {
    const { body, before: rest } = this;
    const loop = body.addBlock();
    const exit = body.addBlock();
    for (let node = rest, next = rest; node; node = next) {
      next = body.next(node);
      body.remove(node);
      body.insert(node, exit);
    }
    this.before = NO_VALUE;
    this.jump(loop, this.partsOfAll([first]));
    this.block = loop;
    const { next, again } = step(
      this.assemble(body.type(first), (type) => body.addParam(loop, type)),
    );
    const retry = { block: loop, args: this.partsOfAll([next]), weight: 1 };
    this.branch(again, retry, { block: exit, weight: 8 });
    this.moveBefore(rest);
    return next;
  }

  private isSelectable(node: Value): boolean {
    const { body } = this;
    if (!this.hasLegalTypes(node)) return false;
    switch (CHECKS[body.op(node)]) {
      case Check.Structural:
      case Check.Opaque:
        return true;
      case Check.Conversion:
        if (body.type(node) === body.type(body.operand(node, 0))) return false;
        break;
      case Check.Access: {
        const type = body.type(body.op(node) === Op.Load ? node : body.operand(node, 1));
        if (!this.mayAccess(type, body.aux(node))) return false;
        break;
      }
    }
    return this.legality.supports(body, node);
  }

  private replace(node: Value): void {
    const { body } = this;
    this.moveBefore(node);
    if (CHECKS[body.op(node)] === Check.Structural) {
      this.redirect(node, this.retype(node));
    } else {
      this.redirect(node, fold(this, node) || this.expand(node));
      body.remove(node);
    }
  }

  private redirect(original: Value, replacement: Value): void {
    this.replacements[original] = replacement;
    this.hasReplacements = true;
  }

  private expand(node: Value): Value {
    if (CHECKS[this.body.op(node)] === Check.Opaque) {
      const parts = this.partsOfAll([this.body.operand(node, 0)]);
      return this.assemble(this.body.type(node), () => this.opaque(parts.shift() as Value));
    }
    if (++this.depth > MAX_DEPTH) throw this.stuck(node);
    const result = this.legality.expand(this, node) ?? rewrite(this, this.read(node));
    if (result === undefined) throw this.stuck(node);
    this.depth--;
    return result;
  }

  private read(node: Value): Node {
    const { body } = this;
    const count = body.operandCount(node);
    const x = count > 0 ? body.operand(node, 0) : NO_VALUE;
    const y = count > 1 ? body.operand(node, 1) : NO_VALUE;
    const z = count > 2 ? body.operand(node, 2) : NO_VALUE;
    const from = body.type(x);
    return { op: body.op(node), type: body.type(node), aux: body.aux(node), x, y, z, from };
  }

  private stuck(node: Value): Error {
    const { body } = this;
    const types = body.operands(node).map((operand) => typeName(body.type(operand)));
    const text = `${opName(body.op(node))} (${types.join(', ')}) -> ${typeName(body.type(node))}`;
    return new Error(`@${body.item.name}: no rule leads from ${text} to what the back end takes`);
  }

  // Values that cross an edge or a call

  /** Gives a structural node's operands and result the types of the registers that hold them. */
  private retype(node: Value): Value {
    const { body } = this;
    const operands = body.operands(node);
    const parts = this.partsOfAll(operands);
    this.checkOneRegisterEach(operands.length, parts.length);
    body.setOperands(node, parts);
    let registers = 0;
    return this.assemble(body.type(node), (type) => {
      this.checkOneRegisterEach(1, ++registers);
      body.setOp(node, body.op(node), type);
      return node;
    });
  }

  private splitParams(block: Block): void {
    const { body } = this;
    const params = body.params[block];
    if (this.areLegal(params)) return;
    const parts: Value[] = [];
    const addPart = (type: Type): Value => parts[parts.push(body.createParam(block, type)) - 1];
    for (const param of params) {
      if (this.isLegal(body.type(param))) parts.push(param);
      else this.redirect(param, this.assemble(body.type(param), addPart));
    }
    if (block === ENTRY) this.checkOneRegisterEach(params.length, parts.length);
    body.params[block] = parts;
  }

  private splitEdges(terminator: Value): void {
    const { body } = this;
    for (let index = body.edgeCount(terminator) - 1; index >= 0; index--) {
      const edge = body.edge(terminator, index);
      if (this.areLegal(body.edgeArgs[edge])) continue;
      body.edgeArgs[edge] = this.partsOfAll(body.edgeArgs[edge]);
    }
  }

  private areLegal(values: readonly Value[]): boolean {
    for (let index = 0; index < values.length; index++) {
      if (!this.isLegal(this.body.type(values[index]))) return false;
    }
    return true;
  }

  private checkOneRegisterEach(values: number, registers: number): void {
    if (values === registers) return;
    throw new Error(`@${this.body.item.name}: a value that must be in one register needs several`);
  }

  /** The legal values that hold `values`, low parts first. It emits nothing. */
  private partsOfAll(values: readonly Value[], parts: Value[] = []): Value[] {
    for (const value of values) {
      const shape = this.shape(this.typeOf(value));
      if (shape === Shape.Legal) parts.push(value);
      else if (shape === Shape.Short) parts.push(this.container(value));
      else
        this.partsOfAll(shape === Shape.Halves ? this.halves(value) : [this.asBits(value)], parts);
    }
    return parts;
  }

  /** The inverse of `partsOfAll`: a value of `type`, from parts that `next` makes in order. */
  private assemble(type: Type, next: (part: Type) => Value): Value {
    switch (this.shape(type)) {
      case Shape.Legal:
        return next(type);
      case Shape.Short:
        return this.shortIn(next(doubled(type)));
      case Shape.SoftFloat:
        return this.body.create(Op.Bitcast, type, 0, this.assemble(asInteger(type), next));
      case Shape.Halves: {
        const low = this.assemble(halfOf(type), next);
        return this.pair(type, low, this.assemble(halfOf(type), next));
      }
    }
  }
}
