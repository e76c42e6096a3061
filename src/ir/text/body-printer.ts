import { alignOf, INLINE, isVolatile, orderingOf, updateOf } from '../access.js';
import { type Block, type Body, ENTRY, type Value } from '../body.js';
import { FLOAT_CONDITIONS, INT_CONDITIONS } from '../conditions.js';
import { constantBits } from '../constants.js';
import { testedEntries } from '../features.js';
import { valueTypeOf } from '../items.js';
import { Op } from '../op.js';
import { operationOf, opName } from '../operations.js';
import { laneType, Type, typeName } from '../types.js';
import { formatLiteral } from './literals.js';
import { spellName, spellWord, UniqueNames } from './names.js';
import type { TypePrinter } from './type-printer.js';

/** The blocks that the entry leads to, by number. Unlike `ControlFlow`, it bears a broken body. */
function reachableBlocks(body: Body): Block[] {
  const reached = new Set([ENTRY]);
  for (const block of reached) {
    const last = body.last(block);
    for (let index = 0; index < body.edgeCount(last); index++) {
      const target = body.edgeTargets[body.edge(last, index)];
      if (body.params[target]) reached.add(target);
    }
  }
  return [...reached].sort((a, b) => a - b);
}

/** Names each key: first those that have a name of their own, so that they keep it. */
function assignNames<K extends number>(
  keys: K[],
  given: ReadonlyMap<K, string>,
  prefix: string,
): Map<K, string> {
  const unique = new UniqueNames();
  const names = new Map<K, string>();
  for (const key of keys) {
    const name = given.get(key);
    if (name) names.set(key, unique.claim(name));
  }
  for (const key of keys) if (!names.has(key)) names.set(key, unique.claim(prefix + key));
  return names;
}

/** Prints a function's blocks. What has no name is called by its handle: `%v7`, `b2`. */
export class BodyPrinter {
  private readonly order: Block[];
  private readonly blockNames: Map<Block, string>;
  private readonly valueNames: Map<Value, string>;

  constructor(
    private readonly body: Body,
    private readonly types: TypePrinter,
  ) {
    this.order = reachableBlocks(body);
    const values = this.order.flatMap((block) => [...body.params[block], ...this.nodesOf(block)]);
    this.blockNames = assignNames(this.order, new Map([[ENTRY, 'entry'], ...body.blockNames]), 'b');
    this.valueNames = assignNames(values, body.valueNames, 'v');
  }

  /** For the signature. Absent once lowering has given the entry other parameters. */
  parameterNames(): string[] | undefined {
    const params = this.body.params[ENTRY];
    const declared = this.body.item.signature.params;
    const isAsDeclared =
      params.length === declared.length &&
      params.every((param, index) => this.body.type(param) === valueTypeOf(declared[index]));
    return isAsDeclared ? params.map((param) => this.name(param)) : undefined;
  }

  blocks(): string {
    const { body } = this;
    const lines: string[] = [];
    for (const block of this.order) {
      const params = block === ENTRY && this.parameterNames() ? [] : body.params[block];
      const typed = params.map((param) => `${this.name(param)}: ${this.typeOf(param)}`);
      lines.push(`${this.label(block, typed)}:\n`);
      for (const node of this.nodesOf(block)) {
        if (body.op(node) !== Op.Result || !this.isCall(body.operand(node, 0))) {
          lines.push(`  ${this.instruction(node)}\n`);
        }
      }
    }
    return lines.join('');
  }

  private nodesOf(block: Block): Value[] {
    const nodes: Value[] = [];
    for (let node = this.body.first(block); node; node = this.body.next(node)) nodes.push(node);
    return nodes;
  }

  private name(value: Value): string {
    return `%${spellName(this.valueNames.get(value) ?? `removed.${value}`)}`;
  }

  private label(block: Block, args: readonly string[]): string {
    const name = spellWord(this.blockNames.get(block) ?? `missing.${block}`);
    return args.length > 0 ? `${name}(${args.join(', ')})` : name;
  }

  private typeOf(value: Value): string {
    return typeName(this.body.type(value));
  }

  private operand(value: Value, everyLane = false): string {
    const { body } = this;
    if (body.op(value) === Op.Pair) return `pair(${this.typedList(body.operands(value))})`;
    if (body.op(value) !== Op.Const) return this.name(value);
    return formatLiteral(body.module, body.type(value), constantBits(body, value), everyLane);
  }

  private list(values: readonly Value[]): string {
    return values.map((value) => this.operand(value)).join(', ');
  }

  private typedList(values: readonly Value[]): string {
    return values.map((value) => `${this.typeOf(value)} ${this.operand(value)}`).join(', ');
  }

  private isCall(node: Value): boolean {
    return this.body.op(node) === Op.Call || this.body.op(node) === Op.CallIndirect;
  }

  private resultNames(node: Value): string[] {
    const { body } = this;
    if (body.type(node) !== Type.Void) return [this.name(node)];
    if (!this.isCall(node)) return body.op(body.next(node)) === Op.Result ? [this.name(node)] : [];
    const { results } = body.calls[body.aux(node)].signature;
    return results.map((_, index) => this.name(body.result(node, index)));
  }

  private instruction(node: Value): string {
    const results = this.resultNames(node).join(', ');
    const unchecked = this.body.unchecked.has(node) ? ' unchecked' : '';
    const text = `${opName(this.body.op(node))}${unchecked} ${this.details(node)}`.trimEnd();
    return results ? `${results} = ${text}` : text;
  }

  /** What follows the operation's name. */
  private details(node: Value): string {
    const { body } = this;
    const op = body.op(node);
    const aux = body.aux(node);
    const operands = body.operands(node);
    const [first, second] = operands;
    const all = this.list(operands);
    const own = this.typeOf(node);
    switch (op) {
      case Op.Icmp:
        return `${INT_CONDITIONS[aux]} ${this.typeOf(first)} ${all}`;
      case Op.Fcmp:
        return `${FLOAT_CONDITIONS[aux - 1]} ${this.typeOf(first)} ${all}`;
      case Op.Select:
        return `${own} ${this.operand(first, true)}, ${this.list(operands.slice(1))}`;
      case Op.Splat:
      case Op.Lookup:
      case Op.Iota:
      case Op.WhileLt:
      case Op.LoadMasked:
      case Op.Gather:
        return `${own} ${all}`;
      case Op.Lanes:
        return typeName(aux);
      case Op.FirstOn:
        return `${this.typeOf(first)} ${all}`;
      case Op.StoreMasked:
        return `${this.typeOf(second)} ${this.list([second, first, operands[2]])}`;
      case Op.VaArg:
        return `${this.types.type(body.takenType(node))} ${all}`;
      case Op.ExtractLane:
      case Op.InsertLane:
        return `${this.typeOf(first)} ${all}, ${aux}`;
      case Op.Shuffle:
        return `${own} ${all}, <${body.blobs[aux].join(', ')}>`;
      case Op.Addr:
        return `@${spellName(body.module.items[aux]?.name ?? `missing.${aux}`)}`;
      case Op.Load:
        return `${own} ${all}${this.access(aux, body.type(node))}`;
      case Op.Store:
        return [
          this.typeOf(second),
          this.list([second, first]) + this.access(aux, body.type(second)),
        ].join(' ');
      case Op.Memcpy:
      case Op.Memmove:
      case Op.Memset:
        return (aux & INLINE ? 'inline ' : '') + all + this.access(aux, Type.I8);
      case Op.AtomicLoad:
      case Op.Cmpxchg:
        return `${orderingOf(aux)} ${own} ${all}`;
      case Op.AtomicStore:
        return `${orderingOf(aux)} ${this.typeOf(second)} ${this.list([second, first])}`;
      case Op.AtomicRmw:
        return `${updateOf(aux)} ${orderingOf(aux)} ${own} ${all}`;
      case Op.Fence:
        return orderingOf(aux);
      case Op.StackSlot:
        return `${body.slots[aux].size} align(${body.slots[aux].align})`;
      case Op.StackAlloc:
        return `${all} align(${aux})`;
      case Op.Call:
      case Op.CallIndirect:
      case Op.TailCall:
      case Op.TailCallIndirect:
        return this.call(node, operands);
      case Op.HasFeature:
        return testedEntries(body, node).join(', ');
      case Op.Jump:
      case Op.Branch:
        return [all, ...this.edges(node)].filter(Boolean).join(', ');
      case Op.Switch:
        return this.switch(node, operands);
      default:
        return this.regularDetails(node, operands, all);
    }
  }

  private regularDetails(node: Value, operands: readonly Value[], all: string): string {
    const { body } = this;
    const { form } = operationOf(body.op(node));
    if (form === 'special') return all;
    if (form === 'internal') {
      const parts = [`#${body.aux(node)}`, this.typedList(operands), ...this.edges(node)];
      return `${this.typeOf(node)} ${parts.filter(Boolean).join(', ')}`;
    }
    const text = `${this.typeOf(operands[0])} ${all}`;
    return form === 'convert' ? `${text} to ${this.typeOf(node)}` : text;
  }

  private access(aux: number, type: Type): string {
    const isUsual = alignOf(aux) === this.body.module.sizeOf(laneType(type));
    return `${isUsual ? '' : ` align(${alignOf(aux)})`}${isVolatile(aux) ? ' volatile' : ''}`;
  }

  private call(node: Value, operands: readonly Value[]): string {
    const { signature, callee, extra, inline } = this.body.calls[this.body.aux(node)];
    const args = operands.map((operand) => this.operand(operand));
    const target = callee
      ? `@${spellName(callee.name)}`
      : `${this.types.signatureName(signature)} ${args.shift()}`;
    const fixed = args.length - extra.length;
    for (const [index, param] of extra.entries()) {
      args[fixed + index] =
        `${index ? '' : '... '}${this.types.parameter(param)} ${args[fixed + index]}`;
    }
    return `${inline ? `inline(${inline}) ` : ''}${target}(${args.join(', ')})`;
  }

  private edges(terminator: Value): string[] {
    const { body } = this;
    return Array.from({ length: body.edgeCount(terminator) }, (_, index) => {
      const edge = body.edge(terminator, index);
      const args = body.edgeArgs[edge].map((arg) => this.operand(arg));
      const weight = body.edgeWeights[edge] ? ` weight(${body.edgeWeights[edge]})` : '';
      return this.label(body.edgeTargets[edge], args) + weight;
    });
  }

  private switch(node: Value, [value, ...literals]: readonly Value[]): string {
    const [otherwise, ...targets] = this.edges(node);
    const cases = literals.map((literal, index) => `${this.operand(literal)}: ${targets[index]}`);
    const text = cases.length > 4 ? `\n    ${cases.join(',\n    ')},\n  ` : cases.join(', ');
    return `${this.typeOf(value)} ${this.operand(value)}, ${otherwise} [${text}]`;
  }
}
