import type { AbiName } from '../../../isa/triples.js';
import type { Value } from '../../ir/body.js';
import type { FunctionBuilder } from '../../ir/builder.js';
import type { IntConditionName } from '../../ir/conditions.js';
import { valueTypeOf } from '../../ir/items.js';
import { bitWidth, integerOfBits, Type } from '../../ir/types.js';

/** A notation over the builder, in which arithmetic reads as it would on paper. */

/** A run-time helper. It may use any operation that does not lead back to itself. */
export interface Helper {
  readonly params: readonly (Type | 'isize')[];
  readonly results: readonly Type[];
  /** Where that is not the target's. */
  readonly convention?: AbiName;
  /** It is right under an emulator, but not in a process whose code may start threads. */
  readonly needsOneThread?: boolean;
  /** Floats come and go as their bits, and pointers as integers. */
  build(routine: Routine, ...params: Term[]): Term | Term[];
}

export type NamedHelper = [name: string, helper: Helper];

export function helper(
  name: string,
  params: Helper['params'],
  results: Helper['results'],
  build: Helper['build'],
): NamedHelper {
  return [name, { params, results, build }];
}

/** A number takes the type of the other operand. */
export type Operand = Term | number | bigint;

type BinaryName =
  'add' | 'sub' | 'mul' | 'and' | 'or' | 'xor' | 'smin' | 'smax' | 'shl' | 'lshr' | 'ashr';

/** An integer or a `bool`. */
export class Term {
  constructor(
    private readonly b: FunctionBuilder,
    readonly value: Value,
  ) {}

  get type(): Type {
    return this.b.typeOf(this.value);
  }

  get width(): number {
    return bitWidth(this.type);
  }

  add = this.binary('add');
  sub = this.binary('sub');
  mul = this.binary('mul');
  and = this.binary('and');
  or = this.binary('or');
  xor = this.binary('xor');
  smin = this.binary('smin');
  smax = this.binary('smax');
  shl = this.binary('shl');
  lshr = this.binary('lshr');
  ashr = this.binary('ashr');

  not(): Term {
    return this.wrap(this.b.not(this.value));
  }

  /** The number of leading zeros, as an i32. */
  leadingZeros(): Term {
    return this.wrap(this.b.clz(this.value)).to(Type.I32);
  }

  negatedIf(condition: Term): Term {
    return condition.pick(this.wrap(this.b.neg(this.value)), this);
  }

  is(condition: IntConditionName, other: Operand): Term {
    return this.wrap(this.b.icmp(condition, this.value, this.like(other).value));
  }

  /** Of a `bool`. At least one choice is a term. */
  pick(ifTrue: Operand, ifFalse: Operand): Term {
    const model = (ifTrue instanceof Term ? ifTrue : ifFalse) as Term;
    const [yes, no] = [model.like(ifTrue), model.like(ifFalse)];
    return this.wrap(this.b.select(this.value, yes.value, no.value));
  }

  /** Zero-extended or truncated. */
  to(type: Type): Term {
    if (type === this.type) return this;
    const widens = bitWidth(type) > this.width;
    return this.wrap(widens ? this.b.zext(this.value, type) : this.b.trunc(this.value, type));
  }

  /** `operand`, converted to this term's type. */
  like(operand: Operand): Term {
    if (operand instanceof Term) return operand.to(this.type);
    return this.wrap(this.b.int(this.type, operand));
  }

  private wrap(value: Value): Term {
    return new Term(this.b, value);
  }

  private binary(name: BinaryName): (other: Operand) => Term {
    return (other) => this.wrap(this.b[name](this.value, this.like(other).value));
  }
}

/** The control flow and memory accesses of a helper that is being built. */
export class Routine {
  constructor(private readonly b: FunctionBuilder) {}

  build({ build }: Helper): void {
    const params = this.b.params.map((param) => {
      const type = this.b.typeOf(param);
      return this.term(this.cast(param, integerOfBits(8 * this.b.module.sizeOf(type))));
    });
    this.return(build(this, ...params));
  }

  int(type: Type, value: number | bigint): Term {
    return this.term(this.b.int(type, value));
  }

  returnIf(condition: Term, result: () => Term): void {
    this.b.if(condition.value, () => this.return(result()));
  }

  trapIf(condition: Term): void {
    this.b.if(condition.value, () => this.b.trap());
  }

  /** Replaces the state by `step` of it while `test` holds, and gives the last state. */
  loop(
    initial: readonly Term[],
    test: (...state: Term[]) => Term,
    step: (...state: Term[]) => Term[],
  ): Term[] {
    const { b } = this;
    const values = (terms: readonly Term[]): Value[] => terms.map((term) => term.value);
    const head = b.addBlock(initial.map((term) => term.type));
    const [body, exit] = [b.addBlock(), b.addBlock()];
    b.jump(head, values(initial));
    const state = b.enter(head).map((param) => this.term(param));
    b.branch(test(...state).value, body, exit);
    b.enter(body);
    b.jump(head, values(step(...state)));
    b.enter(exit);
    return state;
  }

  load(type: Type, address: Term): Term {
    return this.term(this.b.load(type, this.cast(address.value, Type.Ptr)));
  }

  store(term: Term, address: Term): void {
    this.b.store(term.value, this.cast(address.value, Type.Ptr));
  }

  private return(results: Term | Term[]): void {
    const types = this.b.item.signature.results.map(valueTypeOf);
    this.b.ret(...[results].flat().map((term, index) => this.cast(term.value, types[index])));
  }

  private cast(value: Value, type: Type): Value {
    return this.b.typeOf(value) === type ? value : this.b.bitcast(value, type);
  }

  private term(value: Value): Term {
    return new Term(this.b, value);
  }
}
