import { availableParallelism } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const ROOT = dirname(fileURLToPath(import.meta.url));

/**
 * Tests import the source, and get what `tsc` has made of it. With its enums inlined and its
 * imports direct it runs twice as fast as Vitest's own transform. `swage` is the bundle that ships.
 */
const builtCode = {
  name: 'built-code',
  enforce: 'pre' as const,
  resolveId(source: string, importer: string | undefined) {
    if (!importer || !source.startsWith('.')) return null;
    const path = relative(ROOT, resolve(dirname(importer), source));
    return /^(abi|bench|examples|isa|src|tools)\/.*\.js$/.test(path)
      ? join(ROOT, 'dist', path)
      : null;
  },
};

/** This replaces one of the compiler's modules, which takes Vitest's own transform. */
const MOCKING = ['test/legalise/operations.test.ts'];

// Generated code runs inside the worker, and a process contains a crash where a thread cannot.
const common = { pool: 'forks', testTimeout: 300_000, hookTimeout: 300_000 };

export default defineConfig({
  test: {
    globalSetup: 'test/support/build.ts',
    maxWorkers: availableParallelism(),
    projects: [
      {
        plugins: [builtCode],
        test: {
          ...common,
          name: 'built',
          include: ['test/**/*.test.ts'],
          exclude: MOCKING,
          server: { deps: { external: [/\/dist\//] } },
        },
      },
      { test: { ...common, name: 'source', include: MOCKING } },
    ],
  },
});
