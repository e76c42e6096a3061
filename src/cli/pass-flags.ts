import type { CompileOptions, PassTime } from '../pipeline/options.js';
import type { Arguments, Flag } from './command.js';
import { formatTable } from './table.js';
import { harmless, type Terminal } from './terminal.js';

/** The flags that show the compiler's own work. What they print goes to standard error. */

export const PASS_FLAGS: readonly Flag[] = [
  { name: 'time-passes', help: 'tell how long each pass took' },
  {
    name: 'print-after',
    value: 'PASS',
    joiner: ',',
    help: 'print each function after PASS, or all',
  },
  { name: 'disable-pass', value: 'PASS', joiner: ',', help: 'leave PASS out' },
];

function formatTimes(times: readonly PassTime[]): string {
  const total = times.reduce((sum, { milliseconds }) => sum + milliseconds, 0);
  const row = (pass: string, runs: string, time: number): string[] => [
    pass,
    runs.padStart(6),
    time.toFixed(2).padStart(9),
    `${(total && (100 * time) / total).toFixed(1)}%`.padStart(6),
  ];
  return formatTable([
    ['pass', '  runs', '       ms', ' share'],
    ...times.map(({ pass, runs, milliseconds }) => row(pass, String(runs), milliseconds)),
    row('total', '', total),
  ]);
}

export function passOptions({ flags }: Arguments, { streams }: Terminal): CompileOptions {
  const write = (text: string): unknown => streams.errors.write(harmless(text));
  return {
    disablePasses: flags['disable-pass']?.split(','),
    printAfter: flags['print-after']?.split(','),
    onDump: ({ pass, text }) => write(`; after ${pass}\n${text}\n`),
    onPassTimes: flags['time-passes'] === undefined ? undefined : (all) => write(formatTimes(all)),
  };
}
