import type { AbiName } from '../../../isa/triples.js';
import { harmless, lost, obeyed, type Row, refused, Subject } from './table.js';

/** Linkage, conventions, and the rest of what functions and variables are declared with. */

export const CONVENTIONS: ReadonlyMap<string, AbiName | undefined> = new Map([
  ['ccc', undefined],
  ['fastcc', undefined],
  ['x86_64_sysvcc', 'sysv64'],
  ['win64cc', 'win64'],
  ['arm_aapcscc', 'aapcs'],
  ['arm_aapcs_vfpcc', 'aapcs-vfp'],
]);

export const CONVENTION_ROWS: readonly Row[] = [
  obeyed('it becomes the convention of the signature', [...CONVENTIONS.keys()].join(' ')),
  refused(
    'use the C calling convention',
    `cc* coldcc tailcc ghccc graalcc anyregcc webkit_jscc cfguard_checkcc cxx_fast_tlscc hhvm*
     preserve_* swiftcc swifttailcc intel_ocl_bicc x86_* arm_apcscc aarch64_* riscv_* amdgpu_*
     avr_* m68k_* msp430_* ptx_* spir_*`,
    'unsupported-convention',
  ),
];

export const SYMBOL_ROWS: readonly Row[] = [
  obeyed(
    'it decides how the item is linked',
    `private internal external weak weak_odr extern_weak linkonce linkonce_odr common comdat
     default hidden protected dllimport dllexport dso_local dso_preemptable section`,
  ),
  obeyed('calls that must be inlined use the body', 'available_externally'),
  harmless('no two items are merged', 'unnamed_addr local_unnamed_addr'),
  refused('use plain pointers', 'addrspace', 'unsupported-type'),
  refused('link it as one program', 'partition', 'unsupported-symbol'),
];

export const VARIABLE_ATTRIBUTES = new Subject('attribute', 'unsupported-attribute', [
  ...SYMBOL_ROWS,
  obeyed('it is the kind of item', 'global constant alias thread_local initialexec localexec'),
  obeyed('its contents are not folded into code', 'externally_initialized'),
  harmless('the general model serves', 'localdynamic'),
  harmless('it is the only model that there is', 'code_model=small'),
  harmless(
    'it speaks to a sanitizer that has run',
    'no_sanitize_address no_sanitize_hwaddress sanitize_address_dyninit',
  ),
  lost('the variable is not tagged', 'sanitize_memtag'),
  refused('call through a function pointer', 'ifunc', 'unsupported-symbol'),
  refused('put the parts in one section', 'appending', 'unsupported-symbol'),
  refused('use the small code model', 'code_model'),
  refused(
    'give each variable a section attribute',
    'bss-section data-section rodata-section relro-section',
  ),
]);

/** The variables whose names start with `llvm.`. */
export const SPECIAL_VARIABLES = new Subject('variable', 'unsupported-symbol', [
  obeyed('it marks items', 'llvm.used llvm.compiler.used llvm.global_ctors llvm.global_dtors'),
  harmless('no object file holds it', 'llvm.global.annotations'),
  refused('compile without embedding bitcode or objects', 'llvm.embedded.* llvm.cmdline'),
]);

export const COMDAT_KINDS = new Subject('kind of comdat', 'unsupported-symbol', [
  obeyed('the linker keeps one copy', 'any'),
  obeyed('its members are in no group', 'nodeduplicate noduplicates'),
  harmless('the copies are alike in a valid program', 'exactmatch samesize'),
  refused('compile with -fno-rtti', 'largest'),
]);
