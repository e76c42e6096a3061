import { fail } from '../../support/diagnostics.js';
import type { IntList } from '../../support/int-list.js';
import { type Block, type Body, ENTRY, NO_VALUE, type Value } from '../body.js';
import { uniformBits } from '../constants.js';
import { ControlFlow } from '../control-flow.js';
import { counted, type FaultList } from '../fault-list.js';
import { valueTypeOf } from '../items.js';
import { Op } from '../op.js';
import { hasTrait, opName, Trait } from '../operations.js';
import { spellName, spellWord } from '../text/names.js';
import { isMask, isNative, Type } from '../types.js';
import { checkInstruction, checkType, describeValue } from './instructions.js';
import { checkValueType } from './type-rules.js';

/** Parameters come before every instruction of their block. */
const PARAMETER_ORDER = 1;

/**
 * Lowering frees these of the rules for types: a `ret` gives registers, an atomic operation may
 * take a value as two halves, and a mask may be cast, loaded and stored.
 */
function isFreedByLowering(body: Body, node: Value): boolean {
  const op = body.op(node);
  if (op === Op.Ret || hasTrait(op, Trait.Atomic)) return true;
  if (op !== Op.Bitcast && op !== Op.Load && op !== Op.Store) return false;
  const last = body.operand(node, body.operandCount(node) - 1);
  return isMask(body.type(node)) || isMask(body.type(last));
}

function notABlock(block: Block): never {
  return fail('bad-handle', `${block} is not a block of this function; use one from its addBlock`);
}

/** Checks that a function's blocks are whole, and then each use of a value and each instruction. */
export class BodyChecker {
  /** Where each value stands in its block; zero for one that is in no block that is checked. */
  private readonly order: Int32Array;
  private readonly seen: Int32Array;
  private readonly blocks: IntList;

  /**
   * `addressTaken` is marked at the index of each item that an `addr` names. A body that
   * `isLowered` is on its way through the back end, where weights are split and the first block
   * takes registers.
   */
  constructor(
    private readonly body: Body,
    private readonly faults: FaultList,
    private readonly addressTaken?: Uint8Array,
    private readonly isLowered = false,
  ) {
    const { byValue, byBlock, worklist } = body.module.context;
    this.order = byValue.reset(body.valueCount);
    this.seen = byBlock.reset(body.blockCount);
    this.blocks = worklist;
    worklist.clear();
  }

  /** With `everyBlock`, also the blocks that have code but cannot be reached. */
  run(everyBlock: boolean): void {
    const { body, blocks, faults } = this;
    const faultsBefore = faults.count;
    if (body.isUnfinished) {
      const cause = `@${spellName(body.item.name)} is not finished`;
      const fix = 'let its builder finish, or after an error build the module anew';
      faults.add('unfinished', `${cause}; ${fix}`, body.module.sources.position(body.item.place));
      return;
    }
    this.enqueue(ENTRY);
    for (let block = ENTRY; everyBlock && block < body.blockCount; block++) {
      if (body.first(block)) this.enqueue(block);
    }
    for (let index = 0; index < blocks.length; index++) {
      const block = blocks.items[index] as Block;
      try {
        this.checkBlock(block);
      } catch (error) {
        this.report(error, body.last(block));
      }
    }
    // Dominance means nothing in a graph with loose ends.
    if (faults.count > faultsBefore) return;
    const flow = body.blockCount > 1 ? new ControlFlow(body) : undefined;
    for (let index = 0; index < blocks.length; index++) {
      const block = blocks.items[index] as Block;
      this.checkInstructions(block, flow?.isReachable(block) === false ? undefined : flow);
    }
  }

  private enqueue(block: Block): void {
    if (this.seen[block]) return;
    this.seen[block] = 1;
    this.blocks.push(block);
  }

  private report(error: unknown, node: Value): void {
    const { module, item } = this.body;
    const position = module.sources.position(this.body.place(node) || item.place);
    const isExact = this.body.place(node) !== 0;
    const where = node ? `, block ${this.blockName(this.body.block(node))}` : '';
    this.faults.absorb(error, position, isExact ? '' : `in @${spellName(item.name)}${where}: `);
  }

  private blockName(block: Block): string {
    return spellWord(this.body.blockNames.get(block) || (block === ENTRY ? 'entry' : `b${block}`));
  }

  private checkBlock(block: Block): void {
    const { body, order } = this;
    this.checkParameters(block);
    const last = body.last(block);
    let position = PARAMETER_ORDER;
    for (let node = body.first(block); node; node = body.next(node)) {
      order[node] = ++position;
      if (node !== last && hasTrait(body.op(node), Trait.Terminator)) {
        const name = this.blockName(block);
        const cause = `${opName(body.op(node))} ends the block ${name}, but code follows it`;
        fail(
          'misplaced-terminator',
          `${cause}; start a new block for that code`,
          body.module.sources.position(body.place(body.next(node))),
        );
      }
    }
    if (last === NO_VALUE || !hasTrait(body.op(last), Trait.Terminator)) {
      const cause = `the block ${this.blockName(block)} has no terminator`;
      fail('missing-terminator', `${cause}; end it with jump, branch, switch, ret or unreachable`);
    }
    for (let index = body.edgeCount(last) - 1; index >= 0; index--) {
      const target = body.edgeTargets[body.edge(last, index)];
      if (target === ENTRY) {
        fail(
          'edge-to-entry',
          'nothing may jump to the first block; start the loop in a second one',
        );
      }
      if (!body.params[target]) notABlock(target);
      this.enqueue(target);
    }
  }

  private checkParameters(block: Block): void {
    const { body } = this;
    const params = body.params[block];
    if (!params) notABlock(block);
    for (const param of params) {
      checkValueType(body.type(param));
      this.order[param] = PARAMETER_ORDER;
    }
    if (block !== ENTRY || this.isLowered) return;
    const declared = body.item.signature.params;
    const agrees = (param: Value, index: number): boolean =>
      body.type(param) === valueTypeOf(declared[index]);
    if (params.length !== declared.length || !params.every(agrees)) {
      fail(
        'wrong-count',
        "the first block's parameters are the function's; change the signature instead",
      );
    }
  }

  /** Without `flow`, values of other blocks are taken to be in reach. */
  private checkInstructions(block: Block, flow: ControlFlow | undefined): void {
    const { body, addressTaken } = this;
    for (let node = body.first(block); node; node = body.next(node)) {
      try {
        for (let index = body.operandCount(node) - 1; index >= 0; index--) {
          this.checkUse(node, body.operand(node, index), block, flow);
        }
        if (!this.isLowered || !isFreedByLowering(body, node)) checkInstruction(body, node);
        if (addressTaken && body.op(node) === Op.Addr) addressTaken[body.aux(node)] = 1;
        if (node === body.last(block)) this.checkEdges(node, block, flow);
      } catch (error) {
        this.report(error, node);
      }
    }
  }

  private checkEdges(terminator: Value, block: Block, flow: ControlFlow | undefined): void {
    const { body } = this;
    for (let index = body.edgeCount(terminator) - 1; index >= 0; index--) {
      const edge = body.edge(terminator, index);
      const args = body.edgeArgs[edge];
      const params = body.params[body.edgeTargets[edge]];
      if (args.length !== params.length) {
        const name = this.blockName(body.edgeTargets[edge]);
        const cause = `${name} takes ${counted(params.length, 'argument')}`;
        fail('wrong-count', `${cause}, not ${args.length}; pass one for each parameter`);
      }
      for (let at = 0; at < args.length; at++) {
        this.checkUse(terminator, args[at], block, flow);
        checkType(body, terminator, args[at], body.type(params[at]));
      }
      const weight = body.edgeWeights[edge];
      if (!(weight >= 0 && (this.isLowered || Number.isSafeInteger(weight)))) {
        fail('out-of-range', `${weight} is not a weight; use a whole number, or 0 for unknown`);
      }
    }
  }

  private checkUse(user: Value, value: Value, block: Block, flow: ControlFlow | undefined): void {
    const { body, order } = this;
    const isHandle = value > 0 && value < body.valueCount;
    if (!isHandle || (body.type(value) === Type.Void && body.op(user) !== Op.Result)) {
      const cause = `an operand of ${opName(body.op(user))} is not a value of this function`;
      fail('bad-handle', `${cause}; use only what this function's builder has returned`);
    }
    if (body.op(value) === Op.Const) {
      checkValueType(body.type(value));
      if (isNative(body.type(value)) && uniformBits(body, value) === undefined) {
        const cause = 'the lanes of a native-width literal differ';
        fail('bad-literal', `${cause}; give one number for all, or compute them from iota`);
      }
      return;
    }
    const home = body.block(value);
    if (order[value] !== 0) {
      if (home === block ? order[value] < order[user] : !flow) return;
      if (home !== block && flow?.isReachable(home) && flow.dominates(home, block)) return;
    }
    const use = opName(body.op(user));
    const cause = `${describeValue(body, value)} is not defined on every path to this ${use}`;
    fail('not-dominated', `${cause}; define it earlier, or pass it as a block's parameter`);
  }
}
