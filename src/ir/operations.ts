import { Op } from './op.js';
import {
  binary,
  compare,
  convert,
  internal,
  type LaneBehaviour,
  type Operation,
  special,
  Trait,
  TYPE_RULES,
  type TypeRule,
  ternary,
  unary,
  variadic,
} from './operation-row.js';
import type { Type } from './types.js';

export { type Operation, Trait };

const SWAPS = Trait.Commutative;
const SHIFTS = Trait.Shift;
const DIVIDES = Trait.Division | Trait.MayFault;
const STRUCTURAL = Trait.Structural;
const READS = Trait.Reads;
const WRITES = Trait.Writes | Trait.Effect;
const STORES = WRITES | Trait.ValueFirst;
const ACTS = READS | WRITES;
const ATOMIC = ACTS | Trait.Atomic;
const ON_STACK = WRITES | Trait.UsesStackPointer | STRUCTURAL;
const ENDS = Trait.Effect | Trait.Terminator;
const JUMPS = ENDS | Trait.HasEdges;

type WithLanes = { readonly lanes: LaneBehaviour; readonly traits?: number };

const MOVES: WithLanes = { lanes: { kind: 'move' } };
const COUNTS: WithLanes = { lanes: { kind: 'count' } };
const NARROWS: WithLanes = { lanes: { kind: 'narrow' } };
const BY_HALF = { ...MOVES, ifNative: 'use the widening and narrowing operations' };
const BY_INDEX = {
  immediate: 'lane',
  ifNative: 'use select on a comparison of iota, or store the vector and load the lane',
} as const;

function by(step: Op): WithLanes {
  return { lanes: { kind: 'reduce', step } };
}

function dot(first: boolean, second: boolean): WithLanes {
  return { lanes: { kind: 'dot', signs: [first, second] }, traits: first === second ? SWAPS : 0 };
}

function widenings(extension: Op, low: Op, high: Op): WithLanes[] {
  return [false, true].map((isHigh) => ({
    lanes: { kind: 'widen', extension, isHigh, low, high },
  }));
}

const [SEXT_LOW, SEXT_HIGH] = widenings(Op.Sext, Op.SwidenLow, Op.SwidenHigh);
const [ZEXT_LOW, ZEXT_HIGH] = widenings(Op.Zext, Op.UwidenLow, Op.UwidenHigh);
const [FPEXT_LOW, FPEXT_HIGH] = widenings(Op.Fpext, Op.FwidenLow, Op.FwidenHigh);

/**
 * The table behind the builders, the text form, the verifier, the optimiser, the legaliser and the
 * reference page. `operation-row.ts` explains its columns.
 */
// biome-ignore format: one row to an operation
export const OPERATIONS = {
  // Integers
  add: binary(Op.Add, 'integers', 'same', 'The sum, wrapped.', SWAPS),
  sub: binary(Op.Sub, 'integers', 'same', 'The difference, wrapped.'),
  mul: binary(Op.Mul, 'integers', 'same', 'The low half of the product.', SWAPS),
  smulh: binary(Op.Smulh, 'integers', 'same', 'The high half of the signed product.', SWAPS),
  umulh: binary(Op.Umulh, 'integers', 'same', 'The high half of the unsigned product.', SWAPS),
  sdiv: binary(Op.Sdiv, 'integers', 'same', 'The signed quotient, rounded towards zero.', DIVIDES),
  udiv: binary(Op.Udiv, 'integers', 'same', 'The unsigned quotient.', DIVIDES),
  srem: binary(Op.Srem, 'integers', 'same',
    'The remainder, with the sign of the dividend.', DIVIDES),
  urem: binary(Op.Urem, 'integers', 'same', 'The unsigned remainder.', DIVIDES),
  neg: unary(Op.Neg, 'integers', 'same', 'Zero minus the operand, wrapped.'),
  abs: unary(Op.Abs, 'integers', 'same', 'The magnitude; the minimum stays as it is.'),
  smin: binary(Op.Smin, 'integers', 'same', 'The lesser, as signed.', SWAPS),
  smax: binary(Op.Smax, 'integers', 'same', 'The greater, as signed.', SWAPS),
  umin: binary(Op.Umin, 'integers', 'same', 'The lesser, as unsigned.', SWAPS),
  umax: binary(Op.Umax, 'integers', 'same', 'The greater, as unsigned.', SWAPS),
  sadd_sat: binary(Op.SaddSat, 'integers', 'same', 'The sum, clamped to the signed range.', SWAPS),
  uadd_sat: binary(Op.UaddSat, 'integers', 'same',
    'The sum, clamped to the unsigned range.', SWAPS),
  ssub_sat: binary(Op.SsubSat, 'integers', 'same', 'The difference, clamped to the signed range.'),
  usub_sat: binary(Op.UsubSat, 'integers', 'same', 'The difference, clamped at zero.'),
  uavg: binary(Op.Uavg, 'integers', 'same',
    '(a + b + 1) / 2, unsigned and without overflow.', SWAPS),
  uabs_diff: binary(Op.UabsDiff, 'integers', 'same',
    'The larger less the smaller, unsigned.', SWAPS),
  sadd_overflow: binary(Op.SaddOverflow, 'integer', 'bool', 'Whether the signed sum wraps.', SWAPS),
  uadd_overflow: binary(Op.UaddOverflow, 'integer', 'bool',
    'Whether the unsigned sum wraps.', SWAPS),
  ssub_overflow: binary(Op.SsubOverflow, 'integer', 'bool', 'Whether the signed difference wraps.'),
  usub_overflow: binary(Op.UsubOverflow, 'integer', 'bool',
    'Whether the unsigned difference wraps.'),
  smul_overflow: binary(Op.SmulOverflow, 'integer', 'bool',
    'Whether the signed product wraps.', SWAPS),
  umul_overflow: binary(Op.UmulOverflow, 'integer', 'bool',
    'Whether the unsigned product wraps.', SWAPS),

  // Bits
  and: binary(Op.And, 'bits', 'same', 'Bitwise and.', SWAPS),
  or: binary(Op.Or, 'bits', 'same', 'Bitwise or.', SWAPS),
  xor: binary(Op.Xor, 'bits', 'same', 'Bitwise exclusive or.', SWAPS),
  not: unary(Op.Not, 'bits', 'same', 'Every bit inverted.'),
  shl: binary(Op.Shl, 'integers', 'same',
    'Shifts left, by the amount modulo the lane width.', SHIFTS),
  lshr: binary(Op.Lshr, 'integers', 'same', 'Shifts zeros in from the left, likewise.', SHIFTS),
  ashr: binary(Op.Ashr, 'integers', 'same', 'Shifts the sign in from the left, likewise.', SHIFTS),
  rotl: binary(Op.Rotl, 'integers', 'same', 'Rotates left, likewise.', SHIFTS),
  rotr: binary(Op.Rotr, 'integers', 'same', 'Rotates right, likewise.', SHIFTS),
  clz: unary(Op.Clz, 'integers', 'same', 'The number of leading zeros; the width for zero.'),
  ctz: unary(Op.Ctz, 'integers', 'same', 'The number of trailing zeros; the width for zero.'),
  popcnt: unary(Op.Popcnt, 'integers', 'same', 'The number of set bits.'),
  bswap: unary(Op.Bswap, 'integers', 'same', 'The bytes of each lane in reverse order.'),

  // Floats
  fadd: binary(Op.Fadd, 'floats', 'same', 'The sum.', SWAPS),
  fsub: binary(Op.Fsub, 'floats', 'same', 'The difference.'),
  fmul: binary(Op.Fmul, 'floats', 'same', 'The product.', SWAPS),
  fdiv: binary(Op.Fdiv, 'floats', 'same', 'The quotient.'),
  fma: ternary(Op.Fma, 'floats', 'same', 'a * b + c, rounded once.'),
  sqrt: unary(Op.Sqrt, 'floats', 'same', 'The square root.'),
  fneg: unary(Op.Fneg, 'floats', 'same', 'Flips the sign bit alone.'),
  fabs: unary(Op.Fabs, 'floats', 'same', 'Clears the sign bit alone.'),
  copysign: binary(Op.Copysign, 'floats', 'same', 'The first with the sign bit of the second.'),
  floor: unary(Op.Floor, 'floats', 'same', 'Rounds down to an integer.'),
  ceil: unary(Op.Ceil, 'floats', 'same', 'Rounds up to an integer.'),
  ftrunc: unary(Op.Ftrunc, 'floats', 'same', 'Rounds towards zero to an integer.'),
  nearest: unary(Op.Nearest, 'floats', 'same', 'Rounds to the nearest integer, ties to even.'),
  fmin: binary(Op.Fmin, 'floats', 'same', 'The lesser, with -0 below +0; NaN if either is.', SWAPS),
  fmax: binary(Op.Fmax, 'floats', 'same',
    'The greater, with -0 below +0; NaN if either is.', SWAPS),
  fminnum: binary(Op.Fminnum, 'floats', 'same', 'As `fmin`, but NaN only if both are.', SWAPS),
  fmaxnum: binary(Op.Fmaxnum, 'floats', 'same', 'As `fmax`, but NaN only if both are.', SWAPS),

  // Comparing and choosing
  icmp: compare(Op.Icmp, 'comparable', 'mask', 'Compares integers.', { immediate: 'intCondition' }),
  fcmp: compare(Op.Fcmp, 'floats', 'mask', 'Compares floats.', { immediate: 'floatCondition' }),
  select: special(Op.Select, 'any', ['chooser', 'same', 'same'], 'same',
    'The second if the first is true, else the third.', { lanes: { kind: 'each' } }),

  // Conversions, which keep the lane count
  sext: convert(Op.Sext, 'integerOrTruths', 'toWider', 'Extends by the sign.'),
  zext: convert(Op.Zext, 'integerOrBool', 'toWider', 'Extends with zeros.'),
  trunc: convert(Op.Trunc, 'integer', 'toNarrower', 'Keeps the low bits.'),
  fpext: convert(Op.Fpext, 'f32', 'toF64', 'f32 to f64.'),
  fptrunc: convert(Op.Fptrunc, 'f64', 'toF32', 'f64 to f32, rounded.'),
  sitofp: convert(Op.Sitofp, 'integers', 'toFloats', 'A signed integer to the nearest float.'),
  uitofp: convert(Op.Uitofp, 'integers', 'toFloats', 'An unsigned integer to the nearest float.'),
  fptosi: convert(Op.Fptosi, 'floats', 'toIntegers',
    'Truncates to a signed integer, which must hold it.', Trait.MayFault),
  fptoui: convert(Op.Fptoui, 'floats', 'toIntegers',
    'Truncates to an unsigned integer, which must hold it.', Trait.MayFault),
  fptosi_sat: convert(Op.FptosiSat, 'floats', 'toIntegers',
    'Truncates, clamped to the signed range; NaN gives 0.'),
  fptoui_sat: convert(Op.FptouiSat, 'floats', 'toIntegers',
    'Truncates, clamped to the unsigned range; NaN gives 0.'),
  bitcast: convert(Op.Bitcast, 'storable', 'toSameSize',
    'The same bits as another type of the same size.', MOVES),

  // Vectors
  splat: special(Op.Splat, 'vectorOrMask', ['lane'], 'same', 'The scalar in every lane.'),
  extract_lane: special(Op.ExtractLane, 'vector', ['same'], 'lane',
    'One lane, by constant index.', BY_INDEX),
  insert_lane: special(Op.InsertLane, 'vector', ['same', 'lane'], 'same',
    'The vector with one lane replaced.', BY_INDEX),
  shuffle: special(Op.Shuffle, 'vector', ['same', 'same'], 'same',
    'Lanes of the two operands, by constant indices.',
    { immediate: 'indices', ifNative: 'use gather, or a fixed vector' }),
  lookup: special(Op.Lookup, 'byteVector', ['byteTable', 'same'], 'same',
    'Bytes of an i8x16 table; 0 past its end.'),
  lower_half: unary(Op.LowerHalf, 'vector', 'halved', 'The first half of the lanes.', BY_HALF),
  upper_half: unary(Op.UpperHalf, 'vector', 'halved', 'The second half of the lanes.', BY_HALF),
  concat: binary(Op.Concat, 'vector', 'doubled',
    'The lanes of the first, then of the second.', BY_HALF),
  swiden_low: unary(Op.SwidenLow, 'integerVector', 'widened',
    'The first half, sign-extended.', SEXT_LOW),
  swiden_high: unary(Op.SwidenHigh, 'integerVector', 'widened',
    'The second half, sign-extended.', SEXT_HIGH),
  uwiden_low: unary(Op.UwidenLow, 'integerVector', 'widened',
    'The first half, zero-extended.', ZEXT_LOW),
  uwiden_high: unary(Op.UwidenHigh, 'integerVector', 'widened',
    'The second half, zero-extended.', ZEXT_HIGH),
  fwiden_low: unary(Op.FwidenLow, 'floatVector', 'widened', 'The first half, as f64.', FPEXT_LOW),
  fwiden_high: unary(Op.FwidenHigh, 'floatVector', 'widened',
    'The second half, as f64.', FPEXT_HIGH),
  narrow: binary(Op.Narrow, 'integerVector', 'narrowed', 'The lanes of both, truncated.', NARROWS),
  snarrow_sat: binary(Op.SnarrowSat, 'integerVector', 'narrowed',
    'Signed, clamped to signed.', NARROWS),
  unarrow_sat: binary(Op.UnarrowSat, 'integerVector', 'narrowed',
    'Signed, clamped to unsigned.', NARROWS),
  fnarrow: binary(Op.Fnarrow, 'floatVector', 'narrowed', 'The lanes of both, as f32.', NARROWS),
  dot_pairs: binary(Op.DotPairs, 'i16Vector', 'widened',
    'Sums adjacent signed products.', dot(true, true)),
  sdot_quads: binary(Op.SdotQuads, 'byteVector', 'quads',
    'Sums each four signed byte products.', dot(true, true)),
  udot_quads: binary(Op.UdotQuads, 'byteVector', 'quads',
    'Sums each four unsigned byte products.', dot(false, false)),
  usdot_quads: binary(Op.UsdotQuads, 'byteVector', 'quads',
    'Likewise, of unsigned a and signed b.', dot(false, true)),
  any: unary(Op.Any, 'mask', 'bool', 'Whether any lane is on.', by(Op.Or)),
  all: unary(Op.All, 'mask', 'bool', 'Whether every lane is on.', by(Op.And)),
  mask_bits: unary(Op.MaskBits, 'mask', 'bits',
    'Lane k as bit k of an i32 (i64 for 64 lanes).',
    { ...MOVES, ifNative: 'use any, all or first_on' }),
  reduce_add: unary(Op.ReduceAdd, 'integerVector', 'lane',
    'Folds the lanes with `add`.', by(Op.Add)),
  reduce_and: unary(Op.ReduceAnd, 'integerVector', 'lane',
    'Folds the lanes with `and`.', by(Op.And)),
  reduce_or: unary(Op.ReduceOr, 'integerVector', 'lane', 'Folds the lanes with `or`.', by(Op.Or)),
  reduce_xor: unary(Op.ReduceXor, 'integerVector', 'lane',
    'Folds the lanes with `xor`.', by(Op.Xor)),
  reduce_smin: unary(Op.ReduceSmin, 'integerVector', 'lane',
    'Folds the lanes with `smin`.', by(Op.Smin)),
  reduce_smax: unary(Op.ReduceSmax, 'integerVector', 'lane',
    'Folds the lanes with `smax`.', by(Op.Smax)),
  reduce_umin: unary(Op.ReduceUmin, 'integerVector', 'lane',
    'Folds the lanes with `umin`.', by(Op.Umin)),
  reduce_umax: unary(Op.ReduceUmax, 'integerVector', 'lane',
    'Folds the lanes with `umax`.', by(Op.Umax)),
  reduce_fadd: unary(Op.ReduceFadd, 'floatVector', 'lane',
    'Folds the lanes with `fadd`.', by(Op.Fadd)),
  reduce_fmin: unary(Op.ReduceFmin, 'floatVector', 'lane',
    'Folds the lanes with `fmin`.', by(Op.Fmin)),
  reduce_fmax: unary(Op.ReduceFmax, 'floatVector', 'lane',
    'Folds the lanes with `fmax`.', by(Op.Fmax)),

  // Vectors of any width
  lanes: special(Op.Lanes, 'vectorOrMask', [], 'isize',
    'The number of lanes, as an isize.', { ...COUNTS, immediate: 'type' }),
  iota: special(Op.Iota, 'integerVector', [], 'same', 'Lane k holds k, wrapped.', COUNTS),
  while_lt: special(Op.WhileLt, 'vectorOrMask', ['isize', 'isize'], 'mask',
    'The mask in which lane k is on if i + k < end.', COUNTS),
  first_on: special(Op.FirstOn, 'mask', ['same'], 'isize',
    'The first lane that is on, or else `lanes`; an isize.', COUNTS),
  load_masked: special(Op.LoadMasked, 'vector', ['ptr', 'mask'], 'same',
    'Reads the lanes that are on; the rest are 0.', { traits: READS, immediate: 'laneAccess' }),
  store_masked: special(Op.StoreMasked, 'vector', ['ptr', 'same', 'mask'], 'void',
    'Writes the lanes that are on.', { traits: STORES, immediate: 'laneAccess' }),
  gather: special(Op.Gather, 'wordVector', ['ptr', 'integers', 'mask'], 'same',
    'Reads base[index] for each lane that is on; the rest are 0.',
    { traits: READS, immediate: 'laneAccess' }),

  // Memory
  addr: special(Op.Addr, 'none', [], 'ptr',
    'The address of a function or data item.', { traits: STRUCTURAL, immediate: 'item' }),
  ptradd: special(Op.Ptradd, 'none', ['ptr', 'isize'], 'ptr',
    'A pointer plus an isize of bytes, wrapped.'),
  load: special(Op.Load, 'storable', ['ptr'], 'same',
    'Reads memory.', { traits: READS, immediate: 'access' }),
  store: special(Op.Store, 'storable', ['ptr', 'same'], 'void',
    'Writes memory.', { traits: STORES, immediate: 'access' }),
  memcpy: special(Op.Memcpy, 'none', ['ptr', 'ptr', 'isize'], 'void',
    'Copies bytes between the same or disjoint ranges.', { traits: ACTS, immediate: 'copyAccess' }),
  memmove: special(Op.Memmove, 'none', ['ptr', 'ptr', 'isize'], 'void',
    'Copies bytes between ranges that may overlap.', { traits: ACTS, immediate: 'moveAccess' }),
  memset: special(Op.Memset, 'none', ['ptr', 'i8', 'isize'], 'void',
    'Fills bytes with an i8.', { traits: WRITES, immediate: 'copyAccess' }),
  atomic_load: special(Op.AtomicLoad, 'atomic', ['ptr'], 'same',
    'Reads memory indivisibly.', { traits: ATOMIC, immediate: 'loadOrdering' }),
  atomic_store: special(Op.AtomicStore, 'atomic', ['ptr', 'same'], 'void',
    'Writes memory indivisibly.', { traits: ATOMIC | STORES, immediate: 'storeOrdering' }),
  atomic_rmw: special(Op.AtomicRmw, 'atomic', ['ptr', 'same'], 'same',
    'Updates memory indivisibly; gives the old value.', { traits: ATOMIC, immediate: 'update' }),
  cmpxchg: special(Op.Cmpxchg, 'atomic', ['ptr', 'same', 'same'], 'same',
    'Stores if memory is as expected; gives the old value.',
    { traits: ATOMIC, immediate: 'ordering' }),
  fence: special(Op.Fence, 'none', [], 'void',
    'Orders the accesses around it.', { traits: ACTS, immediate: 'fenceOrdering' }),
  stack_slot: special(Op.StackSlot, 'none', [], 'ptr',
    'The address of bytes that last until the return.', { traits: STRUCTURAL, immediate: 'slot' }),
  stack_alloc: special(Op.StackAlloc, 'none', ['isize'], 'ptr',
    'Grows the stack by an isize of bytes.', { traits: ON_STACK, immediate: 'alignment' }),
  stack_save: special(Op.StackSave, 'none', [], 'ptr', 'A mark for `stack_restore`.', ON_STACK),
  stack_restore: special(Op.StackRestore, 'none', ['ptr'], 'void',
    'Frees what `stack_alloc` gave since the mark.', ON_STACK),

  // Calls. An indirect one takes its pointer first.
  call: variadic(Op.Call, 'none', 'Calls a function.', ACTS | Trait.Call),
  call_indirect: variadic(Op.CallIndirect, 'none', 'Calls through a pointer.', ACTS | Trait.Call),
  va_start: special(Op.VaStart, 'none', ['ptr'], 'void',
    'Sets up a C `va_list` for the extra arguments.', WRITES),
  // Of an aggregate, it takes the list and where to. `aux` indexes `Module.takenAggregates`.
  va_arg: variadic(Op.VaArg, 'storable',
    'Takes the next extra argument, or copies an aggregate one.',
    { traits: ACTS, ifNative: 'pass a ptr to the lanes' }),
  va_copy: special(Op.VaCopy, 'none', ['ptr', 'ptr'], 'void', 'Copies a `va_list`.', ACTS),
  has_feature: special(Op.HasFeature, 'none', [], 'bool',
    'Whether the running CPU has all of the features.', { immediate: 'features' }),

  // The optimiser and the debugger
  barrier: special(Op.Barrier, 'none', [], 'void',
    'Nothing, but no access moves across it.', ACTS | STRUCTURAL),
  opaque: unary(Op.Opaque, 'storable', 'same',
    'The operand, of which the optimiser then knows nothing. It is a `barrier` too.',
    { ...MOVES, traits: ACTS }),
  is_constant: unary(Op.IsConstant, 'scalar', 'bool',
    'Whether the operand is, or has become, a literal.', MOVES),
  debug_trap: special(Op.DebugTrap, 'none', [], 'void',
    'A breakpoint, from which a debugger can go on.', ACTS | STRUCTURAL),

  // Terminators. A `switch` takes its value, and then a literal for each edge after the default.
  jump: special(Op.Jump, 'none', [], 'void', 'Goes to a block.', JUMPS | STRUCTURAL),
  branch: special(Op.Branch, 'none', ['bool'], 'void',
    'Goes to the first block if true, else to the second.', JUMPS | STRUCTURAL),
  switch: variadic(Op.Switch, 'integer',
    'Goes to the block of the equal case, or the default.', JUMPS),
  ret: variadic(Op.Ret, 'none', 'Returns.', ENDS | STRUCTURAL),
  tail_call: variadic(Op.TailCall, 'none',
    'Returns what a function does, in no more stack.', ENDS | Trait.Call),
  tail_call_indirect: variadic(Op.TailCallIndirect, 'none',
    'The same, through a pointer.', ENDS | Trait.Call),
  trap: special(Op.Trap, 'none', [], 'void', 'Stops the program with a fault.', ENDS | STRUCTURAL),
  unreachable: special(Op.Unreachable, 'none', [], 'void',
    'Promises that control never gets here.', ENDS | STRUCTURAL),

  // Values that the text form writes without an instruction
  const: internal(Op.Const, 'A literal. It is in no block.'),
  param: internal(Op.Param, 'A parameter of a block.'),
  result: internal(Op.Result, 'Of the several results of its operand, number `aux`.', STRUCTURAL),

  // Within a builder or a pass. The `aux` is the variable.
  read_variable: internal(Op.ReadVariable, 'What a variable was last given.', READS),
  write_variable: internal(Op.WriteVariable, 'Gives a variable a value.', WRITES),

  // Made on the way to machine code
  pair: internal(Op.Pair, 'Two halves that stand for a value. It is in no block.'),
  incoming_address: internal(Op.IncomingAddress,
    '`aux` bytes into the stack arguments.', STRUCTURAL),
  outgoing_address: internal(Op.OutgoingAddress, 'Likewise, of the next call.', STRUCTURAL),
  placed_call: internal(Op.PlacedCall,
    'A call whose operands each have a register. `aux` indexes `CallPlan.calls`.',
    ACTS | STRUCTURAL),
  placed_tail_call: internal(Op.PlacedTailCall, 'A tail call, likewise.', ENDS | STRUCTURAL),
  jump_table: internal(Op.JumpTable,
    "Takes an index, and then for each entry its edge's number as a literal.", JUMPS | STRUCTURAL),
  machine: internal(Op.Machine,
    'A pure operation that one back end knows by its `aux`.', STRUCTURAL),
  load_interleaved: internal(Op.LoadInterleaved, 'A vector for each field.', READS | STRUCTURAL),
  store_interleaved: internal(Op.StoreInterleaved,
    'Stores vectors as fields.', WRITES | STRUCTURAL),
  identify: internal(Op.Identify, 'Asks the CPU for a word that describes it.', ACTS),
  thread_pointer: internal(Op.ThreadPointer,
    "What a thread's variables are found from.", STRUCTURAL),
  fixed_thread_offset: internal(Op.FixedThreadOffset,
    'How far from there a variable is.', STRUCTURAL),
  loaded_thread_offset: internal(Op.LoadedThreadOffset, 'The same, by way of the GOT.', STRUCTURAL),
} as const;

export type OperationName = keyof typeof OPERATIONS;

const ROWS: Operation[] = [];
const NAMES: OperationName[] = [];
const TRAITS = new Uint16Array(256);
for (const [name, row] of Object.entries(OPERATIONS)) {
  ROWS[row.op] = row;
  NAMES[row.op] = name as OperationName;
  TRAITS[row.op] = row.traits;
}

/** Tables indexed by `Op` have this many entries. */
export const OP_LIMIT: number = ROWS.length;

export function operationOf(op: Op): Operation {
  return ROWS[op];
}

export function opName(op: Op): OperationName {
  return NAMES[op];
}

/** Whether `op` has any of `traits`. */
export function hasTrait(op: Op, traits: number): boolean {
  return (TRAITS[op] & traits) !== 0;
}

/** Whether `op` is a call that has not been lowered, and so has a `CallSite`. */
export function isCall(op: Op): boolean {
  return hasTrait(op, Trait.Call);
}

export function laneKind(op: Op): LaneBehaviour['kind'] {
  return ROWS[op].lanes.kind;
}

type OfKind<K> = Extract<LaneBehaviour, { kind: K }>;

/** The lane behaviour of each operation of one kind, by its `Op`. */
export function operationsThat<K extends LaneBehaviour['kind']>(
  kind: K,
): Readonly<Record<number, OfKind<K>>> {
  const rows = ROWS.filter(({ lanes }) => lanes.kind === kind);
  return Object.fromEntries(rows.map(({ op, lanes }) => [op, lanes as OfKind<K>]));
}

/** What an operation other than a conversion gives, where its type is `type`. */
export function resultType({ gives }: Operation, type: Type, isize: Type): Type {
  return gives === 'same' ? type : TYPE_RULES[gives as TypeRule](type, isize);
}

/** The position of the operand that is written at `position`, and the reverse. */
export function writtenAt(op: Op, position: number): number {
  return position < 2 && hasTrait(op, Trait.ValueFirst) ? 1 - position : position;
}
