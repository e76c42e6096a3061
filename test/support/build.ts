import { execFileSync } from 'node:child_process';

/** Brings `dist/` up to date before any test runs. `scripts/test` checks the types. */
export default function build() {
  execFileSync('npx', ['tsc', '--noCheck', '--declaration', 'false'], { stdio: 'inherit' });
  execFileSync(process.execPath, ['dist/tools/bundle/main.js'], { stdio: 'inherit' });
}
