import { fail } from '../../support/diagnostics.js';
import { type DataField, type FunctionItem, type Item, isDefined } from '../items.js';
import type { Module } from '../module.js';
import type { Memory, Region } from './memory.js';

/** Enough for any type, where an item states no alignment. */
const DEFAULT_ALIGN = 64;

/** A module's items in the interpreter's memory. Functions have addresses but no bytes. */
export class Image {
  private readonly addresses = new Map<Item, bigint>();
  private readonly functions = new Map<bigint, FunctionItem>();

  constructor(
    private readonly module: Module,
    private readonly memory: Memory,
  ) {
    const unfilled: [Region, readonly DataField[], boolean][] = [];
    for (const item of module.items) {
      const align = item.attributes.align ?? DEFAULT_ALIGN;
      if (item.alias) continue;
      if (!isDefined(item) && item.attributes.linkage === 'weak') {
        this.addresses.set(item, 0n);
      } else if (item.kind === 'function') {
        const address = BigInt(memory.heap.reserve(1, align));
        this.addresses.set(item, address);
        this.functions.set(address, item);
      } else if (item.fields) {
        const size = item.fields.reduce((sum, field) => sum + this.module.sizeOfField(field), 0);
        const region = memory.heap.allocate(size, align);
        this.addresses.set(item, BigInt(region.start));
        unfilled.push([region, item.fields, item.attributes.mutable === true]);
      }
    }
    for (const [region, fields, mutable] of unfilled) {
      let address = BigInt(region.start);
      for (const field of fields) {
        this.write(address, field);
        address += BigInt(this.module.sizeOfField(field));
      }
      region.writable = mutable;
    }
  }

  addressOf(item: Item): bigint {
    if (item.alias) return this.addressOf(item.alias.target) + BigInt(item.alias.offset);
    return (
      this.addresses.get(item) ??
      fail(
        'undefined-symbol',
        `the interpreter has no data @${item.name}; define it, or use another engine`,
        this.module.sources.position(item.place),
      )
    );
  }

  functionAt(address: bigint): FunctionItem | undefined {
    return this.functions.get(address);
  }

  private write(address: bigint, field: DataField): void {
    const size = this.module.sizeOfField(field);
    if (field.kind === 'value') this.memory.store(address, size, field.bits);
    else if (field.kind === 'bytes') this.memory.view(address, size, 'write').set(field.bytes);
    else if (field.kind !== 'zero') {
      const origin = field.kind === 'relative' ? address : 0n;
      const target = this.addressOf(field.target) + BigInt(field.addend);
      this.memory.store(address, size, target - origin);
    }
  }
}
