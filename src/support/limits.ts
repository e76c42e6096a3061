/**
 * Every bound on the size of the input. Each lies far above real use, and is there so that a mistake
 * is refused at once and does not use up the stack or the memory. docs/reference/limits.md states them.
 */
export const LIMITS = {
  /** Just under the longest string that V8 can make. */
  fileBytes: 500_000_000,
  /** Errors after this many are mostly echoes, and each may cost a search for a similar name. */
  errors: 20,

  /** How deep aggregates and arrays may nest, so that code which walks them can recurse. */
  typeNesting: 100,
  /** Of an aggregate with all those in it written out. An array's element counts once. */
  typeFields: 100_000,
  /** Of one function. They are the arguments of a JavaScript call, `ret`. */
  results: 20_000,
  /** Offsets within an item, a stack slot or an aggregate fit an i32. */
  itemBytes: 2 ** 31 - 1,
  alignment: 2 ** 30,
  /** Of a frame, and of one call's stack arguments: an offset across both then fits an i32. */
  frameBytes: 1000 * 2 ** 20,
  /** The data and padding that an object file holds. Zeros that it only reserves do not count. */
  objectBytes: 1e9,
  /** With those zeros. A section's size then fits the 32 bits that some formats have for it. */
  dataBytes: 4e9,

  /** In nodes: the size at which a function takes in no more callees by choice. */
  inlinedByChoice: 12_000,
  /** Likewise, when a call insists. */
  inlinedOnDemand: 100_000,
  /** The copies in a whole module may come to this many times its size, and `inlineAllowance`. */
  inlineFactor: 10,
  inlineAllowance: 500_000,

  /** Of types, constants and aliases in LLVM IR, whose readers recurse. */
  llvmNesting: 400,
  llvmIntegerBits: 2 ** 16,
  llvmLanes: 2 ** 12,
  /** Of a struct or array that is used as a value, with all those in it written out. */
  llvmValueMembers: 2 ** 14,
} as const;
