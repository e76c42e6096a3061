import { Effect } from '../../isa/effects.js';
import type { Loops } from '../analysis/loops.js';
import { type Block, type Body, ENTRY, NO_VALUE, type Value } from '../ir/body.js';
import { isZero } from '../ir/constants.js';
import type { ControlFlow } from '../ir/control-flow.js';
import type { OptimizeLevel } from '../ir/items.js';
import { NOWHERE, type Place } from '../ir/source-map.js';
import { grown, type IntList } from '../support/int-list.js';
import type { Scratch } from '../support/scratch.js';
import type { CallPlan } from './calls/call-plan.js';
import type { Frame } from './frame.js';
import { Frequencies } from './frequencies.js';
import type { Address, Argument, Opcode } from './opcode.js';
import { FIXED_SHIFT, Role } from './opcode.js';
import type { Clobbers, Register, RegisterClass, RegisterFile } from './registers.js';
import { clobbersOf, GENERAL_BANK } from './registers.js';

export const enum InstructionFlag {
  /** It has fixed operands or clobbers. */
  Constrained = 1,
  /** The condition flags are live on entry, so code put before it must keep them. */
  ReadsFlags = 2,
}

const enum Field {
  /** An index in `opcodes`. */
  Opcode,
  Mode,
  FirstWord,
  FirstOperand,
  OperandEnd,
  /** Flags, and above `CLOBBERS_SHIFT` an index in `clobberSets`. */
  Traits,
  Size,
}
const CLOBBERS_SHIFT = 8;

/** The word of a value is its index among the instruction's operands, or one of these. */
export const enum Word {
  Absent = -1,
  Address = -2,
}

/** The words of an address, which follow those of the arguments. */
export const enum AddressWord {
  Anchor,
  AnchorId,
  Offset,
  Scale,
  BroadcastBytes,
  Base,
  Index,
  Size,
}

/** Its registers are the operands from `at` on. */
function writeAddress(words: Int32Array, first: number, address: Address, at: number): void {
  words[first + AddressWord.Anchor] = address.anchor;
  words[first + AddressWord.AnchorId] = address.anchorId;
  words[first + AddressWord.Offset] = address.offset;
  words[first + AddressWord.Scale] = address.scale;
  words[first + AddressWord.BroadcastBytes] = address.broadcastBytes;
  words[first + AddressWord.Base] = address.base ? at : Word.Absent;
  words[first + AddressWord.Index] = address.index ? at + (address.base ? 1 : 0) : Word.Absent;
}

/** The list's storage, with room for `count` more. */
function withRoom(list: IntList, count: number): Int32Array {
  if (list.length + count > list.items.length) list.items = grown(list.items, list.length + count);
  return list.items;
}

const NO_PARAMS: readonly Value[] = [];

/**
 * A function as machine instructions in SSA form. It keeps the IR's blocks and edges, and the IR's
 * values are its virtual registers. An instruction is an opcode, a mode, and a word for each
 * argument. The allocator sees only its operands: the values among those arguments.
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

  readonly words: IntList;

  private readonly opcodes: Opcode[] = [];
  /** For each of `clobberSets`, the `Opcode.clobbers` that it was made from, if any. */
  private readonly clobberLists: (readonly Register[])[] = [];
  private readonly rowList: IntList;
  private rows: Int32Array;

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
    this.words = scratch.list();
    this.rowList = scratch.list();
    this.rows = this.rowList.items;
  }

  // Building. Each method after `add` adds to the newest instruction.

  /** The number that the next instruction will get. */
  get nextInstruction(): number {
    return this.opcodes.length;
  }

  /** Makes an instruction. Arguments beyond the opcode's roles are passed over. */
  add(opcode: Opcode, mode: number, args: readonly Argument[]): void {
    const { roles, clobbers } = opcode;
    const at = this.opcodes.push(opcode) - 1;
    const row = at * Field.Size;
    const first = this.operandValues.length;
    const firstWord = this.words.length;
    if (row + Field.Size > this.rows.length) {
      this.rows = this.rowList.items = grown(this.rows, row + Field.Size);
    }
    const words = withRoom(this.words, roles.length + AddressWord.Size);
    const values = withRoom(this.operandValues, roles.length + 1);
    const operandRoles = withRoom(this.operandRoles, roles.length + 1);
    let end = first;
    let endWord = firstWord + roles.length;
    let allRoles = 0;
    let copied: Argument = NO_VALUE;
    for (let index = 0; index < roles.length; index++) {
      let role = roles[index];
      const arg = index < args.length ? args[index] : NO_VALUE;
      if (role & Role.Copied) copied = arg;
      if (role & Role.ApartFromCopy && arg !== copied) role |= Role.Apart;
      if (typeof arg === 'object') {
        words[firstWord + index] = Word.Address;
        writeAddress(words, endWord, arg, end - first);
        endWord += AddressWord.Size;
        // A tied use survives the copy by changing places, which an address cannot.
        operandRoles[end] = operandRoles[end + 1] =
          role & (Role.Apart | Role.Tied) ? Role.Apart : Role.Use;
        if (arg.base) values[end++] = arg.base;
        if (arg.index) values[end++] = arg.index;
      } else if (role & Role.Immediate) words[firstWord + index] = arg;
      else if (!arg || (role & Role.MayBeZero && this.isZeroRegister(arg as Value))) {
        words[firstWord + index] = Word.Absent;
      } else {
        const isTooWide =
          role & Role.MayBeSlot && role >> FIXED_SHIFT > this.classOf(arg as Value).bytes;
        words[firstWord + index] = end - first;
        operandRoles[end] = isTooWide ? role ^ Role.MayBeSlot : role;
        values[end++] = arg;
        allRoles |= role;
      }
    }
    this.words.length = endWord;
    this.operandValues.length = this.operandRoles.length = end;
    const { rows } = this;
    rows[row + Field.Opcode] = at;
    rows[row + Field.Mode] = mode;
    rows[row + Field.FirstWord] = firstWord;
    rows[row + Field.FirstOperand] = first;
    rows[row + Field.OperandEnd] = end;
    rows[row + Field.Traits] = allRoles & Role.Fixed ? InstructionFlag.Constrained : 0;
    if (clobbers.length === 0) return;
    const known = this.clobberLists.indexOf(clobbers);
    this.clobber(known >= 0 ? this.clobberSets[known] : clobbersOf(this.registers, clobbers));
    this.clobberLists[this.clobberSet(at)] = clobbers;
  }

  /** An operand that no argument stands for, such as one that a convention asks for. */
  use(value: Value, role: Role): void {
    if (role & Role.Fixed) this.addTraits(InstructionFlag.Constrained);
    this.operandRoles.push(role);
    this.operandValues.push(value);
    this.rows[(this.opcodes.length - 1) * Field.Size + Field.OperandEnd]++;
  }

  /** Sets are told apart by identity, and a function should use few. */
  clobber(clobbers: Clobbers): void {
    const known = this.clobberSets.indexOf(clobbers);
    const index = known >= 0 ? known : this.clobberSets.push(clobbers) - 1;
    this.addTraits(InstructionFlag.Constrained | (index << CLOBBERS_SHIFT));
  }

  /** Finds where the flags are live, from `first` on. They must be dead before that. */
  traceFlags(first: number): void {
    const { rows, opcodes } = this;
    let areLive = false;
    for (let at = opcodes.length - 1; at >= first; at--) {
      const effects = opcodes[at].effects | rows[at * Field.Size + Field.Mode];
      areLive = (effects & Effect.ReadsFlags) !== 0 || (areLive && !(effects & Effect.WritesFlags));
      if (areLive) rows[at * Field.Size + Field.Traits] |= InstructionFlag.ReadsFlags;
    }
    if (areLive) throw new Error('a rule reads flags that it has not set');
  }

  isZeroRegister(value: Value): boolean {
    return isZero(this.body, value) && this.classOf(value).bank === GENERAL_BANK;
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

  opcode(instruction: number): Opcode {
    return this.opcodes[this.rows[instruction * Field.Size + Field.Opcode]];
  }

  mode(instruction: number): number {
    return this.rows[instruction * Field.Size + Field.Mode];
  }

  /** An index in `words`. */
  firstWord(instruction: number): number {
    return this.rows[instruction * Field.Size + Field.FirstWord];
  }

  word(instruction: number, index: number): number {
    return this.words.items[this.firstWord(instruction) + index];
  }

  /** Whether two instructions differ in nothing but their values. */
  isSameOperation(a: number, b: number): boolean {
    const { roles } = this.opcode(a);
    if (this.opcode(a) !== this.opcode(b) || this.mode(a) !== this.mode(b)) return false;
    for (let index = 0, count = roles.length; index < count; index++) {
      if (this.word(a, index) !== this.word(b, index)) return false;
      const isValue = index < roles.length && !(roles[index] & Role.Immediate);
      if (isValue && this.word(a, index) === Word.Address) count += AddressWord.Size;
    }
    return true;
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

  private addTraits(traits: number): void {
    this.rows[(this.opcodes.length - 1) * Field.Size + Field.Traits] |= traits;
  }
}
