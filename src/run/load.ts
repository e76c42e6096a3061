import type { FunctionItem } from '../ir/items.js';
import type { Module } from '../ir/module.js';
import { compareModules } from '../ir/verifier/across-modules.js';
import { verify } from '../ir/verifier.js';
import type { ObjectSymbol } from '../object/object-code.js';
import { generateCode } from '../pipeline/compile.js';
import { alert, fail, SwageError } from '../support/diagnostics.js';
import type { BaseProgram } from './base-program.js';
import { Imports } from './callbacks.js';
import { chooseEngine } from './choose-engine.js';
import { CompiledProgram, type Parts, type Unit } from './compiled-program.js';
import { constructorsOf } from './constructors.js';
import type { Engine } from './engine.js';
import { interpret } from './interpreter-engine.js';
import type { LoadOptions, Program, RunOptions } from './program.js';
import { addThunks } from './thunks.js';

/** Longer limits overflow the emulators' counters. */
const LONGEST_TIME_LIMIT = 1e7;
const THREAD_STARTERS = ['pthread_create', 'thrd_create'];
const VECTOR_LENGTHS = [128, 256, 512, 1024, 2048];

/** What differs between the ways to load machine code. */
export interface Loader {
  engine(modules: readonly Module[], needsGate: boolean): Engine;
  /** Constructors get one in any case. */
  needsThunk(item: FunctionItem): boolean;
  create(parts: Parts): BaseProgram;
}

export function checkModules(input: Module | readonly Module[], options: RunOptions): Module[] {
  const modules: Module[] = Array.isArray(input) ? Array.from(input) : [input as Module];
  if (modules.length === 0) fail('bad-argument', 'there is nothing to load; give a module');
  for (const module of modules) verify(module, options.onWarning);
  const clashes = modules.length > 1 ? compareModules(modules) : [];
  if (clashes.length > 0) throw new SwageError(clashes);
  return modules;
}

function checkEmulation({ timeLimit = 1, vectorLength }: LoadOptions): void {
  if (!(timeLimit > 0 && timeLimit <= LONGEST_TIME_LIMIT)) {
    fail(
      'bad-argument',
      `${timeLimit} is no time limit; give above 0 and up to ${LONGEST_TIME_LIMIT} seconds`,
    );
  }
  if (vectorLength !== undefined && !VECTOR_LENGTHS.includes(vectorLength)) {
    fail('bad-argument', `${vectorLength} is no vector length; give ${VECTOR_LENGTHS.join(', ')}`);
  }
}

/**
 * Compiles a module, or links several, and loads the code into any engine. It changes no module.
 * Unless `loader` says otherwise, `call` then reaches every function, as `swage run` needs.
 */
export function load(
  input: Module | readonly Module[],
  options: LoadOptions = {},
  loader: Partial<Loader> = {},
): Program {
  const modules = checkModules(input, options);
  checkEmulation(options);
  if (options.engine !== 'interpreter') {
    return loadCompiled(modules, options, {
      engine: (_, needsGate) => chooseEngine(modules, { ...options, needsGate }),
      needsThunk: () => true,
      create: (parts) => new CompiledProgram(parts),
      ...loader,
    });
  }
  if (modules.length > 1 || new Imports(modules, options.imports).hasCallbacks) {
    const cause = 'the interpreter runs one module, and calls no JavaScript';
    fail('no-engine', `${cause}; let Swage choose the engine`);
  }
  if (options.countInstructions || options.trace) {
    const message = 'the interpreter neither counts nor traces instructions; use Unicorn';
    alert({ severity: 'warning', code: 'ignored-argument', message }, options.onWarning);
  }
  const { vectorLength: nativeBits, print } = options;
  return started(interpret(modules[0], { nativeBits, ...(print && { print }) }), modules);
}

function started(program: BaseProgram, modules: readonly Module[]): Program {
  try {
    for (const { module, item } of constructorsOf(modules)) {
      // A C library would pass `argc`, `argv` and `envp`.
      const args = item.signature.params.map(() => 0);
      program.callWithin(module, item.name, args);
    }
    return program;
  } catch (error) {
    program.dispose();
    throw error;
  }
}

/** A loaded program has one copy of each thread-local variable. */
function refuseThreads(symbols: readonly ObjectSymbol[]): void {
  const variable = symbols.find(({ isThreadLocal }) => isThreadLocal);
  const starter = variable && symbols.find(({ name }) => THREAD_STARTERS.includes(name));
  if (!starter) return;
  const cause = `the threads of ${starter.name} would share the thread_local @${variable.name}`;
  fail('thread-local', `${cause}; write an object file and link that`);
}

export function loadCompiled(
  modules: readonly Module[],
  options: LoadOptions,
  loader: Loader,
): Program {
  const { target } = modules[0];
  const imports = new Imports(modules, options.imports);
  const engine = loader.engine(modules, imports.hasCallbacks);
  // An emulator plays the CPU that the target describes.
  const cpu = target.features.with((engine.name === 'native' && engine.features(target)) || []);
  const constructors = new Set(constructorsOf(modules).map(({ item }) => item));
  const wanted = (item: FunctionItem): boolean => loader.needsThunk(item) || constructors.has(item);
  const units = modules.map((module, index): Unit => {
    const extended = module.fork();
    const thunks = addThunks(extended, engine.convention?.(target), index, wanted);
    const code = generateCode(extended, { ...options, cpu, hasOneThread: true });
    return { module, thunks, code };
  });
  refuseThreads(units.flatMap(({ code }) => code.symbols));
  const features = units.reduce((all, { code }) => all.with(code.features.names), target.features);
  const executor = engine.start({ target, features }, options);
  let program: BaseProgram;
  try {
    program = loader.create({ engine: engine.name, executor, units, imports });
  } catch (error) {
    executor.dispose();
    throw error;
  }
  return started(program, modules);
}
