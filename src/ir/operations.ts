import { Op } from './op.js';
import {
  doubled,
  halved,
  isFloat,
  isInteger,
  isMask,
  isVector,
  laneCount,
  laneType,
  maskFor,
  narrowed,
  Type,
  widened,
} from './types.js';

/** Families of types, as bits, for saying what an operation accepts. */
export const enum Kind {
  Bool = 1,
  Integer = 2,
  Float = 4,
  Pointer = 8,
  IntegerVector = 16,
  FloatVector = 32,
  Mask = 64,
}

export function kindOf(type: Type): Kind {
  if (isMask(type)) return Kind.Mask;
  if (isInteger(type)) return isVector(type) ? Kind.IntegerVector : Kind.Integer;
  if (isFloat(type)) return isVector(type) ? Kind.FloatVector : Kind.Float;
  return type === Type.Bool ? Kind.Bool : Kind.Pointer;
}

export const enum Trait {
  Commutative = 1,
  /** Undefined for some operands, so it must not run where it would not have. */
  MayFault = 2,
  /** Its result depends on memory. */
  Reads = 4,
  /** It stays even if its result is unused, and memory may differ after it. */
  Effect = 8,
  Terminator = 16,
}

/**
 * How an operation is written and built. The first three take that many operands of one type;
 * `compare` takes a condition and two; `convert` takes one and a result type.
 */
export type Form = 'unary' | 'binary' | 'ternary' | 'compare' | 'convert' | 'special' | 'internal';

export interface Operation<F extends Form = Form> {
  readonly op: Op;
  readonly form: F;
  /** The `Kind`s of the type that is written after the name. */
  readonly accepts: number;
  readonly meaning: string;
  readonly traits: number;
  /** The result's type, from the operands', for the first four forms. */
  readonly result: (operand: Type) => Type;
}

type RowMaker<F extends Form> = (
  op: Op,
  accepts: number,
  meaning: string,
  traits?: number,
) => Operation<F>;

function rows<F extends Form>(form: F, result = (type: Type): Type => type): RowMaker<F> {
  return (op, accepts, meaning, traits = 0) => ({ op, form, accepts, meaning, traits, result });
}

const unary = rows('unary');
const binary = rows('binary');
const ternary = rows('ternary');
const compare = rows('compare', maskFor);
const convert = rows('convert');
const special = rows('special');
const internal = rows('internal');
const overflow = rows('binary', () => Type.Bool);
const half = rows('unary', halved);
const join = rows('binary', doubled);
const widen = rows('unary', widened);
const narrow = rows('binary', narrowed);
const pairwise = rows('binary', widened);
const quadwise = rows('binary', (type) => widened(widened(type)));
const test = rows('unary', () => Type.Bool);
const maskBits = rows('unary', (mask) => (laneCount(mask) > 32 ? Type.I64 : Type.I32));
const reduce = rows('unary', laneType);

const NONE = 0;
const INT = Kind.Integer;
const INT_LANES = Kind.IntegerVector;
const FLOAT_LANES = Kind.FloatVector;
const INTEGERS = INT | INT_LANES;
const FLOATS = Kind.Float | FLOAT_LANES;
const VECTORS = INT_LANES | FLOAT_LANES;
const BITS = INTEGERS | Kind.Bool | Kind.Mask;
const ATOMIC = INT | Kind.Pointer;
const STORABLE = INTEGERS | FLOATS | Kind.Pointer;
const SCALARS = Kind.Bool | INT | Kind.Float | Kind.Pointer;
const ANY = STORABLE | Kind.Bool | Kind.Mask;

const SWAPS = Trait.Commutative;
const FAULTS = Trait.MayFault;
const ACTS = Trait.Effect;
const ENDS = Trait.Effect | Trait.Terminator;

/** The table behind the builder, verifier, parser, printer and reference page. */
// biome-ignore format: one row to an operation
export const OPERATIONS = {
  // Integers
  add: binary(Op.Add, INTEGERS, 'The sum, wrapped.', SWAPS),
  sub: binary(Op.Sub, INTEGERS, 'The difference, wrapped.'),
  mul: binary(Op.Mul, INTEGERS, 'The low half of the product.', SWAPS),
  smulh: binary(Op.Smulh, INTEGERS, 'The high half of the signed product.', SWAPS),
  umulh: binary(Op.Umulh, INTEGERS, 'The high half of the unsigned product.', SWAPS),
  sdiv: binary(Op.Sdiv, INTEGERS, 'The signed quotient, rounded towards zero.', FAULTS),
  udiv: binary(Op.Udiv, INTEGERS, 'The unsigned quotient.', FAULTS),
  srem: binary(Op.Srem, INTEGERS, 'The remainder, with the sign of the dividend.', FAULTS),
  urem: binary(Op.Urem, INTEGERS, 'The unsigned remainder.', FAULTS),
  neg: unary(Op.Neg, INTEGERS, 'Zero minus the operand, wrapped.'),
  abs: unary(Op.Abs, INTEGERS, 'The magnitude; the minimum stays as it is.'),
  smin: binary(Op.Smin, INTEGERS, 'The lesser, as signed.', SWAPS),
  smax: binary(Op.Smax, INTEGERS, 'The greater, as signed.', SWAPS),
  umin: binary(Op.Umin, INTEGERS, 'The lesser, as unsigned.', SWAPS),
  umax: binary(Op.Umax, INTEGERS, 'The greater, as unsigned.', SWAPS),
  sadd_sat: binary(Op.SaddSat, INTEGERS, 'The sum, clamped to the signed range.', SWAPS),
  uadd_sat: binary(Op.UaddSat, INTEGERS, 'The sum, clamped to the unsigned range.', SWAPS),
  ssub_sat: binary(Op.SsubSat, INTEGERS, 'The difference, clamped to the signed range.'),
  usub_sat: binary(Op.UsubSat, INTEGERS, 'The difference, clamped at zero.'),
  uavg: binary(Op.Uavg, INTEGERS, '(a + b + 1) / 2, unsigned and without overflow.', SWAPS),
  sadd_overflow: overflow(Op.SaddOverflow, INT, 'Whether the signed sum wraps.', SWAPS),
  uadd_overflow: overflow(Op.UaddOverflow, INT, 'Whether the unsigned sum wraps.', SWAPS),
  ssub_overflow: overflow(Op.SsubOverflow, INT, 'Whether the signed difference wraps.'),
  usub_overflow: overflow(Op.UsubOverflow, INT, 'Whether the unsigned difference wraps.'),
  smul_overflow: overflow(Op.SmulOverflow, INT, 'Whether the signed product wraps.', SWAPS),
  umul_overflow: overflow(Op.UmulOverflow, INT, 'Whether the unsigned product wraps.', SWAPS),

  // Bits
  and: binary(Op.And, BITS, 'Bitwise and.', SWAPS),
  or: binary(Op.Or, BITS, 'Bitwise or.', SWAPS),
  xor: binary(Op.Xor, BITS, 'Bitwise exclusive or.', SWAPS),
  not: unary(Op.Not, BITS, 'Every bit inverted.'),
  shl: binary(Op.Shl, INTEGERS, 'Shifts left, by the amount modulo the lane width.'),
  lshr: binary(Op.Lshr, INTEGERS, 'Shifts zeros in from the left, likewise.'),
  ashr: binary(Op.Ashr, INTEGERS, 'Shifts the sign in from the left, likewise.'),
  rotl: binary(Op.Rotl, INTEGERS, 'Rotates left, likewise.'),
  rotr: binary(Op.Rotr, INTEGERS, 'Rotates right, likewise.'),
  clz: unary(Op.Clz, INTEGERS, 'The number of leading zeros; the width for zero.'),
  ctz: unary(Op.Ctz, INTEGERS, 'The number of trailing zeros; the width for zero.'),
  popcnt: unary(Op.Popcnt, INTEGERS, 'The number of set bits.'),
  bswap: unary(Op.Bswap, INTEGERS, 'The bytes of each lane in reverse order.'),

  // Floats
  fadd: binary(Op.Fadd, FLOATS, 'The sum.', SWAPS),
  fsub: binary(Op.Fsub, FLOATS, 'The difference.'),
  fmul: binary(Op.Fmul, FLOATS, 'The product.', SWAPS),
  fdiv: binary(Op.Fdiv, FLOATS, 'The quotient.'),
  fma: ternary(Op.Fma, FLOATS, 'a * b + c, rounded once.'),
  sqrt: unary(Op.Sqrt, FLOATS, 'The square root.'),
  fneg: unary(Op.Fneg, FLOATS, 'Flips the sign bit alone.'),
  fabs: unary(Op.Fabs, FLOATS, 'Clears the sign bit alone.'),
  copysign: binary(Op.Copysign, FLOATS, 'The first with the sign bit of the second.'),
  floor: unary(Op.Floor, FLOATS, 'Rounds down to an integer.'),
  ceil: unary(Op.Ceil, FLOATS, 'Rounds up to an integer.'),
  ftrunc: unary(Op.Ftrunc, FLOATS, 'Rounds towards zero to an integer.'),
  nearest: unary(Op.Nearest, FLOATS, 'Rounds to the nearest integer, ties to even.'),
  fmin: binary(Op.Fmin, FLOATS, 'The lesser, with -0 below +0; NaN if either is.', SWAPS),
  fmax: binary(Op.Fmax, FLOATS, 'The greater, with -0 below +0; NaN if either is.', SWAPS),
  fminnum: binary(Op.Fminnum, FLOATS, 'As `fmin`, but NaN only if both are.', SWAPS),
  fmaxnum: binary(Op.Fmaxnum, FLOATS, 'As `fmax`, but NaN only if both are.', SWAPS),

  // Comparing and choosing
  icmp: compare(Op.Icmp, INTEGERS | Kind.Bool | Kind.Pointer, 'Compares integers.'),
  fcmp: compare(Op.Fcmp, FLOATS, 'Compares floats.'),
  select: special(Op.Select, ANY, 'The second if the first is true, else the third.'),

  // Conversions, which keep the lane count
  sext: convert(Op.Sext, INT | Kind.Bool | Kind.Mask, 'Extends by the sign.'),
  zext: convert(Op.Zext, INT | Kind.Bool, 'Extends with zeros.'),
  trunc: convert(Op.Trunc, INT, 'Keeps the low bits.'),
  fpext: convert(Op.Fpext, Kind.Float, 'f32 to f64.'),
  fptrunc: convert(Op.Fptrunc, Kind.Float, 'f64 to f32, rounded.'),
  sitofp: convert(Op.Sitofp, INTEGERS, 'A signed integer to the nearest float.'),
  uitofp: convert(Op.Uitofp, INTEGERS, 'An unsigned integer to the nearest float.'),
  fptosi: convert(Op.Fptosi, FLOATS, 'Truncates to a signed integer, which must hold it.'),
  fptoui: convert(Op.Fptoui, FLOATS, 'Truncates to an unsigned integer, which must hold it.'),
  fptosi_sat: convert(Op.FptosiSat, FLOATS, 'Truncates, clamped to the signed range; NaN gives 0.'),
  fptoui_sat: convert(Op.FptouiSat, FLOATS,
    'Truncates, clamped to the unsigned range; NaN gives 0.'),
  bitcast: convert(Op.Bitcast, STORABLE, 'The same bits as another type of the same size.'),

  // Vectors
  splat: special(Op.Splat, VECTORS | Kind.Mask, 'The scalar in every lane.'),
  extract_lane: special(Op.ExtractLane, VECTORS, 'One lane, by constant index.'),
  insert_lane: special(Op.InsertLane, VECTORS, 'The vector with one lane replaced.'),
  shuffle: special(Op.Shuffle, VECTORS, 'Lanes of the two operands, by constant indices.'),
  lookup: special(Op.Lookup, INT_LANES, 'Bytes of an i8x16 table; 0 past its end.'),
  lower_half: half(Op.LowerHalf, VECTORS, 'The first half of the lanes.'),
  upper_half: half(Op.UpperHalf, VECTORS, 'The second half of the lanes.'),
  concat: join(Op.Concat, VECTORS, 'The lanes of the first, then of the second.'),
  swiden_low: widen(Op.SwidenLow, INT_LANES, 'The first half, sign-extended.'),
  swiden_high: widen(Op.SwidenHigh, INT_LANES, 'The second half, sign-extended.'),
  uwiden_low: widen(Op.UwidenLow, INT_LANES, 'The first half, zero-extended.'),
  uwiden_high: widen(Op.UwidenHigh, INT_LANES, 'The second half, zero-extended.'),
  fwiden_low: widen(Op.FwidenLow, FLOAT_LANES, 'The first half, as f64.'),
  fwiden_high: widen(Op.FwidenHigh, FLOAT_LANES, 'The second half, as f64.'),
  narrow: narrow(Op.Narrow, INT_LANES, 'The lanes of both, truncated.'),
  snarrow_sat: narrow(Op.SnarrowSat, INT_LANES, 'Signed, clamped to signed.'),
  unarrow_sat: narrow(Op.UnarrowSat, INT_LANES, 'Signed, clamped to unsigned.'),
  fnarrow: narrow(Op.Fnarrow, FLOAT_LANES, 'The lanes of both, as f32.'),
  dot_pairs: pairwise(Op.DotPairs, INT_LANES, 'Sums adjacent signed products.', SWAPS),
  sdot_quads: quadwise(Op.SdotQuads, INT_LANES, 'Sums each four signed byte products.', SWAPS),
  udot_quads: quadwise(Op.UdotQuads, INT_LANES, 'Sums each four unsigned byte products.', SWAPS),
  usdot_quads: quadwise(Op.UsdotQuads, INT_LANES, 'Likewise, of unsigned a and signed b.'),
  any: test(Op.Any, Kind.Mask, 'Whether any lane is on.'),
  all: test(Op.All, Kind.Mask, 'Whether every lane is on.'),
  mask_bits: maskBits(Op.MaskBits, Kind.Mask, 'Lane k as bit k of an i32 (i64 for 64 lanes).'),
  reduce_add: reduce(Op.ReduceAdd, INT_LANES, 'Folds the lanes with `add`.'),
  reduce_and: reduce(Op.ReduceAnd, INT_LANES, 'Folds the lanes with `and`.'),
  reduce_or: reduce(Op.ReduceOr, INT_LANES, 'Folds the lanes with `or`.'),
  reduce_xor: reduce(Op.ReduceXor, INT_LANES, 'Folds the lanes with `xor`.'),
  reduce_smin: reduce(Op.ReduceSmin, INT_LANES, 'Folds the lanes with `smin`.'),
  reduce_smax: reduce(Op.ReduceSmax, INT_LANES, 'Folds the lanes with `smax`.'),
  reduce_umin: reduce(Op.ReduceUmin, INT_LANES, 'Folds the lanes with `umin`.'),
  reduce_umax: reduce(Op.ReduceUmax, INT_LANES, 'Folds the lanes with `umax`.'),
  reduce_fadd: reduce(Op.ReduceFadd, FLOAT_LANES, 'Folds the lanes with `fadd`.'),
  reduce_fmin: reduce(Op.ReduceFmin, FLOAT_LANES, 'Folds the lanes with `fmin`.'),
  reduce_fmax: reduce(Op.ReduceFmax, FLOAT_LANES, 'Folds the lanes with `fmax`.'),

  // Vectors of any width
  lanes: special(Op.Lanes, VECTORS | Kind.Mask, 'The number of lanes, as an isize.'),
  iota: special(Op.Iota, INT_LANES, 'Lane k holds k, wrapped.'),
  while_lt: special(Op.WhileLt, VECTORS | Kind.Mask,
    'The mask in which lane k is on if i + k < end.'),
  first_on: special(Op.FirstOn, Kind.Mask, 'The first lane that is on, or else `lanes`; an isize.'),
  load_masked: special(Op.LoadMasked, VECTORS, 'Reads the lanes that are on; the rest are 0.',
    Trait.Reads),
  store_masked: special(Op.StoreMasked, VECTORS, 'Writes the lanes that are on.', ACTS),
  gather: special(Op.Gather, VECTORS, 'Reads base[index] for each lane that is on; the rest are 0.',
    Trait.Reads),

  // Memory
  addr: special(Op.Addr, NONE, 'The address of a function or data item.'),
  ptradd: special(Op.Ptradd, NONE, 'A pointer plus an isize of bytes, wrapped.'),
  load: special(Op.Load, STORABLE, 'Reads memory.', Trait.Reads),
  store: special(Op.Store, STORABLE, 'Writes memory.', ACTS),
  memcpy: special(Op.Memcpy, NONE, 'Copies bytes between the same or disjoint ranges.', ACTS),
  memmove: special(Op.Memmove, NONE, 'Copies bytes between ranges that may overlap.', ACTS),
  memset: special(Op.Memset, NONE, 'Fills bytes with an i8.', ACTS),
  atomic_load: special(Op.AtomicLoad, ATOMIC, 'Reads memory indivisibly.', ACTS),
  atomic_store: special(Op.AtomicStore, ATOMIC, 'Writes memory indivisibly.', ACTS),
  atomic_rmw: special(Op.AtomicRmw, ATOMIC,
    'Updates memory indivisibly; gives the old value.', ACTS),
  cmpxchg: special(Op.Cmpxchg, ATOMIC,
    'Stores if memory is as expected; gives the old value.', ACTS),
  fence: special(Op.Fence, NONE, 'Orders the accesses around it.', ACTS),
  stack_slot: special(Op.StackSlot, NONE, 'The address of bytes that last until the return.'),
  stack_alloc: special(Op.StackAlloc, NONE, 'Grows the stack by an isize of bytes.', ACTS),
  stack_save: special(Op.StackSave, NONE, 'A mark for `stack_restore`.', ACTS),
  stack_restore: special(Op.StackRestore, NONE,
    'Frees what `stack_alloc` gave since the mark.', ACTS),

  // Calls
  call: special(Op.Call, NONE, 'Calls a function.', ACTS),
  call_indirect: special(Op.CallIndirect, NONE, 'Calls through a pointer.', ACTS),
  va_start: special(Op.VaStart, NONE, 'Sets up a C `va_list` for the extra arguments.', ACTS),
  va_arg: special(Op.VaArg, STORABLE,
    'Takes the next extra argument, or copies an aggregate one.', ACTS),
  va_copy: special(Op.VaCopy, NONE, 'Copies a `va_list`.', ACTS),
  has_feature: special(Op.HasFeature, NONE, 'Whether the running CPU has all of the features.'),

  // The optimiser and the debugger
  barrier: special(Op.Barrier, NONE, 'Nothing, but no access moves across it.', ACTS),
  opaque: unary(Op.Opaque, STORABLE,
    'The operand, of which the optimiser then knows nothing. It is a `barrier` too.', ACTS),
  is_constant: test(Op.IsConstant, SCALARS, 'Whether the operand is, or has become, a literal.'),
  debug_trap: special(Op.DebugTrap, NONE, 'A breakpoint, from which a debugger can go on.', ACTS),

  // Terminators
  jump: special(Op.Jump, NONE, 'Goes to a block.', ENDS),
  branch: special(Op.Branch, NONE, 'Goes to the first block if true, else to the second.', ENDS),
  switch: special(Op.Switch, INT, 'Goes to the block of the equal case, or the default.', ENDS),
  ret: special(Op.Ret, NONE, 'Returns.', ENDS),
  tail_call: special(Op.TailCall, NONE, 'Returns what a function does, in no more stack.', ENDS),
  tail_call_indirect: special(Op.TailCallIndirect, NONE, 'The same, through a pointer.', ENDS),
  trap: special(Op.Trap, NONE, 'Stops the program with a fault.', ENDS),
  unreachable: special(Op.Unreachable, NONE, 'Promises that control never gets here.', ENDS),

  // Values that the text form writes without an instruction
  const: internal(Op.Const, NONE, 'A literal. It is in no block.'),
  param: internal(Op.Param, NONE, 'A parameter of a block.'),
  result: internal(Op.Result, NONE, 'One of the several results of its operand.'),

  // Within a pass of the optimiser
  read_variable: internal(Op.ReadVariable, NONE, 'What a variable was last given.', Trait.Reads),
  write_variable: internal(Op.WriteVariable, NONE, 'Gives a variable a value.', ACTS),

  // Made on the way to machine code
  pair: internal(Op.Pair, NONE, 'Two halves that stand for a value. It is in no block.'),
  incoming_address: internal(Op.IncomingAddress, NONE, 'An address among the stack arguments.'),
  outgoing_address: internal(Op.OutgoingAddress, NONE, 'An address among those of the next call.'),
  placed_call: internal(Op.PlacedCall, NONE, 'A call whose operands each have a register.', ACTS),
  placed_tail_call: internal(Op.PlacedTailCall, NONE, 'A tail call, likewise.', ENDS),
  jump_table: internal(Op.JumpTable, NONE, 'Takes the edge that a table gives for an index.', ENDS),
  machine: internal(Op.Machine, NONE, 'A pure operation that only one back end knows.'),
  load_interleaved: internal(Op.LoadInterleaved, NONE, 'A vector for each field.', Trait.Reads),
  store_interleaved: internal(Op.StoreInterleaved, NONE, 'Stores vectors as fields.', ACTS),
  identify: internal(Op.Identify, NONE, 'Asks the CPU for a word that describes it.', ACTS),
  thread_pointer: internal(Op.ThreadPointer, NONE, "What a thread's variables are found from."),
  fixed_thread_offset: internal(Op.FixedThreadOffset, NONE, 'How far from there a variable is.'),
  loaded_thread_offset: internal(Op.LoadedThreadOffset, NONE, 'The same, by way of the GOT.'),
} as const;

export type OperationName = keyof typeof OPERATIONS;

const ROWS: Operation[] = [];
const NAMES: OperationName[] = [];
const TRAITS = new Uint8Array(256);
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

/** Whether `op` is a call that has not been lowered, and so has a `CallSite`. */
export function isCall(op: Op): boolean {
  return (
    op === Op.Call || op === Op.CallIndirect || op === Op.TailCall || op === Op.TailCallIndirect
  );
}

/** Whether `op` has any of `traits`. */
export function hasTrait(op: Op, traits: number): boolean {
  return (TRAITS[op] & traits) !== 0;
}
