import { type Block, type Body, ENTRY, type Value } from '../body.js';
import { constantBits } from '../constants.js';
import { valueTypeOf } from '../items.js';
import { Op } from '../op.js';
import { isCall, type Operation, operationOf, opName, writtenAt } from '../operations.js';
import { Type, typeName } from '../types.js';
import { IMMEDIATES } from './immediates.js';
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
    const text = `${opName(this.body.op(node))}${unchecked} ${this.details(node).trim()}`.trimEnd();
    return results ? `${results} = ${text}` : text;
  }

  /** What follows the operation's name. */
  private details(node: Value): string {
    const { body } = this;
    const row = operationOf(body.op(node));
    const operands = body.operands(node);
    if (row.form === 'internal') {
      const parts = [`#${body.aux(node)}`, this.typedList(operands), ...this.edges(node)];
      return `${this.typeOf(node)} ${parts.filter(Boolean).join(', ')}`;
    }
    if (isCall(row.op)) return this.call(node, operands);
    if (row.op === Op.Switch) return this.switch(node, operands);
    if (row.op === Op.VaArg)
      return `${this.types.type(body.takenType(node))} ${this.list(operands)}`;
    return this.detailsByRow(node, row, operands);
  }

  private detailsByRow(node: Value, row: Operation, operands: readonly Value[]): string {
    const { body } = this;
    const { printBefore, printAfter } = IMMEDIATES[row.immediate];
    const type = row.takes === 'none' ? Type.Void : body.subjectType(node);
    const written = operands.map((_, position) => {
      const index = writtenAt(row.op, position);
      return this.operand(operands[index], row.operands?.[index] === 'chooser');
    });
    const parts = [
      printBefore?.(body.aux(node)),
      type && typeName(type),
      [...written, ...this.edges(node)].join(', '),
      row.form === 'convert' && `to ${this.typeOf(node)}`,
    ];
    return parts.filter(Boolean).join(' ') + (printAfter?.(body, node, type) ?? '');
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
