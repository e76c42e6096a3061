import type { FeatureSet } from '../../../isa/features.js';
import { type Body, NO_BLOCK, type Value } from '../../ir/body.js';
import { FunctionBuilder } from '../../ir/builder.js';
import { isKnownTrue, lackingFeatures, testedFeatures } from '../../ir/features.js';
import { type Destination, InstructionBuilder } from '../../ir/instruction-builder.js';
import type { DataItem, FunctionItem } from '../../ir/items.js';
import type { Module } from '../../ir/module.js';
import { Op } from '../../ir/op.js';
import { Type } from '../../ir/types.js';
import type { Reporter } from '../../support/diagnostics.js';
import { type FeatureProbe, type ProbeBuilder, systemProbe } from './probes.js';

/**
 * Turns each `has_feature` into a load of a word that is local to the module, and a call that fills
 * the word the first time. Threads that race to fill it store the same answer, so relaxed atomics
 * suffice.
 *
 * Needs: IR whose calls are not yet lowered, in a module that may take new items.
 * Leaves: no `has_feature`; and for each set of features that is tested, a word and its probe.
 */

const enum Answer {
  Unknown,
  No,
  Yes,
}

/** How much likelier a filled word is than an empty one. */
const FILLED_WEIGHT = 2000;

interface Cache {
  readonly word: DataItem;
  readonly probe: FunctionItem;
}

export class FeatureTests {
  private readonly caches = new Map<FeatureSet, Cache>();

  constructor(
    private readonly module: Module,
    private readonly onWarning?: Reporter,
  ) {}

  lower(body: Body, ownProbe?: FeatureProbe): void {
    if (body.blobs.length === 0) return;
    // Last first, so that splitting a block at one test does not move the others.
    for (let node = (body.valueCount - 1) as Value; node > 0; node--) {
      if (body.op(node) !== Op.HasFeature || body.block(node) === NO_BLOCK) continue;
      this.lowerTest(body, node, ownProbe ?? systemProbe(this.module.target));
    }
  }

  private lowerTest(body: Body, test: Value, probe: FeatureProbe): void {
    const b = new InstructionBuilder(body);
    const isTrue = isKnownTrue(body, test);
    const cache = isTrue ? undefined : this.cacheFor(body, test, probe);
    b.moveBefore(test);
    b.moveToEnd(body.block(test));
    const rest = body.splitAfter(test);
    body.turnIntoParam(test, rest);
    if (!cache) {
      b.jump(rest, [b.int(Type.Bool, Number(isTrue))]);
      return;
    }
    const [ask, known] = [body.addBlock(), body.addBlock()];
    const answer = body.addParam(known, Type.I32);
    const seen = b.atomicLoad('relaxed', Type.I32, b.addr(cache.word));
    b.branch(
      b.icmp('ne', seen, b.int(Type.I32, Answer.Unknown)),
      { block: known, args: [seen], weight: FILLED_WEIGHT },
      { block: ask, weight: 1 },
    );
    b.moveToEnd(ask);
    b.jump(known, b.call(cache.probe, []));
    b.moveToEnd(known);
    b.jump(rest, [b.icmp('eq', answer, b.int(Type.I32, Answer.Yes))]);
  }

  /** Nothing if the test is never true. */
  private cacheFor(body: Body, test: Value, probe: FeatureProbe): Cache | undefined {
    const { target, sources } = this.module;
    const tested = testedFeatures(body, test);
    if (!tested) return undefined;
    const asked = tested.names.filter(
      (name) => !target.features.has(name) && probe.canDetect(name),
    );
    const unseen = lackingFeatures(tested, target.features.with(asked)).join('+');
    if (unseen) {
      const cause = `${target.triple} does not report ${unseen}, so this test is false`;
      this.onWarning?.({
        severity: 'warning',
        code: 'undetectable-feature',
        message: `${cause}; test in another way, and make the call unchecked`,
        position: sources.position(body.place(test) || body.item.place),
      });
      return undefined;
    }
    const cache = this.caches.get(tested) ?? this.addCache(tested, asked, probe);
    this.caches.set(tested, cache);
    return cache;
  }

  private addCache(tested: FeatureSet, asked: readonly string[], probe: FeatureProbe): Cache {
    const { module } = this;
    const suffix = lackingFeatures(tested, module.target.features).join('.');
    const fields = [{ kind: 'zero', size: 4 }] as const;
    const word = module.addData(module.unusedName(`swage.has.${suffix}`), fields, {
      mutable: true,
      align: 4,
    });
    const item = module.addFunction(
      module.unusedName(`swage.probe.${suffix}`),
      { params: [], results: [{ type: Type.I32 }] },
      { cold: true, inline: 'never', optimize: 'size' },
    );
    const b = new FunctionBuilder(module, item);
    const done = b.addBlock([Type.I32]);
    probe.emit(probeBuilder(b, { block: done, args: [b.int(Type.I32, Answer.No)] }), asked);
    b.jump(done, [b.int(Type.I32, Answer.Yes)]);
    const [answer] = b.enter(done);
    b.atomicStore('relaxed', answer, b.addr(word));
    b.ret(answer);
    return { word, probe: item };
  }
}

function probeBuilder(b: FunctionBuilder, failure: Destination): ProbeBuilder {
  const { module } = b;
  const require = (condition: Value): void => {
    const next = b.addBlock();
    b.branch(condition, next, failure);
    b.enter(next);
  };
  return {
    b,
    require,
    requireBits(word, mask) {
      const wanted = b.int(b.typeOf(word), mask);
      require(b.icmp('eq', b.and(word, wanted), wanted));
    },
    addString(text) {
      const bytes = new TextEncoder().encode(`${text}\0`);
      return module.addData(module.unusedName(`swage.name.${text}`), [{ kind: 'bytes', bytes }]);
    },
  };
}
