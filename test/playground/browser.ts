import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { buildPlayground } from '../../tools/playground/build.js';
import { serve } from '../../tools/playground/serve.js';

/** With these, the browser asks nothing of the network on its own account. */
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

function findChromium() {
  const found = process.env.PATH.split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
    .find(existsSync);
  if (!found) throw new Error('there is no chromium on PATH; run scripts/install-tools');
  return found;
}

/** Builds and serves the playground, and gives a browser tab that has not been there yet. */
export async function startPlayground() {
  const executablePath = findChromium();
  const directory = mkdtempSync(join(tmpdir(), 'swage-playground-'));
  await buildPlayground(directory);
  const site = await serve(directory, 0);
  rmSync(directory, { recursive: true });
  const browser = await chromium.launch({ executablePath, args: FLAGS, timeout: 0 });
  const page = await browser.newPage({ viewport: { width: 1440, height: 860 } });
  page.setDefaultTimeout(120_000);
  const stop = () => browser.close().finally(site.close);
  return { page, url: site.url, stop };
}
