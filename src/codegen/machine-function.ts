import type { Loops } from '../analysis/loops.js';
import { type Block, type Body, ENTRY, type Value } from '../ir/body.js';
import type { ControlFlow } from '../ir/control-flow.js';
import type { OptimizeLevel } from '../ir/items.js';
import { NOWHERE, type Place } from '../ir/source-map.js';
import { grown, type IntList } from '../support/int-list.js';
import type { Scratch } from '../support/scratch.js';
import type { CallPlan } from './calls/call-plan.js';
import type { Frame } from './frame.js';
import { Frequencies } from './frequencies.js';
import type { Clobbers, Register, RegisterClass, RegisterFile } from './registers.js';

/** The instructions that every back end has. Its own opcodes start at `FirstTarget`. */
export const enum Pseudo {
  /** Defines the parameters, in their registers. */
  Entry,
  /** Defines its first operand as its second, whose class has the same registers. */
  Copy,
  /** The first immediate is an index in `CallPlan.calls`. */
  Call,
  TailCall,
  Return,
  Jump,
  Trap,
  DebugTrap,
  Unreachable,
  /** An early result and the size. The first immediate is the alignment. */
  StackAlloc,
  /** These two read and write the stack pointer, which is no operand. */
  StackSave,
  StackRestore,
  /** Each has a result. The immediate of the last two is a variable's index among the items. */
  ThreadPointer,
  FixedThreadOffset,
  LoadedThreadOffset,
  FirstTarget,
}

/**
 * What an instruction asks of an operand's place, as bits. With none, it is a read of a register.
 */
export const enum Role {
  Use = 0,
  Def = 1,
  /** A use that no result may overwrite, or a result that may overwrite no use. */
  Apart = 2,
  /** A use whose register the first operand, a result, would best take over. */
  Tied = 4,
  /** A use that may be read from its spill slot. */
  MayBeSlot = 8,
  /** It is in the register that the bits from `FIXED_SHIFT` up name. */
  Fixed = 16,
  /** Set by the allocator: the value is dead after this instruction. */
  Last = 32,
}
const FIXED_SHIFT = 8;

export const enum InstructionFlag {
  /** It has fixed operands or clobbers. */
  Constrained = 1,
  /** The condition flags are live on entry, so code put before it must keep them. */
  ReadsFlags = 2,
}

const enum Field {
  Opcode,
  FirstOperand,
  OperandEnd,
  /** Flags, and above `CLOBBERS_SHIFT` an index in `clobberSets`. */
  Traits,
  Immediates,
  Size = Immediates + 4,
}
const CLOBBERS_SHIFT = 8;

const NO_PARAMS: readonly Value[] = [];

/**
 * A function as machine instructions in SSA form. It keeps the IR's blocks and edges, and the IR's
 * values are its virtual registers. An instruction is an opcode, four immediate words that only the
 * back end understands, and operands.
 *
 * A floating value, such as a literal or a stack address, has no definition among the instructions.
 * It has a recipe: one instruction, with that value as its only operand, which the allocator puts
 * wherever the value is wanted.
 */
export class MachineFunction {
  readonly flow: ControlFlow;
  readonly body: Body;
  readonly frequencies: Frequencies;
  readonly isOptimised: boolean;
  readonly optimizeSize: boolean;
  /** The instructions of blocks are numbered from 0 to here, in `loops.order`. Recipes follow. */
  instructionCount = 0;
  readonly blockStart: Int32Array;
  readonly blockEnd: Int32Array;
  /** Each floating value's recipe, and zero for any other value. */
  recipes: Int32Array = new Int32Array(0);
  /** If a line table is wanted: the source place of each instruction of a block, last first. */
  places: IntList | undefined = undefined;
  /** What a patchable function starts with. */
  entryNops: Uint8Array | undefined = undefined;
  /** The first stands for none. */
  readonly clobberSets: Clobbers[] = [[]];
  readonly operandValues: IntList;
  readonly operandRoles: IntList;

  private readonly rowList: IntList;
  private rows: Int32Array;
  private rowCount = 0;

  constructor(
    readonly loops: Loops,
    readonly plan: CallPlan,
    readonly frame: Frame,
    readonly registers: RegisterFile,
    readonly scratch: Scratch,
    level: OptimizeLevel,
  ) {
    this.isOptimised = level !== 'none';
    this.optimizeSize = level === 'size';
    const { body } = loops.flow;
    this.body = body;
    this.flow = loops.flow;
    this.frequencies = new Frequencies(loops, scratch, (call) => {
      const { callee } = plan.calls[body.aux(call)];
      return typeof callee === 'object' && callee.attributes.cold === true;
    });
    this.blockStart = scratch.ints(body.blockCount);
    this.blockEnd = scratch.ints(body.blockCount);
    this.operandValues = scratch.list();
    this.operandRoles = scratch.list();
    this.rowList = scratch.list();
    this.rows = this.rowList.items;
  }

  // Building. Each method after `begin` adds to the newest instruction.

  /** The number that the next instruction will get. */
  get nextInstruction(): number {
    return this.rowCount;
  }

  begin(opcode: number, first = 0, second = 0, third = 0, fourth = 0): this {
    const row = this.rowCount++ * Field.Size;
    if (row + Field.Size > this.rows.length) {
      this.rows = this.rowList.items = grown(this.rows, row + Field.Size);
    }
    const { rows } = this;
    rows[row + Field.Opcode] = opcode;
    rows[row + Field.FirstOperand] = rows[row + Field.OperandEnd] = this.operandValues.length;
    rows[row + Field.Traits] = 0;
    rows[row + Field.Immediates] = first;
    rows[row + Field.Immediates + 1] = second;
    rows[row + Field.Immediates + 2] = third;
    rows[row + Field.Immediates + 3] = fourth;
    return this;
  }

  use(value: Value, role: Role = Role.Use): this {
    this.operandRoles.push(role);
    this.operandValues.push(value);
    this.rows[(this.rowCount - 1) * Field.Size + Field.OperandEnd]++;
    return this;
  }

  def(value: Value): this {
    return this.use(value, Role.Def);
  }

  /**
   * A result that is written before all uses are read, or a register for the instruction's own use.
   */
  earlyDef(value: Value): this {
    return this.use(value, Role.Def | Role.Apart);
  }

  useFixed(value: Value, register: Register, role: Role = Role.Use): this {
    this.addTraits(InstructionFlag.Constrained);
    return this.use(value, role | Role.Fixed | (register << FIXED_SHIFT));
  }

  defFixed(value: Value, register: Register): this {
    this.addTraits(InstructionFlag.Constrained);
    return this.use(value, Role.Def | Role.Fixed | (register << FIXED_SHIFT));
  }

  /**
   * Sets are told apart by identity, and a function should use few. List fixed registers here too,
   * so that other values keep clear of them.
   */
  clobber(clobbers: Clobbers): this {
    const known = this.clobberSets.indexOf(clobbers);
    const index = known >= 0 ? known : this.clobberSets.push(clobbers) - 1;
    return this.addTraits(InstructionFlag.Constrained | (index << CLOBBERS_SHIFT));
  }

  /** Mark every instruction after the one that sets the flags, up to the last that reads them. */
  readsFlags(): this {
    return this.addTraits(InstructionFlag.ReadsFlags);
  }

  /** Renumbers the instructions: the one that is `order[n]` becomes number `n`. */
  reorder(order: Int32Array): void {
    const rows = this.scratch.ints(order.length * Field.Size);
    for (let position = 0; position < order.length; position++) {
      const from = order[position] * Field.Size;
      for (let word = 0; word < Field.Size; word++) {
        rows[position * Field.Size + word] = this.rows[from + word];
      }
    }
    this.rows = rows;
  }

  // Reading

  opcode(instruction: number): number {
    return this.rows[instruction * Field.Size + Field.Opcode];
  }

  immediate(instruction: number, index: number): number {
    return this.rows[instruction * Field.Size + Field.Immediates + index];
  }

  /** Needs `places`. */
  placeOf(instruction: number): Place {
    const { items, length } = this.places as IntList;
    const index = this.instructionCount - 1 - instruction;
    return index < length ? (items[index] as Place) : NOWHERE;
  }

  hasFlag(instruction: number, flag: InstructionFlag): boolean {
    return (this.rows[instruction * Field.Size + Field.Traits] & flag) !== 0;
  }

  /** An index in `clobberSets`. */
  clobberSet(instruction: number): number {
    return this.rows[instruction * Field.Size + Field.Traits] >> CLOBBERS_SHIFT;
  }

  /** Operands are numbered across the function. */
  firstOperand(instruction: number): number {
    return this.rows[instruction * Field.Size + Field.FirstOperand];
  }

  operandEnd(instruction: number): number {
    return this.rows[instruction * Field.Size + Field.OperandEnd];
  }

  value(operand: number): Value {
    return this.operandValues.items[operand] as Value;
  }

  role(operand: number): Role {
    return this.operandRoles.items[operand];
  }

  fixedRegister(operand: number): Register {
    return this.operandRoles.items[operand] >> FIXED_SHIFT;
  }

  isFloating(value: Value): boolean {
    return this.recipes[value] !== 0;
  }

  classOf(value: Value): RegisterClass {
    return this.registers.classOf(this.body.type(value));
  }

  /** Those that edges supply. `Pseudo.Entry` defines the entry block's. */
  params(block: Block): readonly Value[] {
    return block === ENTRY ? NO_PARAMS : this.body.params[block];
  }

  private addTraits(traits: number): this {
    this.rows[(this.rowCount - 1) * Field.Size + Field.Traits] |= traits;
    return this;
  }
}
