import {
  Checker,
  instanceOf,
  isRecord,
  oneOrList,
  options,
  type Rule,
  rule,
  STRING,
  shape,
  warnOnConsole,
} from './arguments.js';
import { FeatureSet, TargetError } from './features.js';
import { resolveTarget as resolve, type TargetOptions } from './target.js';

export const FEATURES = instanceOf(FeatureSet, "a target's features");

export const TARGET = rule(
  'a target, as resolveTarget or hostTarget gives it',
  (it) => isRecord(it) && it.features instanceof FeatureSet && typeof it.pointerBytes === 'number',
);

const HAS_TRIPLE = shape({ triple: STRING }, "an object such as { triple: 'aarch64-linux-gnu' }");
const CHOICES = options({
  triple: STRING,
  cpu: STRING,
  features: oneOrList(STRING),
  abi: STRING,
} satisfies Record<keyof TargetOptions, Rule>);

const checker = new Checker((message) => {
  throw new TargetError(message);
}, warnOnConsole);

export const resolveTarget: typeof resolve = checker.function('resolveTarget', resolve, {
  options: (given) => HAS_TRIPLE(given) ?? CHOICES(given),
});
