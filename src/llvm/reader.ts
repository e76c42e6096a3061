import { TargetError } from '../../isa/features.js';
import { resolveTarget, type Target, type TargetOptions } from '../../isa/target.js';
import type { Module } from '../ir/module.js';
import type { Reporter } from '../support/diagnostics.js';
import { sourceBytes } from '../support/source-text.js';
import { descriptorOf } from '../targets/index.js';
import { Context } from './module/context.js';
import { debugOrigins } from './module/debug-locations.js';
import { Definitions } from './module/definitions.js';
import { checkModule } from './module/module-checks.js';
import { attempt, featureLists, ownTarget } from './module/own-target.js';
import { Processors } from './module/processors.js';
import { Lexer } from './syntax/lexer.js';
import { Outline } from './syntax/outline.js';
import { Source } from './syntax/source.js';
import { DataLayout } from './values/data-layout.js';

/**
 * The reader of textual LLVM IR. `syntax/` lexes the file and outlines it, `module/` makes its
 * items, `body/` translates each function in one pass, and `values/` says what LLVM's types and
 * operations are in terms of ours. `meanings/` says what becomes of each attribute and flag.
 */

export interface LlvmOptions {
  /** The name that diagnostics give. */
  readonly file?: string;
  /** Defaults to the file's own: see `llvmTarget`. */
  readonly target?: Target;
  /** Takes a warning for each kind of hardening or profiling that is not applied. */
  readonly onWarning?: Reporter;
}

const UNNAMED = '<llvm>';

/** Translates a `.ll` file. Throws a `SwageError` with the faults that it finds. */
export function readLlvm(source: string | Uint8Array, options: LlvmOptions = {}): Module {
  const lexer = lexerFor(source, options.file ?? UNNAMED);
  const outline = new Outline(lexer).read();
  const [target, own] = chooseTarget(lexer, outline, options.target);
  const processors = new Processors(target, own, featureLists(lexer, outline));
  const layout = readLayout(lexer, outline, target);
  const context = new Context(lexer, outline, processors, layout, options.onWarning);
  checkModule(context);
  new Definitions(context).read();
  context.module.sources.locate = (offset) => lexer.source.position(offset);
  context.module.sources.originOf = debugOrigins(lexer, outline);
  return context.module;
}

/** The file's `target triple`, as it is written, and on RISC-V its ABI and features. */
export function llvmTarget(source: string | Uint8Array, file = UNNAMED): TargetOptions | undefined {
  const lexer = lexerFor(source, file);
  return ownTarget(lexer, new Outline(lexer));
}

function lexerFor(source: string | Uint8Array, file: string): Lexer {
  return new Lexer(new Source(sourceBytes(source, file), file));
}

/** Gives the file's own target too, if Swage has that. */
function chooseTarget(lexer: Lexer, outline: Outline, wanted?: Target): [Target, Target?] {
  const { triple } = outline;
  const options = ownTarget(lexer, outline);
  if (!triple || !options) {
    return [wanted ?? lexer.fail('unknown-target', 'the file has no triple; name a target', 0)];
  }
  if (wanted && options.abi && wanted.abi !== options.abi) {
    const cause = `the file has the ABI ${options.abi} built in`;
    const fix = `use that, or make the file again for ${wanted.abi}`;
    lexer.fail('target-mismatch', `${cause}; ${fix}`, triple.start);
  }
  const own = attempt(() => resolveTarget(options));
  if (own instanceof TargetError) {
    return [wanted ?? lexer.fail('unknown-target', own.message, triple.start)];
  }
  if (wanted && wanted.architecture !== own.architecture) {
    const cause = `the file has the C ABI of ${own.triple} built in`;
    lexer.fail('target-mismatch', `${cause}; make it again for ${wanted.triple}`, triple.start);
  }
  return [wanted ?? own, own];
}

function readLayout(lexer: Lexer, { dataLayout }: Outline, target: Target): DataLayout {
  const bits = 8 * target.pointerBytes;
  const layout = new DataLayout(
    dataLayout?.text || `p:${bits}-${descriptorOf(target).llvm.dataLayout}`,
  );
  const isAlien = layout.isBigEndian || layout.pointerBytes !== target.pointerBytes;
  if (isAlien || layout.unsupported !== undefined) {
    const cause = isAlien
      ? `the data layout is not little-endian with ${bits}-bit pointers`
      : `'${layout.unsupported}' in the data layout is not supported`;
    lexer.fail(
      'target-mismatch',
      `${cause}; make it again for ${target.triple}`,
      dataLayout?.start,
    );
  }
  return layout;
}
