import { execFileSync, spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { AARCH64_FEATURES as TABLE } from '../../isa/aarch64/features.js';
import { FeatureSet, findFeature } from '../../isa/features.js';

const closure = (names: readonly string[]) => FeatureSet.of(TABLE, names).names;

test('each CPU has the features that change our code where clang-19 gives it them', () => {
  const cpus = Object.keys(TABLE.cpus);
  const input = cpus.map((cpu, n) => `__attribute__((target("cpu=${cpu}"))) void f${n}() {}`);
  const options = ['--target=aarch64-linux-gnu', '-Werror', '-S', '-emit-llvm', '-xc', '-', '-o-'];
  const module = String(execFileSync('clang-19', options, { input: input.join('\n') }));
  const matters = (name: string) => ['neon', 'lse', 'dotprod', 'paca', 'bti'].includes(name);
  cpus.forEach((cpu, n) => {
    const group = new RegExp(`@f${n}\\(\\) (#\\d+)`).exec(module)?.[1];
    const list = new RegExp(`attributes ${group} .*"target-features"="(.*?)"`).exec(module)?.[1];
    const theirs = list?.match(/(?<=\+)[^,]+/g)?.flatMap((name) => findFeature(TABLE, name) ?? []);
    expect(closure(TABLE.cpus[cpu]).filter(matters), cpu).toEqual(
      closure(theirs ?? []).filter(matters),
    );
  });
});

// The table follows this release; others differ in which features exist and what they imply.
const hasRustc = String(spawnSync('rustc', ['--version']).stdout).startsWith('rustc 1.95.');

describe.skipIf(!hasRustc)('rustc 1.95, where installed', () => {
  function rustc(...args: string[]) {
    const env = { ...process.env, RUSTC_BOOTSTRAP: '1' };
    const target = '--target=aarch64-unknown-none';
    return execFileSync('rustc', [target, ...args], { env, encoding: 'utf8', stdio: 'pipe' });
  }

  test('has the same features', () => {
    const [own] = rustc('--print=target-features').split('Code-generation features');
    const names = (own.match(/(?<=^ {4})\S+/gm) ?? []).filter((name) => name !== 'crt-static');
    // rustc passes the switches on to LLVM, and does not list them.
    expect(Object.keys(TABLE.implies).sort()).toEqual([...names, ...TABLE.switches].sort());
  });

  test('gives each CPU the same features', () => {
    for (const [cpu, features] of Object.entries(TABLE.cpus)) {
      const theirs = rustc('--print=cfg', `-Ctarget-cpu=${cpu}`).match(/(?<=feature=")[^"]+/g);
      expect(closure(features), cpu).toEqual(
        theirs?.filter((name) => name !== 'outline-atomics').sort(),
      );
    }
  });
});
