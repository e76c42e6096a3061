import { isatty } from 'node:tty';
import { runCommandLine } from './command-line.js';
import { writeStandardOutput } from './output.js';
import { favourShortRuns } from './warm-up.js';

// There is nowhere left to report this.
process.stderr.on('error', () => {});

// Node's stream knows how to show Unicode on a Windows console.
const output = isatty(1) ? process.stdout : { write: writeStandardOutput };
const streams = { input: () => process.stdin, output, errors: process.stderr };
favourShortRuns();
runCommandLine(process.argv.slice(2), streams).then((status) => {
  process.exitCode = status;
});
