import type { Block, Edge } from '../../ir/body.js';
import { isInt32 } from '../../ir/constants.js';
import { Op } from '../../ir/op.js';
import { InstructionFlag } from '../machine-function.js';
import { Role } from '../opcode.js';
import {
  type Allocation,
  type Gap,
  isRegister,
  type Location,
  overlap,
  RECIPE,
} from './allocation.js';
import type { Context } from './context.js';

/**
 * The chance that an edge needs for its moves to be worth making on the other path too, by count.
 */
const MIN_CHANCE: readonly number[] = [1, 0.2, 0.6, 0.8];

/**
 * Moves on an edge out of a branch need a block and a jump of their own. A few cheap ones can
 * instead go before the branch, if the other edge does not need the registers that they write.
 */
export function hoistEdgeMoves(context: Context, block: Block): void {
  const { fn, allocation } = context;
  const terminator = fn.body.last(block);
  if (fn.body.op(terminator) !== Op.Branch) return;
  for (let index = 0; index < 2; index++) {
    const edge = fn.body.edge(terminator, index);
    if (!allocation.firstMove(allocation.gapOn(edge))) continue;
    if (hoist(context, block, edge, fn.body.edge(terminator, 1 - index))) return;
  }
}

function hoist(context: Context, block: Block, edge: Edge, other: Edge): boolean {
  const { fn, allocation } = context;
  const moves = movesIn(allocation, allocation.gapOn(edge));
  const chance = fn.frequencies.ofEdge(edge) / fn.frequencies.ofBlock[block];
  if (!(chance >= MIN_CHANCE[moves.length])) return false;
  if (!moves.every((move) => isCheap(context, move))) return false;
  if (moves.some((move) => isNeededOn(context, other, allocation.to(move)))) return false;
  const gap = gapFor(context, block, moves);
  if (gap >= 0) allocation.moveAll(allocation.gapOn(edge), gap);
  return gap >= 0;
}

function movesIn(allocation: Allocation, gap: Gap): number[] {
  const moves: number[] = [];
  for (let move = allocation.firstMove(gap); move; move = allocation.nextMove(move))
    moves.push(move);
  return moves;
}

function isCheap({ fn, allocation }: Context, move: number): boolean {
  const from = allocation.from(move);
  const isLiteral = from === RECIPE && isInt32(fn.body, allocation.movedValue(move));
  return isRegister(allocation.to(move)) && (isRegister(from) || isLiteral);
}

function isNeededOn(
  { fn, allocation, state, entries }: Context,
  edge: Edge,
  register: Location,
): boolean {
  const moves = movesIn(allocation, allocation.gapOn(edge));
  if (moves.some((move) => overlap(fn.registers, allocation.from(move), register))) return true;
  if (moves.some((move) => allocation.to(move) === register)) return false;
  const entry = entries[fn.body.edgeTargets[edge]];
  for (let index = state.countIn(entry) - 1; index >= 0; index--) {
    if (overlap(fn.registers, state.registerIn(entry, index), register)) return true;
  }
  return false;
}

/** Before the compare that the branch fuses with, if that can be; else before the branch; or -1. */
function gapFor(context: Context, block: Block, moves: readonly number[]): Gap {
  const { fn, allocation } = context;
  const branch = fn.blockEnd[block] - 1;
  if (!commutes(context, branch, moves)) return -1;
  const compare = branch - 1;
  const isFused = fn.hasFlag(branch, InstructionFlag.ReadsFlags) && !allocation.firstMove(branch);
  return isFused && commutes(context, compare, moves) ? compare : branch;
}

/** Whether the moves do the same before the instruction as after it, and leave it unchanged. */
function commutes({ fn, allocation }: Context, at: number, moves: readonly number[]): boolean {
  if (fn.hasFlag(at, InstructionFlag.Constrained)) return false;
  for (let operand = fn.firstOperand(at); operand < fn.operandEnd(at); operand++) {
    const touches = (location: Location): boolean =>
      overlap(fn.registers, allocation.locations[operand], location);
    const writes = (fn.role(operand) & Role.Def) !== 0;
    if (
      moves.some(
        (move) => touches(allocation.to(move)) || (writes && touches(allocation.from(move))),
      )
    ) {
      return false;
    }
  }
  return true;
}
