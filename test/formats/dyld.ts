import { resolveTarget } from '../../isa/target.js';
import { UNICORN } from '../../src/run/engines/unicorn.js';
import { alignUp } from '../../src/support/bits.js';

/** Does dyld's job under Unicorn, from what LLVM's tools say of the linked files. */

const PAGE = 1 << 14;
const rowsIn = (text, pattern) => [...text.matchAll(pattern)].map((match) => match.slice(1));

export class Process {
  readonly executor;
  readonly images = [];

  constructor(
    private readonly workspace,
    triple,
  ) {
    const target = resolveTarget({ triple });
    this.executor = UNICORN.start({ target, features: target.features }, {});
  }

  /** Maps the files, binds each name to the first of them that exports it, and starts the last first. */
  load(...names) {
    this.images.push(...names.map((name) => this.map(name)));
    for (const image of this.images) this.fixUp(image);
    for (const image of this.images.toReversed()) {
      for (const offset of image.initializers) this.run(image.base + BigInt(offset));
    }
  }

  addressOf(name) {
    return this.images.find(({ exports }) => exports.has(name))?.exports.get(name);
  }

  /** Calls a function that takes a pointer to `words`, and gives them back as it leaves them. */
  run(address, words = new BigInt64Array(1)) {
    this.executor.entry(address, new Uint8Array(words.buffer))();
    return words;
  }

  private map(name) {
    const { executor } = this;
    const { tool, read } = this.workspace;
    const file = read(name);
    const headers = tool('llvm-objdump-19', '--macho', '--private-headers', '--exports-trie', name);
    const segments = rowsIn(
      headers,
      /vmaddr (\w+)\s+vmsize (\w+)\s+fileoff (\d+)\s+filesize (\d+)\s+maxprot \S+\s+initprot (r..)/g,
    );
    const origin = BigInt(segments[0][0]);
    const [lastAddress, lastSize] = segments.at(-1);
    const size = alignUp(Number(BigInt(lastAddress) - origin) + Number(lastSize), PAGE);
    const base = executor.map(size);
    const slide = base - origin;
    for (const [address, length, start, count, access] of segments) {
      executor.write(BigInt(address) + slide, file.subarray(+start, +start + +count));
      if (access === 'r-x') executor.protect(BigInt(address) + slide, Number(length), 'execute');
    }
    const exports = new Map(
      rowsIn(headers, /^(0x\w+) {2}(\S+)/gm).map(([at, symbol]) => [symbol, BigInt(at) + slide]),
    );
    const [[length, start] = [0, 0]] = rowsIn(
      headers,
      /__init_offsets[\s\S]*?size (\w+)\s+offset (\d+)/g,
    );
    const initializers = Array.from({ length: length / 4 }, (_, at) =>
      file.readUInt32LE(+start + 4 * at),
    );
    return { name, base, slide, exports, initializers };
  }

  private fixUp({ name, slide }) {
    const fixUps = this.workspace.tool('llvm-objdump-19', '--macho', '--dyld-info', name);
    const write = (at, value) =>
      this.executor.write(BigInt(at) + slide, new Uint8Array(BigUint64Array.of(value).buffer));
    for (const [at, to] of rowsIn(fixUps, /(0x\w+) +0x\w+ +rebase +(0x\w+)/g)) {
      write(at, BigInt(to) + slide);
    }
    const binds = rowsIn(fixUps, /(0x\w+) +0x\w+ +bind +(0x\w+) +\S+ +(\S+)( \(weak import\))?/g);
    for (const [at, addend, symbol, isWeak] of binds) {
      const address = this.addressOf(symbol) ?? (isWeak ? 0n : undefined);
      if (address === undefined) throw new Error(`${name} needs ${symbol}`);
      write(at, address + BigInt(addend));
    }
  }
}
