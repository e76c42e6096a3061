import { accessSync, constants, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

/** The steps of V8's optimiser that cost a short run more than they give back. */
const LEANER_OPTIMISER: readonly string[] = [
  '--max-inlined-bytecode-size-cumulative=250',
  '--no-turbo-inline-array-builtins',
  '--no-turbo-loop-peeling',
  '--no-turbo-move-optimization',
  '--no-turbo-store-elimination',
];
/** Node 24's. A later V8 may lack one of the flags, and would print an error for it. */
const NEWEST_KNOWN_V8 = 13;

/**
 * A compile is over in seconds, and V8 spends about as long optimising the compiler, so it is told to
 * do less. Node's own modules lose their cached bytecode from then on, so those come first. The
 * library never does this to its host.
 */
export function favourShortRuns(): void {
  if (Number.parseInt(process.versions.v8, 10) > NEWEST_KNOWN_V8) return;
  for (const flag of LEANER_OPTIMISER) setFlagsFromString(flag);
}

/** The script in `filename`, whose bytecode is kept beside it if that folder can be written to. */
export function loadScript(filename: string): Script {
  const source = readFileSync(filename, 'utf8');
  const cache = `${filename}.${process.versions.v8}-${process.arch}.cache`;
  try {
    // V8 refuses a cache that was made under other flags, and then compiles the source.
    return new Script(source, { filename, cachedData: readFileSync(cache) });
  } catch {
    return compileAndCache(source, filename, cache);
  }
}

function compileAndCache(source: string, filename: string, cache: string): Script {
  const temporary = `${cache}.${process.pid}.cache`;
  try {
    accessSync(dirname(cache), constants.W_OK);
  } catch {
    return new Script(source, { filename });
  }
  // A cache holds only the functions that have been compiled, so this compiles them all.
  setFlagsFromString('--no-lazy');
  const script = new Script(source, { filename });
  setFlagsFromString('--lazy');
  try {
    writeFileSync(temporary, script.createCachedData());
    renameSync(temporary, cache);
  } catch {
    rmSync(temporary, { force: true });
  }
  return script;
}
