import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { cached, run } from './tools.js';

/** Runs Windows programs. Wine's prefix takes a while to make, so it is kept in `.cache/`. */

/** Wine must neither fetch .NET or a browser, nor add menus to the desktop, nor open a debugger. */
const DISABLED = 'mscoree,mshtml,winemenubuilder.exe,winedbg.exe=';
const TIME_LIMIT_MS = 280_000;

export class Wine {
  private readonly env: NodeJS.ProcessEnv;

  private constructor(prefix: string) {
    const settings = { WINEPREFIX: prefix, WINEDEBUG: '-all', WINEDLLOVERRIDES: DISABLED };
    this.env = { ...process.env, ...settings, DISPLAY: '' };
  }

  static async open(): Promise<Wine> {
    const prefix = await cached('wine', [await run(['wine', '--version'])], async (folder) => {
      const wine = new Wine(folder);
      const { status } = wine.spawn(['wine', 'wineboot', '--init']);
      wine.close();
      if (status !== 0) throw new Error(`wineboot ended with ${status}`);
    });
    return new Wine(prefix);
  }

  /** Gives what the program prints. Wine's services outlive it, and would keep a pipe open. */
  run(program: string, ...args: string[]): string {
    const log = `${program}.log`;
    const output = openSync(log, 'w');
    const { status } = this.spawn(['wine', program, ...args], output, dirname(program));
    closeSync(output);
    const text = readFileSync(log, 'utf8').replaceAll('\r\n', '\n');
    if (status !== 0) throw new Error(`${program} ended with ${status}\n${text}`);
    return text;
  }

  /** Waits for the server, which stops a few seconds after the last program. */
  close(): void {
    this.spawn(['wineserver', '--wait']);
  }

  private spawn(
    [command, ...args]: readonly string[],
    output: number | 'ignore' = 'ignore',
    cwd?: string,
  ): { readonly status: number | null } {
    const { env } = this;
    const timeout = TIME_LIMIT_MS;
    return spawnSync(command, args, { env, cwd, timeout, stdio: ['ignore', output, output] });
  }
}
