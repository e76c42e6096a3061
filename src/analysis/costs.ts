import type { Body, Value } from '../ir/body.js';
import { Op } from '../ir/op.js';
import { isCall } from '../ir/operations.js';
import { bitWidth, Kind, kindOf } from '../ir/types.js';

/** What shared passes ask of a machine to weigh one form of some code against another. */
export interface Costs {
  /** Roughly how many instructions `node` becomes. */
  sizeOf(body: Body, node: Value): number;
  /** Whether `node` takes about a cycle. */
  isCheap(body: Body, node: Value): boolean;
  /** Whether one instruction, and no branch, chooses between values like this one. */
  hasSelect(body: Body, value: Value): boolean;
  /** How many `select`s beat a branch. Each makes its users wait for the condition. */
  readonly selectsForBranch: number;
  /** A branch that goes one way this much more often is predicted well. */
  readonly predictableBias: number;

  /** The instructions of a loop that is worth writing out in full. */
  readonly unrolledSize: number;
  /** In a loop of at most this many, the counter and the branch take much of the time. */
  readonly shortLoopSize: number;
  /** How many trips of such a loop to make at a time. */
  readonly shortLoopTrips: number;

  /** The most cases of a `switch` that are better tested in turn than by halves. */
  readonly chainedCases: number;
  /** The fewest ranges of cases that repay a jump table. */
  readonly tableRanges: number;
  /** By the number of edges, how many ranges make bit tests cheaper than comparisons. */
  readonly bitTestRanges: readonly number[];

  /** Beyond this many stores, a call of `memcpy` is about as fast and much smaller. */
  readonly copyStores: number;
  /** The least size of a copy that repays registers of over 128 bits. */
  readonly longVectorCopyBytes: number;
}

/** These rarely become an instruction of their own. */
// biome-ignore format: a list
const FREE: ReadonlySet<Op> = new Set([
  Op.Addr, Op.StackSlot, Op.Result, Op.Trunc, Op.Bitcast, Op.Jump, Op.Ret, Op.Unreachable,
]);

// biome-ignore format: a list
const CHEAP: ReadonlySet<Op> = new Set([
  Op.Add, Op.Sub, Op.Neg, Op.And, Op.Or, Op.Xor, Op.Not, Op.Shl, Op.Lshr, Op.Ashr, Op.Icmp,
  Op.Select, Op.Smin, Op.Smax, Op.Umin, Op.Umax, Op.Sext, Op.Zext, Op.Trunc, Op.Ptradd, Op.Addr,
]);

function fitsGeneralRegister(body: Body, value: Value): boolean {
  const type = body.type(value);
  const isGeneral = (kindOf(type) & (Kind.Bool | Kind.Integer | Kind.Pointer)) !== 0;
  return isGeneral && bitWidth(type) <= bitWidth(body.module.isize);
}

/** What holds for most machines. A back end starts from these. */
export const USUAL_COSTS: Costs = {
  sizeOf(body, node) {
    const op = body.op(node);
    if (isCall(op) || op === Op.Switch) return 1 + body.operandCount(node);
    const isOffset = op === Op.Ptradd && body.op(body.operand(node, 1)) === Op.Const;
    return isOffset || FREE.has(op) ? 0 : 1;
  },
  isCheap: (body, node) => CHEAP.has(body.op(node)) && fitsGeneralRegister(body, node),
  hasSelect: fitsGeneralRegister,
  selectsForBranch: 2,
  predictableBias: 50,
  unrolledSize: 100,
  shortLoopSize: 14,
  shortLoopTrips: 4,
  chainedCases: 3,
  tableRanges: 4,
  bitTestRanges: [Infinity, 3, 5, 6],
  copyStores: 8,
  longVectorCopyBytes: Infinity,
};
