import { isPowerOfTwo } from '../../support/bits.js';
import type { DiagnosticCode } from '../../support/diagnostic-codes.js';
import { fail } from '../../support/diagnostics.js';
import type { Body, Value } from '../body.js';
import { layoutIn } from '../c-types.js';
import { constantBits, constantLanes } from '../constants.js';
import { isKnownTrue } from '../features.js';
import {
  type FunctionItem,
  type Parameter,
  type Signature,
  symbolName,
  valueTypeOf,
} from '../items.js';
import type { Module } from '../module.js';
import { Op } from '../op.js';
import { opName } from '../operations.js';
import { bitWidth, GRANULE_BITS, isNative } from '../types.js';
import { cLibrary, type Import } from './c-library.js';
import { canEvaluate, countLanes, evaluate, joinLanes } from './evaluate.js';
import { Frame, type Passed } from './frame.js';
import { Image } from './image.js';
import { UndefinedBehaviour } from './integers.js';
import { formatAddress, Memory } from './memory.js';
import { MEMORY_RULES } from './memory-operations.js';
import { encodeExtras } from './varargs.js';

export interface InterpreterOptions {
  /** How many instructions one call from outside may run. */
  readonly stepLimit?: number;
  /** The width of native-width vectors in every function: a power of two, by default 128. */
  readonly nativeBits?: number;
  /** Takes what the program prints. */
  readonly print?: (bytes: Uint8Array) => void;
}

/** RVV's longest vector. */
const WIDEST = 65_536;
const DEFAULT_STEP_LIMIT = 50_000_000;

/**
 * Runs a verified module one instruction at a time. It is the reference for what the IR means, so
 * it is written to be plain, not fast, and stops with an error at anything undefined.
 */
export class Interpreter {
  readonly memory: Memory;
  readonly image: Image;
  private readonly imports: ReadonlyMap<string, Import>;
  private readonly stepLimit: number;
  private readonly granules: number;
  private readonly literals = new Map<Body, bigint[]>();
  private readonly frames: Frame[] = [];
  /** What the outermost call returned. */
  private results: readonly Passed[] = [];

  constructor(
    private readonly module: Module,
    {
      stepLimit = DEFAULT_STEP_LIMIT,
      nativeBits = GRANULE_BITS,
      print = () => {},
    }: InterpreterOptions = {},
  ) {
    this.memory = new Memory(module.target.pointerBytes);
    this.image = new Image(module, this.memory);
    this.imports = cLibrary(this.memory, print);
    this.stepLimit = stepLimit;
    this.granules = nativeBits / GRANULE_BITS;
    if (!Number.isInteger(this.granules) || !isPowerOfTwo(nativeBits) || nativeBits > WIDEST) {
      const fix = `use a power of two from ${GRANULE_BITS} to ${WIDEST}`;
      fail('bad-argument', `no vector has ${nativeBits} bits; ${fix}`);
    }
  }

  /** Calls a function on the bits of its arguments. An aggregate result goes to the heap. */
  call(item: FunctionItem, args: readonly bigint[]): bigint[] {
    const { frames, memory } = this;
    try {
      this.enter(
        this.definitionOf(item),
        this.send(item.signature.params, args),
        encodeExtras(this.module, [], []),
      );
      for (let steps = 0; frames.length > 0; steps++) {
        if (steps === this.stepLimit) {
          this.stop('step-limit', `no return after ${steps} steps; look for an endless loop`);
        }
        this.step(frames[frames.length - 1]);
      }
      return this.results.map((result, index) => this.keep(result, item.signature.results[index]));
    } catch (error) {
      if (error instanceof UndefinedBehaviour) this.stop('undefined-behaviour', error.message);
      throw error;
    } finally {
      frames.length = 0;
      memory.stack.release(memory.stack.base);
    }
  }

  private step(frame: Frame): void {
    const { body, values, at: node } = frame;
    const op = body.op(node);
    const count = body.operandCount(node);
    const a = count > 0 ? values[body.operand(node, 0)] : 0n;
    const b = count > 1 ? values[body.operand(node, 1)] : 0n;
    const c = count > 2 ? values[body.operand(node, 2)] : 0n;
    const memoryRule = MEMORY_RULES[op];
    if (canEvaluate(op)) values[node] = evaluate(body, node, a, b, c, this.granules);
    else if (memoryRule) values[node] = memoryRule(frame, node, a, b, c) ?? 0n;
    else if (op === Op.Addr) values[node] = this.image.addressOf(this.module.items[body.aux(node)]);
    else if (op === Op.HasFeature) values[node] = isKnownTrue(body, node) ? 1n : 0n;
    else if (op !== Op.Result) {
      this.transfer(frame, node);
      return;
    }
    frame.at = body.next(node);
  }

  private transfer(frame: Frame, node: Value): void {
    const { body } = frame;
    const op = body.op(node);
    const operands = body.operands(node).map((operand) => frame.values[operand]);
    switch (op) {
      case Op.Jump:
        this.follow(frame, 0);
        break;
      case Op.Branch:
        this.follow(frame, operands[0] ? 0 : 1);
        break;
      case Op.Switch:
        this.follow(frame, Math.max(operands.indexOf(operands[0], 1), 0));
        break;
      case Op.Call:
      case Op.CallIndirect:
      case Op.TailCall:
      case Op.TailCallIndirect:
        this.makeCall(frame, operands, op === Op.TailCall || op === Op.TailCallIndirect);
        break;
      case Op.Ret:
        this.returnFrom(body.item, operands);
        break;
      case Op.Trap:
      case Op.DebugTrap:
        this.stop('trap', `the program ran a \`${opName(op)}\`; see what led to it`);
        break;
      case Op.Unreachable:
        throw new UndefinedBehaviour('control reached `unreachable`; use `trap` if it can');
      default:
        throw new Error(`the interpreter cannot run \`${opName(op)}\``);
    }
  }

  private follow(frame: Frame, index: number): void {
    const { body, values } = frame;
    const edge = body.edge(frame.at, index);
    const target = body.edgeTargets[edge];
    const args = body.edgeArgs[edge].map((arg) => values[arg]);
    body.params[target].forEach((param, position) => {
      values[param] = args[position];
    });
    frame.at = body.first(target);
  }

  private makeCall(frame: Frame, operands: bigint[], isTail: boolean): void {
    const site = frame.body.calls[frame.body.aux(frame.at)];
    const named = site.callee ?? this.functionAt(operands.shift() as bigint, site.signature);
    const callee = this.definitionOf(named);
    const { params } = site.signature;
    const args = this.send(params, operands);
    const extras = encodeExtras(
      this.module,
      site.extra,
      this.send(site.extra, operands.slice(params.length)),
    );
    const results = callee.body ? undefined : this.callImport(callee, args);
    if (isTail) this.frames.pop()?.leave();
    if (results) this.deliver(results);
    else this.enter(callee, args, extras);
  }

  private definitionOf(item: FunctionItem): FunctionItem {
    const definition = (item.alias?.target ?? item) as FunctionItem;
    if (!definition.bytes) return definition;
    const cause = `@${definition.name} is naked, and the interpreter runs no machine code`;
    const position = this.module.sources.position(definition.place);
    return fail('no-engine', `${cause}; use another engine`, position);
  }

  private returnFrom({ signature, attributes }: FunctionItem, operands: readonly bigint[]): void {
    if (attributes.noreturn) throw new UndefinedBehaviour('control returns; remove `noreturn`');
    const results = this.send(signature.results, operands);
    this.frames.pop()?.leave();
    this.deliver(results);
  }

  private functionAt(address: bigint, signature: Signature): FunctionItem {
    const callee = this.image.functionAt(address);
    if (!callee) {
      throw new UndefinedBehaviour(
        `no function is at ${formatAddress(address)}; check the pointer`,
      );
    }
    if (this.describe(callee.signature) !== this.describe(signature)) {
      throw new UndefinedBehaviour(`@${callee.name} has another signature; call it with its own`);
    }
    return callee;
  }

  /** Text that is equal for signatures whose values correspond. */
  private describe({ params, results, variadic = false }: Signature): string {
    const describeOne = (param: Parameter): number | string =>
      typeof param.type === 'number'
        ? this.module.integerFor(param.type)
        : `${layoutIn(this.module, param.type).size} bytes`;
    return `${params.map(describeOne)} ${variadic} ${results.map(describeOne)}`;
  }

  private callImport(item: FunctionItem, args: readonly Passed[]): bigint[] {
    const [name, { signature }] = [symbolName(item), item];
    const implementation = this.imports.get(name);
    const bits = args.filter((arg) => typeof arg === 'bigint');
    if (implementation?.length !== bits.length) {
      const cause = `the interpreter has no function @${name} with these parameters`;
      this.stop('undefined-symbol', `${cause}; define it, or use another engine`);
    }
    const result = implementation(...bits) ?? 0n;
    return signature.results.map((param) =>
      BigInt.asUintN(bitWidth(this.module.integerFor(valueTypeOf(param))), result),
    );
  }

  private enter(item: FunctionItem, args: readonly Passed[], extras: Uint8Array): void {
    const body = item.body as Body;
    this.frames.push(
      new Frame(body, this.memory, this.granules, this.literalsOf(body), args, extras),
    );
  }

  /** Copies each aggregate out of memory, so that its frame may end. */
  private send(params: readonly Parameter[], values: readonly bigint[]): Passed[] {
    return params.map((param, index) => {
      if (typeof param.type === 'number') return values[index];
      const { size } = layoutIn(this.module, param.type);
      return this.memory.view(values[index], size, 'read').slice();
    });
  }

  /** Completes the call that is waiting. */
  private deliver(results: readonly Passed[]): void {
    const frame = this.frames.at(-1);
    if (!frame) {
      this.results = results;
      return;
    }
    const { body, at: call } = frame;
    results.forEach((result, index) => {
      frame.receive(body.result(call, index), result, frame.resultAreas[body.aux(call)][index]);
    });
    frame.at = body.next(call);
  }

  private keep(result: Passed, param: Parameter): bigint {
    if (typeof result === 'bigint') return result;
    const { size, align } = layoutIn(this.module, param.type);
    const region = this.memory.heap.allocate(size, align);
    region.bytes.set(result);
    return BigInt(region.start);
  }

  private literalsOf(body: Body): bigint[] {
    const known = this.literals.get(body);
    if (known) return known;
    const literals = Array.from({ length: body.valueCount }, (_, value) =>
      body.op(value as Value) === Op.Const ? this.literalBits(body, value as Value) : 0n,
    );
    this.literals.set(body, literals);
    return literals;
  }

  private literalBits(body: Body, literal: Value): bigint {
    const type = body.type(literal);
    if (!isNative(type)) return constantBits(body, literal);
    const [lane] = constantLanes(body, literal);
    return joinLanes(type, new Array<bigint>(countLanes(type, this.granules)).fill(lane));
  }

  private stop(code: DiagnosticCode, message: string): never {
    const frame = this.frames.at(-1);
    if (!frame) return fail(code, message);
    const { body, at } = frame;
    const position = this.module.sources.position(body.place(at) || body.item.place);
    return fail(code, `in @${body.item.name}, ${message}`, position);
  }
}
