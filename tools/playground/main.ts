import { parseArgs } from 'node:util';
import { buildPlayground } from './build.js';
import { serve } from './serve.js';

const DIRECTORY = 'dist/playground';

const HELP = `Builds the playground in ${DIRECTORY}, and serves it to this machine.

  --port N        8123 by default; 0 takes any that is free
  --build-only    does not serve it

Example: npm run playground -- --port 9000`;

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: {
      port: { type: 'string', default: '8123' },
      'build-only': { type: 'boolean' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (values.help) return console.log(HELP);
  if (!/^\d+$/.test(values.port) || Number(values.port) > 0xffff) {
    throw new Error(`--port cannot be '${values.port}'; give a number up to 65535`);
  }
  await buildPlayground(DIRECTORY);
  if (values['build-only']) return console.log(`The playground is in ${DIRECTORY}.`);
  const { url } = await serve(DIRECTORY, Number(values.port));
  console.log(`The playground is at ${url} until you press Ctrl-C.`);
}

await main().catch(({ code, message }: NodeJS.ErrnoException) => {
  const fix = code === 'EADDRINUSE' ? '; try: npm run playground -- --port 0' : '';
  console.error(`playground: ${message}${fix}`);
  process.exitCode = 1;
});
