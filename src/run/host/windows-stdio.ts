import { resolveTarget } from '../../../isa/target.js';
import { Type } from '../../ir/types.js';
import { callAt, compileStub, signatureOf } from './stubs.js';

/**
 * Windows' universal C runtime has `printf` and its kin only in its headers. The old `msvcrt.dll`
 * exports them, but its streams are its own, and it hangs on one from the other's `fopen`. So they
 * are built here as the headers have them: as calls of `__stdio_common_vfprintf` and its kin.
 */

/** The standard streams, and each formatting function but those for strings and the console. */
export const USES_STREAMS = /iob|^_?v?f?w?(printf|scanf)/;

const STREAM_FUNCTION = /^(v?)(f?)(w?)(printf|scanf)(_s)?$/;

/** The `_CRT_INTERNAL_` options of `corecrt_stdio_config.h`. */
const LEGACY_WIDE_SPECIFIERS = { printf: 4, scanf: 2 };
const SECURE_SCANF = 1;

export function streamFunction(
  name: string,
  addressOf: (name: string) => bigint,
): Uint8Array | undefined {
  const [, takesList, takesStream, wide, verb, secure = ''] = STREAM_FUNCTION.exec(name) ?? [];
  if (verb !== 'printf' && verb !== 'scanf') return undefined;
  const writes = verb === 'printf';
  const common = addressOf(`__stdio_common_vf${wide}${verb}${writes ? secure : ''}`);
  const options = LEGACY_WIDE_SPECIFIERS[verb] | (secure && !writes ? SECURE_SCANF : 0);
  const params = [takesStream, 'format', takesList].filter(Boolean).map(() => Type.Ptr);
  const signature = { ...signatureOf(params, [Type.I32]), variadic: !takesList };

  return compileStub(resolveTarget({ triple: 'x86_64-windows-msvc' }), signature, (b) => {
    const given = [...b.params];
    if (!takesStream) {
      const standard = b.int(Type.I32, writes ? 1 : 0);
      given.unshift(callAt(b, addressOf('__acrt_iob_func'), [standard], Type.Ptr));
    }
    if (!takesList) {
      const list = b.stackSlot(8, 8);
      b.vaStart(list);
      given.push(b.load(Type.Ptr, list));
    }
    const [stream, format, list] = given;
    const locale = b.int(Type.Ptr, 0);
    b.ret(callAt(b, common, [b.int(Type.I64, options), stream, format, locale, list], Type.I32));
  });
}
