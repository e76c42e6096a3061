import type { Engine } from '../engine.js';
import { detectedFeatures, nativeTarget } from '../host/host.js';
import { NativeExecutor } from '../host/native-executor.js';

export const NATIVE: Engine = {
  name: 'native',
  features(target) {
    const host = nativeTarget();
    const shared = ['architecture', 'pointerBytes', 'abi'] as const;
    return host && shared.every((key) => host[key] === target[key])
      ? detectedFeatures()
      : undefined;
  },
  hasGate: true,
  missingPackage: () => undefined,
  start: () => new NativeExecutor(),
};
