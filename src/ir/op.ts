/**
 * The operations, which `operations.ts` describes. The enum is `const` so that a `switch` on it
 * compiles to a jump table. Its order means nothing.
 */
// biome-ignore format: one group to a paragraph
export const enum Op {
  Add, Sub, Mul, Smulh, Umulh, Sdiv, Udiv, Srem, Urem, Neg, Abs, Smin, Smax, Umin, Umax, SaddSat,
  UaddSat, SsubSat, UsubSat, Uavg, UabsDiff, SaddOverflow, UaddOverflow, SsubOverflow,
  UsubOverflow, SmulOverflow, UmulOverflow,

  And, Or, Xor, Not, Shl, Lshr, Ashr, Rotl, Rotr, Clz, Ctz, Popcnt, Bswap,

  Fadd, Fsub, Fmul, Fdiv, Fma, Sqrt, Fneg, Fabs, Copysign, Floor, Ceil, Ftrunc, Nearest, Fmin,
  Fmax, Fminnum, Fmaxnum,

  Icmp, Fcmp, Select,

  Sext, Zext, Trunc, Fpext, Fptrunc, Sitofp, Uitofp, Fptosi, Fptoui, FptosiSat, FptouiSat,
  Bitcast,

  Splat, ExtractLane, InsertLane, Shuffle, Lookup, LowerHalf, UpperHalf, Concat, SwidenLow,
  SwidenHigh, UwidenLow, UwidenHigh, FwidenLow, FwidenHigh, Narrow, SnarrowSat, UnarrowSat,
  Fnarrow, DotPairs, SdotQuads, UdotQuads, UsdotQuads, Any, All, MaskBits, ReduceAdd, ReduceAnd,
  ReduceOr, ReduceXor, ReduceSmin, ReduceSmax, ReduceUmin, ReduceUmax, ReduceFadd, ReduceFmin,
  ReduceFmax,

  Lanes, Iota, WhileLt, FirstOn, LoadMasked, StoreMasked, Gather,

  Addr, Ptradd, Load, Store, Memcpy, Memmove, Memset, AtomicLoad, AtomicStore, AtomicRmw, Cmpxchg,
  Fence, StackSlot, StackAlloc, StackSave, StackRestore,

  Call, CallIndirect, VaStart, VaArg, VaCopy, HasFeature,

  Barrier, Opaque, IsConstant, DebugTrap,

  Jump, Branch, Switch, Ret, TailCall, TailCallIndirect, Trap, Unreachable,

  Const, Param, Result,

  ReadVariable, WriteVariable,

  Pair, IncomingAddress, OutgoingAddress, PlacedCall, PlacedTailCall, JumpTable, Machine,
  LoadInterleaved, StoreInterleaved,
  Identify, ThreadPointer, FixedThreadOffset, LoadedThreadOffset,
}
