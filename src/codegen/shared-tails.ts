import type { Block, Edge, Value } from '../ir/body.js';
import { Op } from '../ir/op.js';
import { BOUNDS } from '../support/bounds.js';
import type { IntList } from '../support/int-list.js';
import { type BlockLayout, NO_PIECE, type Piece } from './block-layout.js';
import { InstructionFlag, type MachineFunction } from './machine-function.js';
import { Pseudo } from './pseudos.js';
import { type Allocation, type Gap, RECIPE } from './regalloc/allocation.js';

/** An instruction or a move: its number, shifted left by `STEP_SHIFT`, and these bits. */
export const enum Step {
  IsMove = 1,
  /** The condition flags are live before it. */
  KeepsFlags = 2,
}
export const STEP_SHIFT = 2;

/** A piece that ends by going to one block. Its positions count in `SharedTails.steps`. */
export interface Tail {
  readonly piece: Piece;
  readonly start: number;
  readonly end: number;
  /** From here on, its steps are those of another piece, from `sequel` on. */
  cut: number;
  sequel: number;
  /** Whether it ends in a jump instruction. */
  readonly jumps: boolean;
}

/** Only code that runs less than this often for a call may take a second jump to share a tail. */
const SELDOM = 0.3;

/**
 * Tail merging. Where two pieces end alike on their way to one block, one of them jumps into the
 * other. It compares allocated instructions, so it costs no register.
 */
export class SharedTails {
  readonly steps: IntList;
  /** Only the pieces that are cut short or jumped into. */
  readonly tails = new Map<Piece, Tail>();
  /** The positions that are jumped to. */
  readonly entries = new Set<number>();

  /** `jumps` tells whether a piece needs a jump to get to a block that does not follow it. */
  constructor(
    private readonly fn: MachineFunction,
    private readonly allocation: Allocation,
    private readonly layout: BlockLayout,
    jumps: (piece: Piece, target: Block) => boolean,
  ) {
    this.steps = fn.scratch.list();
    const { order } = layout;
    // For each block, the positions in `order` of the pieces that go to it, as a linked list.
    const first = fn.scratch.ints(fn.body.blockCount, -1);
    const later = fn.scratch.ints(order.length);
    for (let at = order.length - 1; at >= 0; at--) {
      const edge = this.exitOf(order[at]);
      if (edge < 0 || edge === fn.frame.wrapping?.edge) continue;
      later[at] = first[layout.targetOf(edge)];
      first[layout.targetOf(edge)] = at;
    }
    for (let target = 0 as Block; target < first.length; target++) {
      if (first[target] < 0 || later[first[target]] < 0) continue;
      const tails: Tail[] = [];
      for (let at = first[target]; at >= 0; at = later[at]) {
        const next = at + 1 < order.length ? order[at + 1] : NO_PIECE;
        tails.push(this.list(order[at], next !== target && jumps(order[at], target)));
      }
      this.merge(tails);
    }
  }

  /** The edge that a piece ends with, or -1 if it has a choice or none. */
  exitOf(piece: Piece): Edge {
    const { body } = this.fn;
    if (!this.layout.isBlock(piece)) return this.layout.edgeOf(piece);
    const terminator = body.last(piece);
    return body.op(terminator) === Op.Jump ? body.edge(terminator, 0) : (-1 as Edge);
  }

  private list(piece: Piece, jumps: boolean): Tail {
    const { fn, steps } = this;
    const start = steps.length;
    if (this.layout.isBlock(piece)) {
      const last = fn.blockEnd[piece] - 1;
      for (let at = fn.blockStart[piece]; at <= last; at++) {
        const bits = fn.hasFlag(at, InstructionFlag.ReadsFlags) ? Step.KeepsFlags : 0;
        this.listMoves(at, bits);
        if (at < last) steps.push((at << STEP_SHIFT) | bits);
      }
    }
    this.listMoves(this.allocation.gapOn(this.exitOf(piece)), 0);
    return { piece, start, end: steps.length, cut: steps.length, sequel: -1, jumps };
  }

  private listMoves(gap: Gap, bits: number): void {
    const { allocation } = this;
    for (let move = allocation.firstMove(gap); move; move = allocation.nextMove(move)) {
      this.steps.push((move << STEP_SHIFT) | Step.IsMove | bits);
    }
  }

  private merge(tails: readonly Tail[]): void {
    const { layout } = this;
    const { headerOf } = this.fn.loops;
    const candidates = tails.filter((tail) => !tail.jumps).slice(-BOUNDS.tailCandidates);
    for (const tail of tails) {
      if (!tail.jumps) continue;
      const mayJumpTwice = this.fn.optimizeSize || layout.frequencyOf(tail.piece) < SELDOM;
      const loop = headerOf[layout.blockOf(tail.piece)];
      let host: Tail | undefined;
      let longest = 0;
      for (const other of candidates) {
        if ((other.jumps && !mayJumpTwice) || headerOf[layout.blockOf(other.piece)] !== loop)
          continue;
        const length = this.commonLength(tail, other);
        if (length <= longest || other.end - length >= other.cut) continue;
        host = other;
        longest = length;
      }
      if (host) {
        tail.cut = tail.end - longest;
        tail.sequel = host.end - longest;
        this.entries.add(tail.sequel);
        this.tails.set(tail.piece, tail).set(host.piece, host);
      }
      if (tail.cut === tail.start) continue;
      // The first stays, since it is the one that falls through if any does.
      if (candidates.push(tail) > BOUNDS.tailCandidates) candidates.splice(1, 1);
    }
  }

  /**
   * How many steps the two end with alike, from a point where the flags are dead. The first
   * instruction must not be a test, which an emitter drops if the one before has set the flags.
   */
  private commonLength(a: Tail, b: Tail): number {
    const { items } = this.steps;
    const most = Math.min(a.end - a.start, b.end - b.start);
    let length = 0;
    let areFlagsLive = false;
    let startsWithTest = false;
    for (let count = 1; count <= most; count++) {
      const x = items[a.end - count];
      const y = items[b.end - count];
      if ((x ^ y) & (Step.IsMove | Step.KeepsFlags)) break;
      const isSame =
        x & Step.IsMove
          ? this.isSameMove(x >> STEP_SHIFT, y >> STEP_SHIFT)
          : this.isSameInstruction(x >> STEP_SHIFT, y >> STEP_SHIFT);
      if (!isSame) break;
      if (!(x & Step.IsMove)) startsWithTest = areFlagsLive;
      areFlagsLive = (x & Step.KeepsFlags) !== 0;
      if (!areFlagsLive && !startsWithTest) length = count;
    }
    return length;
  }

  private isSameMove(a: number, b: number): boolean {
    const { allocation } = this;
    const from = allocation.from(a);
    if (from !== allocation.from(b) || allocation.to(a) !== allocation.to(b)) return false;
    return this.isAlike(allocation.movedValue(a), allocation.movedValue(b), from === RECIPE);
  }

  private isAlike(a: Value, b: Value, isMadeHere: boolean): boolean {
    const { body, recipes } = this.fn;
    if (a === b) return true;
    if (body.type(a) !== body.type(b)) return false;
    // Equal literals are one value, but two `addr`s of one item need not be.
    if (!isMadeHere) return true;
    return (
      body.op(a) !== Op.Const &&
      body.op(b) !== Op.Const &&
      this.isSameOperation(recipes[a], recipes[b])
    );
  }

  private isSameInstruction(a: number, b: number): boolean {
    const { fn } = this;
    const { locations } = this.allocation;
    const count = fn.operandEnd(a) - fn.firstOperand(a);
    if (!this.isSameOperation(a, b) || count !== fn.operandEnd(b) - fn.firstOperand(b))
      return false;
    for (let index = 0; index < count; index++) {
      const x = fn.firstOperand(a) + index;
      const y = fn.firstOperand(b) + index;
      if (locations[x] !== locations[y]) return false;
      if (!this.isAlike(fn.value(x), fn.value(y), locations[x] === RECIPE)) return false;
    }
    return true;
  }

  private isSameOperation(a: number, b: number): boolean {
    const { fn } = this;
    if (fn.opcode(a) !== Pseudo.Call || fn.opcode(b) !== Pseudo.Call)
      return fn.isSameOperation(a, b);
    const x = fn.plan.calls[fn.word(a, 0)];
    const y = fn.plan.calls[fn.word(b, 0)];
    return x.callee === y.callee && x.variable === y.variable && x.convention === y.convention;
  }
}
