import { CONVENTION_ROWS, SYMBOL_ROWS } from './symbols.js';
import { harmless, lost, obeyed, type Row, refused, Subject } from './table.js';

/** The attributes of parameters, results, functions and calls (LangRef, and Attributes.td). */

const PROMISE = 'it is a promise, which the code need not use';
const ELSEWHERE = 'build this function with another compiler';

const PARAMETER_ROWS: readonly Row[] = [
  obeyed('it decides how the value is passed', 'zeroext signext sret byval align alignstack'),
  obeyed('it is the size of what assembly writes', 'elementtype'),
  harmless('the value is passed as its type says', 'noext byref immarg'),
  harmless(
    PROMISE,
    `allocalign allocptr captures dead_on_return dead_on_unwind dereferenceable
     dereferenceable_or_null initializes noalias nocapture nofpclass nofree nonnull noundef range
     readnone readonly returned writable writeonly`,
  ),
  refused(
    'use the C calling convention',
    'inreg inalloca preallocated nest swiftself swiftasync swifterror',
    'unsupported-convention',
  ),
];

export const PARAMETER_ATTRIBUTES = new Subject(
  'attribute',
  'unsupported-attribute',
  PARAMETER_ROWS,
);

/** What may stand before the type of a function's or a call's result. */
export const LEADING_WORDS = new Subject('attribute', 'unsupported-attribute', [
  ...PARAMETER_ROWS,
  ...CONVENTION_ROWS,
  ...SYMBOL_ROWS,
]);

export const FUNCTION_ATTRIBUTES = new Subject('attribute', 'unsupported-attribute', [
  ...SYMBOL_ROWS,
  obeyed(
    'it becomes an attribute of the item or the call',
    `alwaysinline inlinehint noinline optnone optsize minsize cold noreturn returns_twice memory
     willreturn nounwind noimplicitfloat disable-tail-calls patchable-function-entry
     patchable-function-prefix`,
  ),
  obeyed('it decides the features of the function', 'target-cpu target-features use-soft-float'),
  obeyed('the body must have no instructions', 'naked'),
  obeyed('what it governs are constrained intrinsics, which are refused', 'strictfp'),
  obeyed('no code keeps anything below the stack pointer', 'noredzone'),
  obeyed('no pass takes an access to show that a pointer is not null', 'null_pointer_is_valid'),
  obeyed(
    'no pass knows a library function by its name, or makes a call of a loop',
    'builtin nobuiltin no-builtins no-builtin-*',
  ),
  obeyed(
    'every frame of over a page is probed, with no call',
    'probe-stack no-stack-arg-probe stack-probe-size=4096',
  ),
  obeyed(
    'floats follow IEEE 754',
    `denormal-fp-math=ieee denormal-fp-math=ieee,ieee denormal-fp-math-f32=ieee
     denormal-fp-math-f32=ieee,ieee`,
  ),
  harmless(
    PROMISE,
    `allockind allocsize alloc-family alloc-variant-zeroed argmemonly inaccessiblememonly
     inaccessiblemem_or_argmemonly readnone readonly writeonly mustprogress nocallback
     nocreateundeforpoison nofree norecurse nosync speculatable vscale_range llvm.assume
     modular-format`,
  ),
  harmless(
    'it allows results that are less exact',
    `approx-func-fp-math less-precise-fpmad no-infs-fp-math no-nans-fp-math no-trapping-math
     no-signed-zeros-fp-math unsafe-fp-math reciprocal-estimates
     correctly-rounded-divide-sqrt-fp-math`,
  ),
  harmless(
    'it is advice on speed or size',
    `hot optdebug optforfuzzing nonlazybind jumptable nooutline tune-cpu prefer-vector-width
     min-legal-vector-width vector-function-abi-variant profile-sample-accurate use-sample-profile
     sample-profile-suffix-elision-policy function-inline-* inline-remark fmv-features _ZGV*`,
  ),
  harmless(
    'it matters to GPUs, or to the lines that a debugger shows',
    'convergent noduplicate nodivergencesource nomerge no-inline-line-tables uniform-work-group-size',
  ),
  harmless(
    'the options decide on unwind tables, which describe every frame',
    'uwtable frame-pointer no-frame-pointer-elim no-frame-pointer-elim-non-leaf',
  ),
  harmless('only landing pads, which are refused, would use it', 'personality'),
  harmless('it asks for a diagnostic, and for no code', 'dontcall-* warn-stack-size'),
  harmless(
    'it turns off or tunes what Swage never adds',
    `disable_sanitizer_instrumentation nocf_check noprofile skipprofile nosanitize_* no_sanitize_*
     sanitize_thread_no_checking_at_run_time stack-protector-buffer-size guard_nocf
     branch-target-enforcement=false sign-return-address=none sign-return-address-key
     branch-protection-pauth-lr=false guarded-control-stack=false zero-call-used-regs=skip
     no-jump-tables=false function-instrument=xray-never xray-skip-* xray-ignore-loops xray-log-args`,
  ),
  harmless("Apple's compilers put it on every function, and it only hardens", 'darwin:ssp'),
  lost('the stack has no canaries', 'ssp sspstrong sspreq'),
  lost('return addresses stay on the one stack', 'safestack shadowcallstack guarded-control-stack'),
  lost('the stack is probed every 4,096 bytes', 'stack-probe-size'),
  lost('the code has only the checks that are in the file already', 'sanitize_*'),
  lost(
    'only the features bti and paca guard branches',
    'branch-target-enforcement sign-return-address branch-protection-pauth-lr',
  ),
  lost('speculation is not hindered', 'speculative_load_hardening'),
  lost('registers are not cleared', 'zero-call-used-regs'),
  lost('a switch may still jump through a table', 'no-jump-tables'),
  lost(
    'no calls are added for a profiler',
    'instrument-function-* fentry-call mnop-mcount mrecord-mcount function-instrument xray-*',
  ),
  refused(
    'write the entry in assembly, and call a plain function from it',
    `interrupt save-fp no_caller_saved_registers no_callee_saved_registers cmse_nonsecure_*
     stackrealign alignstack`,
  ),
  refused('compile for IEEE 754 subnormals', 'denormal-fp-math denormal-fp-math-f32'),
  refused('use -fpatchable-function-entry alone', 'patchable-function* hybrid_patchable'),
  refused('give each function a section attribute', 'implicit-section-name'),
  refused('let LLVM split the coroutine first', 'presplitcoroutine coro_* coroutine.presplit'),
  refused(
    ELSEWHERE,
    `split-stack fn_ret_thunk_extern trap-func-name indirect-tls-seg-refs thunk preallocated
     ptrauth-* aarch64_* loader-replaceable marked_for_windows_hot_patching
     allow_direct_access_in_hot_patch_function`,
  ),
  refused('compile without what adds it', 'prefix prologue', 'unsupported-symbol'),
  refused("keep the collector's roots in memory", 'gc', 'unsupported-symbol'),
]);

export const OPERAND_BUNDLES = new Subject('operand bundle', 'unsupported-call', [
  harmless('it matters to GPUs', 'convergencectrl'),
  lost('indirect calls are not checked', 'kcfi'),
  refused('use -fno-exceptions', 'funclet', 'exceptions'),
  refused(
    ELSEWHERE,
    'deopt gc-transition gc-live cfguardtarget preallocated ptrauth clang.arc.attachedcall',
  ),
]);
