import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';

const LOOPBACK = '127.0.0.1';

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.wasm': 'application/wasm',
};

export interface Site {
  readonly url: string;
  close(): void;
}

/**
 * Serves the files of `directory` to this machine alone, on any free port if `port` is 0. They are
 * read beforehand, so no request reaches the file system.
 */
export async function serve(directory: string, port: number): Promise<Site> {
  const files = new Map(
    readdirSync(directory).map((name) => [name, readFileSync(join(directory, name))]),
  );
  const server = createServer(({ url = '/' }, response) => {
    const name = url.split('?')[0].slice(1) || 'index.html';
    const body = files.get(name);
    const type = (body && CONTENT_TYPES[extname(name)]) ?? 'text/plain';
    response.writeHead(body ? 200 : 404, { 'content-type': type, 'cache-control': 'no-cache' });
    response.end(body ?? 'Not found\n');
  });
  await once(server.listen(port, LOOPBACK), 'listening');
  const address = server.address() as AddressInfo;
  return { url: `http://${address.address}:${address.port}/`, close: () => server.close() };
}
