import { harmless, lost, obeyed, refused, Subject } from './table.js';

/** What a file says of itself as a whole. */

export const MODULE_FLAGS = new Subject('module flag', 'unsupported-attribute', [
  obeyed('it chooses the default target', 'riscv:target-abi riscv-isa'),
  obeyed('it decides how thread-local variables are reached', 'PIE~Level'),
  obeyed('what may be interposed is neither inlined nor folded', 'SemanticInterposition'),
  obeyed('every frame of over a page is probed', 'probe-stack stack-probe-size=4096'),
  obeyed(
    'all code is position-independent, and reaches 2 GiB',
    `PIC~Level Code~Model=1 aarch64:Code~Model=0 riscv:Code~Model=3`,
  ),
  obeyed(
    "it is the ABI's own",
    `x86_64:override-stack-alignment=16 aarch64:override-stack-alignment=16
     arm:override-stack-alignment=8 override-stack-alignment=0 target-abi= target-abi=aapcs
     darwin:target-abi=darwinpcs`,
  ),
  harmless(
    'it records what the front end has built in',
    `wchar_size min_enum_size openmp MaxTLSAlign SDK~Version darwin.target_variant.* Swift~*
     StrictVTablePointers* nosanitize_* arm-eabi-fp-* ptrauth-elf-got=0 ptrauth-sign-personality=0`,
  ),
  harmless(
    'it is advice on speed or size',
    `SmallDataLimit Large~Data~Threshold RtLibUseGOT direct-access-external-data SkipRaxSetup
     ProfileSummary CSProfileSummary CG~Profile EnableValueProfiling MemProfProfileFilename`,
  ),
  harmless(
    'it is for link-time optimisation',
    'ThinLTO EnableSplitLTOUnit UnifiedLTO LTOPostLink Virtual~Function~Elim',
  ),
  harmless(
    'the options decide on line tables and unwind tables',
    `Dwarf~Version DWARF64 Debug~Info~Version CodeView CodeViewGHash debug-info-assignment-tracking
     uwtable frame-pointer winx64-eh-unwindv2`,
  ),
  harmless(
    'it repeats or tunes an attribute of the functions, which is judged there',
    `branch-target-enforcement branch-protection-pauth-lr guarded-control-stack
     sign-return-address* stack-protector-guard* stack-probe-size function_return_thunk_extern
     indirect_branch_cs_prefix kcfi-* cfi-normalize-integers CFI~Canonical~Jump~Tables
     cf-branch-label-scheme`,
  ),
  lost(
    'branches and returns are not checked',
    'cf-protection-branch cf-protection-return cfguard ehcontguard kcfi Cross-DSO~CFI',
  ),
  refused('use the small code model', 'Code~Model'),
  refused(
    "keep to the target's C ABI",
    'override-stack-alignment target-abi NumRegisterParameters ptrauth-* aarch64-elf-pauthabi-*',
  ),
  refused('build this file with another compiler', 'Objective-C~* ms-kernel ms-hotpatch'),
]);

/** By LangRef, metadata can be dropped and leave the program's meaning as it was. */
export const NAMED_METADATA = new Subject('metadata', 'unsupported-attribute', [
  obeyed('each flag is judged', 'llvm.module.flags'),
  lost('give the linker these yourself', 'llvm.linker.options llvm.dependent-libraries'),
  harmless('it describes the program, and is no part of it', '*'),
]);
