import type { FeatureSet } from '../../../isa/features.js';
import type { Xlen } from '../../../isa/riscv/registers.js';
import { Type } from '../../ir/types.js';

/** The width and the features that selection asks about, as plain fields. */
export class Cpu {
  readonly m: boolean;
  readonly a: boolean;
  readonly c: boolean;
  readonly e: boolean;
  readonly v: boolean;
  readonly zba: boolean;
  readonly zbb: boolean;
  readonly zbs: boolean;
  /** Floats live in the general registers. */
  readonly zfinx: boolean;
  private readonly floats: Partial<Record<Type, boolean>>;

  constructor(
    readonly features: FeatureSet,
    readonly xlen: Xlen,
  ) {
    this.m = features.has('m');
    this.a = features.has('a');
    this.c = features.has('c');
    this.e = features.has('e');
    this.v = features.has('v');
    this.zba = features.has('zba');
    this.zbb = features.has('zbb');
    this.zbs = features.has('zbs');
    this.zfinx = features.has('zfinx');
    this.floats = {
      [Type.F32]: this.zfinx || features.has('f'),
      [Type.F64]: features.has('zdinx') || features.has('d'),
    };
  }

  /** The integer as wide as a register. */
  get word(): Type {
    return this.xlen === 64 ? Type.I64 : Type.I32;
  }

  holdsFloat(type: Type): boolean {
    return this.floats[type] === true;
  }

  /** Whether values of `type` take an even register and the next. */
  isPair(type: Type): boolean {
    return type === Type.F64 && this.zfinx && this.xlen === 32;
  }

  /** Whether `type` is the i32 of RV64, which the instructions that end in `w` work on. */
  isHalf(type: Type): boolean {
    return type === Type.I32 && this.xlen === 64;
  }
}
