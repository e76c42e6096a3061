import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { inScratchDirectory, swage } from '../cli/support.js';

inScratchDirectory({
  'main.ir': 'declare func @twice(f32x8) -> f32x8',
  'twice.ir': 'export func @twice(%v: f32x8) -> f32x8 features(avx) {\nentry:\nret %v\n}',
});

const LINUX = ['--target', 'x86_64-linux-gnu'];
const SIGNATURE = '(i32, struct { f32, f32, i8 }, f32x8) -> f64';

describe('abi', () => {
  test('prints each piece with its rule, and warns', async () => {
    const { status, output, errors } = await swage(['abi', SIGNATURE, ...LINUX]);
    expect(status).toBe(0);
    expect(output).toMatch(
      /^argument 2 +struct \{ f32, f32, i8 \} +xmm0: bytes 0-7 +Each eightbyte.*\n +rsi: byte 8$/m,
    );
    expect(errors).toMatch(/^swage: warning\[compilers-disagree\].*enable avx/);
  });

  test('sets two feature sets or targets side by side', async () => {
    const features = await swage(['abi', SIGNATURE, ...LINUX, '--vs-features', '+avx']);
    expect(features.output.match(/.*\*$/gm)?.[0]).toMatch(/^argument 3 +f32x8 +sp\+0: .* ymm1: /);
    const targets = await swage([
      'abi',
      SIGNATURE,
      ...LINUX,
      '--features',
      '+avx',
      '--vs-target',
      'aarch64-linux-gnu',
    ]);
    expect(targets.output).toMatch(/^argument 3 .* ymm1: bytes 0-31 +x3: address of a copy +\*$/m);
  });

  test('prints JSON', async () => {
    const { output } = await swage([
      'abi',
      '(ptr, ... f64)',
      '--target',
      'x86_64-windows-gnu',
      '--json',
    ]);
    const { abi, params, stackBytes } = JSON.parse(output);
    expect([abi, stackBytes]).toEqual(['win64', 32]);
    expect(params[1].pieces.map(({ location }) => location.register.name)).toEqual(['xmm1', 'rdx']);
  });

  test.each([
    ['(i32, strcut { f32 })', /1:7: error\[unknown-type\].*\n.*\n {8}\^/],
    ['(i8)', /write 'i8 sext' or 'i8 zext'/],
    ['(ptr, ... f32)', /C passes no f32 after the dots/],
    ['() -> f32xN', /size depends on the CPU/],
    ['(i32) i32', /not an attribute/],
    [`(${'struct { '.repeat(5000)}`, /too-large/],
  ])('refuses bad text %#', async (text, message) => {
    expect(await swage(['abi', text, ...LINUX])).toEqual({
      status: 1,
      output: '',
      errors: expect.stringMatching(message),
    });
  });
});

test('check shows both placements', async () => {
  const { status, errors } = await swage(['check', 'main.ir', 'twice.ir', ...LINUX]);
  expect(status).toBe(1);
  expect(errors).toMatch(
    /main\.ir:1.*twice\.ir:1 .*placed \(ymm0\) -> ymm0.*placed \(sp\+0\) -> \*rdi/,
  );
});

describe('conform', () => {
  test('shows its progress, a matrix and where the compilers disagree', async () => {
    const words = ['conform', ...LINUX, '--cc', 'clang-19', '--cc', 'gcc', '--count', '2'];
    const { status, output, errors } = await swage([...words, '--signature', '() -> f32x8']);
    expect([status, errors]).toEqual([0, 'x86_64-linux-gnu (sysv64): 0 of 3\n']);
    expect(output).toMatch(/^x86_64-linux-gnu +sysv64 +3 pass +2 pass, 1 differ +3 pass$/m);
    expect(output).toMatch(/gcc and clang disagree on 32-byte.*\n.*for example \(\) -> f32x8/);
  });

  test('shrinks a failure, and gives a command that repeats it', async () => {
    const words = [
      'conform',
      ...LINUX,
      '--cc',
      'gcc -fpcc-struct-return',
      '--count',
      '10',
      '--seed',
      '5',
    ];
    const first = await swage(words);
    expect(first.status).toBe(1);
    const [failure, command] =
      /FAIL on .*\n +in \(\) -> (?:struct|union) \{ i32 \}\n.*with: swage (.*)/.exec(
        first.output,
      ) ?? [first.output];
    const again = execFileSync('sh', ['-c', `printf '%s\\n' ${command}`], { encoding: 'utf8' });
    expect((await swage(again.trim().split('\n'))).output).toContain(failure);
  });

  test.each([
    ['echo "internal compiler error" >&2; exit 4', 'internal compiler error'],
    ['kill -KILL $$', 'it ended with SIGKILL'],
  ])(
    'reports the signatures on which the compiler does %s, and runs the rest',
    async (crash, said) => {
      const script = `#!/bin/sh\nif grep -qs 'short T' c.c; then ${crash}; fi\nexec gcc "$@"\n`;
      writeFileSync('fragile-cc', script, { mode: 0o755 });
      const signatures = ['(i32)', '(i16 sext)', '(f64) -> i64', '(ptr)', '() -> struct { i16 }'];
      const words = signatures.flatMap((signature) => ['--signature', signature]);
      const { status, output } = await swage([
        'conform',
        ...LINUX,
        '--cc',
        './fragile-cc',
        ...words,
      ]);
      expect(output).toMatch(/ 5 pass +3 pass, 2 not compiled$/m);
      expect(output).toContain(
        `\n  on (i16 sext)\n  on () -> struct { i16 }\nOn the first, it said:\n${said}\n`,
      );
      expect(status).toBe(0);
    },
  );

  test.each([
    [['--count', 'many'], 2, '--count cannot be'],
    [['--cc', 'no-such-cc'], 1, 'there is no no-such-cc'],
    [['--cc', 'aarch64-linux-gnu-gcc'], 1, 'compiles for none of these targets'],
    [['--cc', 'gcc -fno-such-flag', '--count', '1'], 1, '-fno-such-flag'],
    [['--signature', '(struct { [99999 x i8] })'], 1, 'too-large'],
    [['--signature', '(f32x8) features(avx)'], 1, 'from the target'],
  ])('refuses %s', async (words, status, text) => {
    expect(await swage(['conform', ...LINUX, ...words])).toEqual({
      status,
      output: '',
      errors: expect.stringContaining(text),
    });
  });
});
