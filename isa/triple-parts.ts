/** Reads a triple by its parts, as LLVM does: each is known by its word, and may have a version. */

const MACHINES: Readonly<Record<string, string>> = {
  x86_64: 'amd64',
  aarch64: 'arm64',
  armv7: 'arm armv7a armv7l armv7hl armv7ve armv8 armv8a armv8l',
  thumbv7: 'thumbv7a thumbv7ve thumbv7neon thumbv8 thumbv8a',
  riscv64: 'riscv64gc riscv64imac',
  riscv32: 'riscv32imac',
};

interface Parts {
  system?: string;
  environment?: string;
  format?: string;
}

const [WINDOWS, DARWIN] = [{ system: 'windows' }, { system: 'apple-darwin' }];

/** musl has glibc's ABI. `none` may stand for the vendor as well as for the system. */
// biome-ignore format: one kind of part to a paragraph
const WORDS: ReadonlyMap<string, Parts> = new Map(Object.entries({
  unknown: {}, none: {}, pc: {}, w64: {}, apple: {},

  linux: { system: 'linux' }, windows: WINDOWS, win32: WINDOWS,
  mingw32: { ...WINDOWS, environment: 'gnu' }, darwin: DARWIN, macos: DARWIN, macosx: DARWIN,

  gnu: { environment: 'gnu' }, musl: { environment: 'gnu' }, msvc: { environment: 'msvc' },
  gnueabi: { environment: 'gnueabi' }, musleabi: { environment: 'gnueabi' },
  gnueabihf: { environment: 'gnueabihf' }, musleabihf: { environment: 'gnueabihf' },
  eabi: { environment: 'eabi' }, eabihf: { environment: 'eabihf' },

  elf: { format: 'elf' }, coff: { format: 'coff' }, macho: { format: 'macho' },
}));

const DEFAULTS: Readonly<Record<string, Parts>> = {
  linux: { environment: 'gnu', format: 'elf' },
  windows: { environment: 'msvc', format: 'coff' },
  'apple-darwin': { format: 'macho' },
  none: { environment: 'elf', format: 'elf' },
};

function partsOf(field: string): Parts | undefined {
  return WORDS.get(field) ?? WORDS.get(field.replace(/\d[\d.]*$/, ''));
}

/** With no vendor and no versions. Nothing if a part is unknown, or contradicts another. */
export function canonicalTriple(triple: string): string | undefined {
  const [spelling, ...fields] = triple.trim().split('-');
  const machine = Object.keys(MACHINES).find((name) =>
    MACHINES[name].split(' ').includes(spelling),
  );
  // Any word that stands before the system is a vendor's name.
  if (fields.length > 1 && !partsOf(fields[0]) && partsOf(fields[1])?.system) fields.shift();
  const stated: Parts = {};
  for (const parts of fields.map(partsOf)) {
    if (!parts || Object.keys(parts).some((kind) => kind in stated)) return undefined;
    Object.assign(stated, parts);
  }
  const { system = 'none' } = stated;
  const { environment, format } = { ...DEFAULTS[system], ...stated };
  if (fields.length === 0 || format !== DEFAULTS[system].format) return undefined;
  return [machine ?? spelling, system, environment].filter(Boolean).join('-');
}
