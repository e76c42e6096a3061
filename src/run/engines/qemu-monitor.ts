import type { Target } from '../../../isa/target.js';
import type { Value } from '../../ir/body.js';
import { FunctionBuilder } from '../../ir/builder.js';
import type { DataItem, FunctionItem } from '../../ir/items.js';
import { Module } from '../../ir/module.js';
import { Type } from '../../ir/types.js';
import { writeExecutable } from '../../link/executable.js';
import { compile } from '../../pipeline/compile.js';
import type { QemuGuest, Stub, SystemCall } from '../../targets/guest.js';
import type { Fault } from '../engine.js';
import { signatureOf } from '../host/stubs.js';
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

const [INPUT, OUTPUT] = [0n, 1n];
const ITIMER_VIRTUAL = 1n;
/** SA_SIGINFO, SA_RESTORER, SA_ONSTACK and SA_NODEFER, for a handler that never returns. */
const HANDLER_FLAGS = 0x4n | 0x04000000n | 0x08000000n | 0x40000000n;
const SIGSET_BYTES = 8n;
const SIGNAL_STACK_BYTES = 1 << 16;
const STACK_ALIGN = 16;

/** A `bigint` is a literal word. */
type Operand = Value | bigint;

class Monitor {
  private readonly word: Type;
  private readonly systemCallStub: FunctionItem;
  private readonly startStub: FunctionItem;
  private readonly stackTop: DataItem;
  private readonly transfer: FunctionItem;
  private readonly serve: FunctionItem;

  constructor(
    readonly module: Module,
    private readonly guest: QemuGuest,
  ) {
    const { Ptr, I32 } = Type;
    const word = module.isize;
    this.word = word;
    this.systemCallStub = this.addStub('system_call', [Ptr], [word], guest.systemCall());
    this.startStub = this.addStub('start', [Ptr, Ptr], [], guest.start());
    this.stackTop = this.addSpace('stack_top', module.target.pointerBytes);
    this.transfer = this.define('transfer', [word, word, Ptr, word], (b) => this.buildTransfer(b));
    this.serve = this.define('serve', [], (b) => this.buildServe(b));
    const handler = this.define('handler', [I32, Ptr, Ptr], (b) => this.buildHandler(b));
    this.define('main', [], (b) => this.buildMain(b, handler));
  }

  private addStub(name: string, params: Type[], results: Type[], stub: Stub): FunctionItem {
    const signature = signatureOf(params, results);
    return this.module.addNakedFunction(name, signature, stub.bytes, { isa: stub.instructionSet });
  }

  private addSpace(name: string, size: number): DataItem {
    return this.module.addData(name, [{ kind: 'zero', size }], { mutable: true });
  }

  private define(name: string, params: Type[], build: (b: FunctionBuilder) => void): FunctionItem {
    const item = this.module.addFunction(name, signatureOf(params), { export: true });
    build(new FunctionBuilder(this.module, item));
    return item;
  }

  private bytes(words: number): number {
    return words * this.module.target.pointerBytes;
  }

  private value(b: FunctionBuilder, operand: Operand): Value {
    return typeof operand === 'number' ? operand : b.int(this.word, operand);
  }

  /** The address of `length` words on the stack: `words`, and then zeros. */
  private record(b: FunctionBuilder, words: readonly Operand[], length = words.length): Value {
    const record = b.stackSlot(this.bytes(length), STACK_ALIGN);
    for (let index = 0; index < length; index++) {
      b.store(this.value(b, words[index] ?? 0n), b.offset(record, this.bytes(index)));
    }
    return record;
  }

  private invoke(b: FunctionBuilder, call: SystemCall | Value, ...args: Operand[]): Value {
    const number = typeof call === 'string' ? BigInt(this.guest.systemCalls[call]) : call;
    return b.call(this.systemCallStub, [this.record(b, [number, ...args], 7)])[0];
  }

  private move(b: FunctionBuilder, call: 'read' | 'write', address: Value, size: Operand): void {
    const number = BigInt(this.guest.systemCalls[call]);
    const args = [number, call === 'read' ? INPUT : OUTPUT, address, size];
    const values = args.map((operand) => this.value(b, operand));
    b.call(this.transfer, values);
  }

  private reply(b: FunctionBuilder, ...words: Operand[]): void {
    this.move(b, 'write', this.record(b, words, REPLY_WORDS), BigInt(this.bytes(REPLY_WORDS)));
  }

  private stopTimer(b: FunctionBuilder): void {
    this.invoke(b, 'setitimer', ITIMER_VIRTUAL, this.record(b, [], 4));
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
      [Command.SystemCall]: () => this.reply(b, 0n, ...b.call(this.systemCallStub, [field(1)])),
      [Command.Read]: () => this.move(b, 'write', pointer(1), b.load(this.word, field(2))),
      [Command.Write]: () => this.move(b, 'read', pointer(1), b.load(this.word, field(2))),
      [Command.Call]: () => {
        this.invoke(b, 'setitimer', ITIMER_VIRTUAL, field(3));
        b.callIndirect(signatureOf([Type.Ptr]), pointer(1), [pointer(2)]);
        this.stopTimer(b);
        this.reply(b);
      },
    };
    const loop = b.addBlock();
    b.jump(loop);
    b.enter(loop);
    this.move(b, 'read', request, BigInt(this.bytes(REQUEST_WORDS)));
    const command = b.load(this.word, request);
    for (const [number, build] of Object.entries(commands)) {
      b.if(b.icmp('eq', command, b.int(this.word, Number(number))), () => {
        build();
        b.jump(loop);
      });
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
    this.invoke(b, 'sigaltstack', this.record(b, [stack, 0n, BigInt(SIGNAL_STACK_BYTES)]));
    // The restorer, which not every architecture has, and the mask are all zeros.
    const action = this.record(b, [b.addr(handler), HANDLER_FLAGS], 5);
    for (const signal of SIGNALS.keys()) {
      this.invoke(b, 'sigaction', BigInt(signal), action, 0n, SIGSET_BYTES);
    }
    this.restart(b);
  }
}

/** The monitor as an ELF program. It replies once when it is ready. */
export function monitorExecutable(target: Target, guest: QemuGuest): Uint8Array {
  const { module } = new Monitor(new Module(target), guest);
  return writeExecutable(withSupport([compile(module)]), 'main');
}
