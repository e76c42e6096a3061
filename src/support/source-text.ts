import { latin1 } from './bits.js';
import { fail } from './diagnostics.js';
import { LIMITS } from './limits.js';

/** Takes a file however an editor or a shell has saved it, and names one that is not IR at all. */

/** How much of a file is enough to tell what it is. */
const SAMPLE_SIZE = 8192;

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
/** DOS tools end a file with it. */
const CONTROL_Z = 0x1a;

const FROM_C = 'clang -O2 -S -emit-llvm FILE.c';
const FROM_SOURCE = `make a .ll of its source with: ${FROM_C}`;

interface WrongKind {
  /** Matches the start of such a file, as Latin-1. */
  readonly contents?: RegExp;
  readonly name?: RegExp;
  readonly advice: string;
}

/** By their first bytes, as Latin-1. */
const BINARY_KINDS: readonly (readonly [magic: readonly string[], advice: string])[] = [
  [
    ['BC\xc0\xde', '\xde\xc0\x17\x0b'],
    'is LLVM bitcode; make a .ll of it with: llvm-dis FILE.bc -o FILE.ll',
  ],
  [['\x7fELF'], `is an ELF object file or program; ${FROM_SOURCE}`],
  [['\xcf\xfa\xed\xfe', '\xca\xfe\xba\xbe'], `is a Mach-O object file or program; ${FROM_SOURCE}`],
  [['\x64\x86', '\x64\xaa', 'MZ\x90', 'MZx'], `is a COFF object file or program; ${FROM_SOURCE}`],
  [['!<arch>'], `is a library of object files; ${FROM_SOURCE}`],
  [['\0asm'], `is WebAssembly; ${FROM_SOURCE}`],
  [['\x1f\x8b', 'PK\x03\x04'], 'is compressed; unpack it first'],
  [['\xff\xfe\0\0', '\0\0\xfe\xff'], 'is in UTF-32; save it as UTF-8'],
];

const TEXT_KINDS: readonly WrongKind[] = [
  { contents: /\0/, advice: 'is not text; give a .ir or .ll file' },
  {
    name: /\.s$/i,
    contents: /^[ \t]+\.(text$|file\s+"|globl\s+[\w.$]+(\s|$))/m,
    advice: `is assembly; ${FROM_SOURCE}`,
  },
  {
    name: /\.(c|h|i|cc|cpp|cxx)$/i,
    contents: /^(#\s*(include|define|if|pragma)|(static|int|void|typedef) [\w *]+[(;={])/m,
    advice: `is C or C++ source; make a .ll of it with: ${FROM_C}`,
  },
  {
    name: /\.rs$/i,
    advice: 'is Rust source; make a .ll of it with: rustc -O --emit=llvm-ir FILE.rs',
  },
];

const LOOKS_LIKE_LLVM = /^(; ModuleID|source_filename|target (triple|datalayout)|define .*@)/m;

function startOf(bytes: Uint8Array): string {
  return latin1(bytes.subarray(0, SAMPLE_SIZE));
}

export function checkFileSize(file: string, bytes: number): void {
  if (bytes <= LIMITS.fileBytes) return;
  fail('too-large', `${file} is over ${LIMITS.fileBytes / 1e6} MB; split it into several files`);
}

/** Both languages start with ASCII, so a zero byte gives away UTF-16 that has no mark. */
function toUtf8(bytes: Uint8Array, start: string): Uint8Array {
  const isLittle = /^(\xff\xfe|([^\0]\0){2})/.test(start);
  if (!isLittle && !/^(\xfe\xff|(\0[^\0]){2})/.test(start)) return bytes;
  const units = bytes.subarray(0, bytes.length & ~1);
  const text = new TextDecoder(isLittle ? 'utf-16le' : 'utf-16be').decode(units);
  return new TextEncoder().encode(text);
}

function withoutMarks(bytes: Uint8Array): Uint8Array {
  let start = 0;
  while (bytes[start] === 0xef && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf)
    start += 3;
  return bytes.subarray(start, bytes.at(-1) === CONTROL_Z ? -1 : undefined);
}

/** Carriage returns before a line feed are dropped, and any other one becomes a line feed. */
function withLineFeeds(bytes: Uint8Array): Uint8Array {
  if (bytes.indexOf(CARRIAGE_RETURN) < 0) return bytes;
  const result = new Uint8Array(bytes.length);
  let length = 0;
  let returns = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === LINE_FEED) length -= returns;
    returns = byte === CARRIAGE_RETURN ? returns + 1 : 0;
    result[length++] = returns > 0 ? LINE_FEED : byte;
  }
  return result.subarray(0, length);
}

/** The file as UTF-8, with no byte-order mark and with lines that end in a line feed. */
export function sourceBytes(source: string | Uint8Array, file: string): Uint8Array {
  checkFileSize(file, source.length);
  const raw = typeof source === 'string' ? new TextEncoder().encode(source) : source;
  const rawStart = startOf(raw);
  for (const [magic, advice] of BINARY_KINDS) {
    const isOfKind = magic.some((prefix) => rawStart.startsWith(prefix));
    if (isOfKind) fail('wrong-file', `${file} ${advice}`);
  }
  const bytes = withLineFeeds(withoutMarks(toUtf8(raw, rawStart)));
  const start = startOf(bytes);
  const wrong = TEXT_KINDS.find(({ name, contents }) => name?.test(file) || contents?.test(start));
  return wrong ? fail('wrong-file', `${file} ${wrong.advice}`) : bytes;
}

/** Tells LLVM's IR from Swage's, by the file's name or else by how it starts. */
export function isLlvm(bytes: Uint8Array, file: string): boolean {
  return /\.ll$/i.test(file) || LOOKS_LIKE_LLVM.test(startOf(bytes));
}
