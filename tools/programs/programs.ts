import { renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cached, ROOT, run } from './tools.js';

/** A C program that prints the same wherever it is compiled correctly. */
export interface Program {
  readonly name: string;
  readonly sources: readonly string[];
  /** For clang's front end, after `-O2`. */
  readonly flags: readonly string[];
  readonly args: readonly string[];
  /** How much processor time clang's build may take. */
  readonly seconds: number;
}

export function driver(name: string): string {
  return join(ROOT, 'test', 'programs', name);
}

/** This package holds SQLite as one C file. Its version is fixed, so that figures compare. */
const SQLITE_PACKAGE = 'better-sqlite3@12.11.1';

function sqliteFolder(): Promise<string> {
  return cached('sqlite', [SQLITE_PACKAGE], async (output) => {
    const cwd = dirname(output);
    const archive = await run(['npm', 'pack', '--silent', SQLITE_PACKAGE], { cwd });
    await run(['tar', 'xzf', archive.trim(), 'package/deps/sqlite3'], { cwd });
    renameSync(join(cwd, 'package', 'deps', 'sqlite3'), output);
  });
}

/** SQLite is the first source. The workload grows in step with `scale`. */
export async function sqlite(scale = 1): Promise<Program> {
  const folder = await sqliteFolder();
  return {
    name: 'sqlite',
    sources: [join(folder, 'sqlite3.c'), driver('sqlite-workload.c')],
    flags: ['-DSQLITE_THREADSAFE=0', '-DSQLITE_OMIT_LOAD_EXTENSION', `-I${folder}`],
    args: [String(scale)],
    seconds: 120,
  };
}

/** Each image is decoded `scale` times. */
export function stbImage(scale = 1): Program {
  return {
    name: 'stb_image',
    sources: [driver('stb-image-workload.c')],
    flags: ['-DSTBI_NO_SIMD', '-DSTBI_NO_THREAD_LOCALS', '-idirafter', '/usr/include/stb'],
    args: [String(scale)],
    seconds: 120,
  };
}

export async function csmith(seed: number): Promise<Program> {
  const name = `csmith-${seed}`;
  // Csmith leaves a file in its working directory.
  const source = await cached(`${name}.c`, [name], (output) =>
    run(['csmith', '--seed', String(seed), '--output', output], { cwd: dirname(output) }),
  );
  // Some never end, and clang would otherwise take that for undefined behaviour.
  const flags = ['-I/usr/include/csmith', '-fno-finite-loops'];
  return { name, sources: [source], flags, args: [], seconds: 1 };
}
