/**
 * How far each analysis looks, and how much each pass takes on. Past a bound the answer is
 * "unknown", and the code is slower but right. So any value from 1 up must do, which the fuzzer
 * tests by changing them: read a bound where it is used, and keep no copy.
 */
export const BOUNDS = {
  // Loops and memory
  /** The inner levels of a nest that count as loops. Passes visit a block once for each. */
  loopDepth: 16,
  /** With more writes than this, a loop is taken to change everything. */
  loopWrites: 48,
  /** How many `ptradd`s are followed in search of a pointer's object. */
  pointerSteps: 8,
  /** Loads and stores that are remembered. A value that is kept for long costs a register. */
  knownAccesses: 24,
  /** Of a slot that is promoted. A larger table is better off in memory. */
  slotFields: 64,
  /** Of a copy or a fill that is split into the fields of a slot. */
  splitCopyBytes: 128,
  /** In a larger loop, work that some trips skip stays: it would hold a register through all. */
  smallLoopBlocks: 12,
  /** The instructions of a header that rotation copies. */
  rotatedHeader: 16,
  /** Of a loop that is unrolled in full. */
  unrolledTrips: 32,

  // Values
  /** How far back a range is worked out, and how many nodes that may look at. */
  rangeDepth: 6,
  rangeNodes: 32,
  /** The bitwise operations and parameters that are followed for a register's upper bits. */
  knownBitsNodes: 12,

  // Control flow
  /** How often a pass is repeated: enough for the nesting that programs have. */
  passRounds: 4,
  /** Inlining may show the target of an indirect call, which may be inlined in turn. */
  inliningRounds: 3,
  /** The tests of one value that are remembered. */
  conditionFacts: 8,
  /** Of a block that jump threading copies. */
  threadedInstructions: 5,
  /** Of such a block: each copy has all of a switch's edges until it is settled. */
  threadedEdges: 16,
  /** Of the instructions on both sides of a branch that becomes selects, with the selects. */
  convertedInstructions: 5,

  // Preparing
  /** A condition that uses its parts twice over could otherwise make exponentially many branches. */
  conditionDepth: 4,
  /** Of the tree of shifts and `or`s that joins loaded bytes. */
  combinedLoadDepth: 12,
  /** How many instructions before the `or` the loads may be. */
  combinedLoadDistance: 64,
  /** Of the arithmetic between a loop's counter and an address. */
  affineDepth: 6,
  /** More pointers than this would cost registers that the shared counter does not. */
  steppedPointers: 8,
  /** How far to climb the dominator tree before a value is left where it is. */
  sinkClimb: 64,
  /** How far to look for a block that the whole frame can be put under. */
  shrinkWrapAttempts: 8,

  // Selection
  /** The ways into a block that are followed to learn about its parameters. */
  parameterEdges: 4,
  /** How many blocks back RISC-V looks for a test that orders two counts. */
  countTestDepth: 3,
  /** Longer chains of `ccmp` are cut, which bounds the recursion. */
  compareChain: 8,
  /** How many accesses back `ldp` and `stp` look for a partner, which costs a register. */
  pairingWindow: 6,
  /** The literals by which `lanes` is multiplied in an offset of SVE's. */
  vectorOffsetFactors: 3,
  /** The moves that are passed in search of where half a Neon vector comes from. */
  vectorHalfSteps: 4,
  /** The sums that are folded into one x86 address. */
  addressTerms: 4,
  /** How far back a `select`'s operands are followed to see if a branch would be better. */
  predictableSelectSteps: 4,
  /** Of the sums that become `psadbw`: enough for 64 bytes in lanes of 32 bits. */
  byteSumLevels: 4,
  /** The bitwise operations that become one `vpternlog`. */
  ternaryLogicNodes: 8,

  // Allocation and emission
  /** How many points past a value's next use a free register is checked for other claims. */
  registerHorizon: 64,
  /** Merging two bundles gives up past this many steps, so that no input makes it quadratic. */
  mergeSteps: 400,
  /** Finding the best order of parallel moves takes time in the cube of their number. */
  orderedMoves: 128,
  /** How many recent spill slots are considered for reuse. */
  spillReuseWindow: 32,
  /** How many earlier pieces of code each is compared with, to share a tail. */
  tailCandidates: 12,
  /** How many instructions apart the two of one of ARM's peepholes may be. */
  peepholeWindow: 24,
};
