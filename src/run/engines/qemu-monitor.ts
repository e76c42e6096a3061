import type { Target } from '../../../isa/target.js';
import type { Value } from '../../ir/body.js';
import { FunctionBuilder } from '../../ir/builder.js';
import type { DataItem, FunctionItem, Signature } from '../../ir/items.js';
import { Module } from '../../ir/module.js';
import { Type } from '../../ir/types.js';
import { verify } from '../../ir/verifier.js';
import { writeExecutable } from '../../link/executable.js';
import type { MachineCode } from '../../object/machine-code.js';
import { generateCode } from '../../pipeline/compile.js';
import type { QemuGuest, Stub, SystemCall } from '../../targets/guest.js';
import type { Fault } from '../engine.js';
import { withSupport } from '../support/index.js';

/**
 * The program that QEMU runs: a loop that serves requests from its standard input. It is built in
 * IR around two stubs, so it needs no toolchain. A request is `REQUEST_WORDS` words of the guest's
 * size, the first a `Command`; a reply is two, a signal number or zero and a value.
 */

export const enum Command {
  /** The number and arguments. Replies with the result. */
  SystemCall,
  /** An address and a size. Sends the bytes. */
  Read,
  /** An address and a size, followed by the bytes. */
  Write,
  /** A function, its argument and a `struct itimerval`. Replies, after a signal with the pc. */
  Call,
}

export const REQUEST_WORDS = 8;
export const REPLY_WORDS = 2;

/** SIGILL, SIGTRAP, SIGBUS, SIGFPE, SIGSEGV and SIGVTALRM. */
export const SIGNALS: ReadonlyMap<number, Fault['kind']> = new Map([
  [4, 'trap'],
  [5, 'trap'],
  [7, 'memory'],
  [8, 'exception'],
  [11, 'memory'],
  [26, 'limit'],
]);

const [INPUT, OUTPUT] = [0, 1];
const ITIMER_VIRTUAL = 1;
/** SA_SIGINFO, SA_RESTORER, SA_ONSTACK and SA_NODEFER, for a handler that never returns. */
const HANDLER_FLAGS = 0x4 | 0x04000000 | 0x08000000 | 0x40000000;
const SIGSET_BYTES = 8;
const SIGNAL_STACK_BYTES = 1 << 16;
const STACK_ALIGN = 16;

type Operand = Value | { readonly literal: number };

function literal(value: number): Operand {
  return { literal: value };
}

function signature(params: readonly Type[], results: readonly Type[] = []): Signature {
  return { params: params.map((type) => ({ type })), results: results.map((type) => ({ type })) };
}

class Monitor {
  readonly stubs: MachineCode[] = [];
  private readonly word: Type;
  private readonly systemCallStub: FunctionItem;
  private readonly startStub: FunctionItem;
  private readonly stackTop: DataItem;
  private readonly transfer: FunctionItem;
  private readonly serve: FunctionItem;

  constructor(
    private readonly module: Module,
    private readonly guest: QemuGuest,
  ) {
    const { Ptr, I32 } = Type;
    const word = module.isize;
    this.word = word;
    this.systemCallStub = this.addStub('system_call', signature([Ptr], [word]), guest.systemCall());
    this.startStub = this.addStub('start', signature([Ptr, Ptr]), guest.start());
    this.stackTop = this.addSpace('stack_top', module.target.pointerBytes);
    this.transfer = this.define('transfer', [word, word, Ptr, word], (b) => this.buildTransfer(b));
    this.serve = this.define('serve', [], (b) => this.buildServe(b));
    const handler = this.define('handler', [I32, Ptr, Ptr], (b) => this.buildHandler(b));
    this.define('main', [], (b) => this.buildMain(b, handler));
  }

  private addStub(name: string, type: Signature, stub: Stub): FunctionItem {
    const item = this.module.addFunction(name, type);
    this.stubs.push({ ...stub, item, align: 4, relocations: [], dataRanges: [] });
    return item;
  }

  private addSpace(name: string, size: number): DataItem {
    return this.module.addData(name, [{ kind: 'zero', size }], { mutable: true });
  }

  private define(name: string, params: Type[], build: (b: FunctionBuilder) => void): FunctionItem {
    const item = this.module.addFunction(name, signature(params), { export: true });
    build(new FunctionBuilder(this.module, item));
    return item;
  }

  private bytes(words: number): number {
    return words * this.module.target.pointerBytes;
  }

  private value(b: FunctionBuilder, operand: Operand): Value {
    return typeof operand === 'number' ? operand : b.int(this.word, operand.literal);
  }

  /** The address of `length` words on the stack: `words`, and then zeros. */
  private record(b: FunctionBuilder, words: readonly Operand[], length = words.length): Value {
    const record = b.stackSlot(this.bytes(length), STACK_ALIGN);
    for (let index = 0; index < length; index++) {
      b.store(this.value(b, words[index] ?? literal(0)), b.offset(record, this.bytes(index)));
    }
    return record;
  }

  private invoke(b: FunctionBuilder, call: SystemCall | Value, ...args: Operand[]): Value {
    const number = typeof call === 'string' ? literal(this.guest.systemCalls[call]) : call;
    return b.call(this.systemCallStub, [this.record(b, [number, ...args], 7)])[0];
  }

  private move(b: FunctionBuilder, call: 'read' | 'write', address: Value, size: Operand): void {
    const number = literal(this.guest.systemCalls[call]);
    const args = [number, literal(call === 'read' ? INPUT : OUTPUT), address, size];
    b.call(
      this.transfer,
      args.map((operand) => this.value(b, operand)),
    );
  }

  private reply(b: FunctionBuilder, ...words: Operand[]): void {
    this.move(b, 'write', this.record(b, words, REPLY_WORDS), literal(this.bytes(REPLY_WORDS)));
  }

  private stopTimer(b: FunctionBuilder): void {
    this.invoke(b, 'setitimer', literal(ITIMER_VIRTUAL), this.record(b, [], 4));
  }

  /** Replies, and serves again from an empty stack. */
  private restart(b: FunctionBuilder, ...reply: Operand[]): void {
    this.reply(b, ...reply);
    b.call(this.startStub, [b.load(Type.Ptr, b.addr(this.stackTop)), b.addr(this.serve)]);
    b.unreachable();
  }

  /** Reads or writes a whole range. The program ends when the other side has gone. */
  private buildTransfer(b: FunctionBuilder): void {
    const [call, file, ...range] = b.params;
    const zero = b.int(this.word, 0);
    const loop = b.addBlock([Type.Ptr, this.word]);
    const [more, done, closed] = [b.addBlock(), b.addBlock(), b.addBlock()];
    b.jump(loop, range);
    const [address, size] = b.enter(loop);
    b.branch(b.icmp('eq', size, zero), done, more);
    b.enter(more);
    const moved = this.invoke(b, call, file, address, size);
    const rest = [b.ptradd(address, moved), b.sub(size, moved)];
    b.branch(b.icmp('sgt', moved, zero), { block: loop, args: rest }, closed);
    b.enter(closed);
    this.invoke(b, 'exit');
    b.unreachable();
    b.enter(done);
    b.ret();
  }

  private buildServe(b: FunctionBuilder): void {
    const request = b.stackSlot(this.bytes(REQUEST_WORDS), STACK_ALIGN);
    const field = (index: number): Value => b.offset(request, this.bytes(index));
    const pointer = (index: number): Value => b.load(Type.Ptr, field(index));
    const commands: Record<Command, () => void> = {
      [Command.SystemCall]: () =>
        this.reply(b, literal(0), ...b.call(this.systemCallStub, [field(1)])),
      [Command.Read]: () => this.move(b, 'write', pointer(1), b.load(this.word, field(2))),
      [Command.Write]: () => this.move(b, 'read', pointer(1), b.load(this.word, field(2))),
      [Command.Call]: () => {
        this.invoke(b, 'setitimer', literal(ITIMER_VIRTUAL), field(3));
        b.callIndirect(signature([Type.Ptr]), pointer(1), [pointer(2)]);
        this.stopTimer(b);
        this.reply(b);
      },
    };
    const loop = b.addBlock();
    b.jump(loop);
    b.enter(loop);
    this.move(b, 'read', request, literal(this.bytes(REQUEST_WORDS)));
    const command = b.load(this.word, request);
    for (const [number, build] of Object.entries(commands)) {
      const [matched, other] = [b.addBlock(), b.addBlock()];
      b.branch(b.icmp('eq', command, b.int(this.word, Number(number))), matched, other);
      b.enter(matched);
      build();
      b.jump(loop);
      b.enter(other);
    }
    b.trap();
  }

  private buildHandler(b: FunctionBuilder): void {
    const [signal, , context] = b.params;
    this.stopTimer(b);
    const pc = b.load(this.word, b.offset(context, this.guest.contextPcOffset));
    this.restart(b, this.word === Type.I32 ? signal : b.zext(signal, this.word), pc);
  }

  private buildMain(b: FunctionBuilder, handler: FunctionItem): void {
    // The kernel's stack is not aligned as a call would leave it.
    const here = b.bitcast(b.stackSlot(1, 1), this.word);
    b.store(b.and(here, b.int(this.word, -STACK_ALIGN)), b.addr(this.stackTop));
    const stack = b.addr(this.addSpace('signal_stack', SIGNAL_STACK_BYTES));
    this.invoke(b, 'sigaltstack', this.record(b, [stack, literal(0), literal(SIGNAL_STACK_BYTES)]));
    // The restorer, which not every architecture has, and the mask are all zeros.
    const action = this.record(b, [b.addr(handler), literal(HANDLER_FLAGS)], 5);
    for (const signal of SIGNALS.keys()) {
      this.invoke(b, 'sigaction', literal(signal), action, literal(0), literal(SIGSET_BYTES));
    }
    this.restart(b);
  }
}

/** The monitor as an ELF program. It replies once when it is ready. */
export function monitorExecutable(target: Target, guest: QemuGuest): Uint8Array {
  const module = new Module(target);
  const { stubs } = new Monitor(module, guest);
  verify(module);
  const code = generateCode(module, {}, stubs);
  return writeExecutable(withSupport([code]), 'main');
}
