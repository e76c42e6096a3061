import { floatFromBits } from '../constants.js';
import type { FloatFormat } from '../lanes.js';
import { floatFormatOf, Type } from '../types.js';

/** Floats as text. Reading is exact: going through a double would round an f32 twice. */

const DECIMAL = /^(\d+)(?:\.(\d*))?(?:e([-+]?\d+))?$/i;
const HEXADECIMAL = /^0x([\da-f]+)(?:\.([\da-f]*))?p([-+]?\d+)$/i;

/** The bits of the float nearest to a positive fraction, ties to even. */
function roundFraction(top: bigint, bottom: bigint, { fractionBits, bias }: FloatFormat): bigint {
  const scaled = (exponent: number): [bigint, bigint] =>
    exponent < 0 ? [top << BigInt(-exponent), bottom] : [top, bottom << BigInt(exponent)];
  const estimate = top.toString(2).length - bottom.toString(2).length;
  const [high, low] = scaled(estimate);
  const exponent = Math.max(high < low ? estimate - 1 : estimate, 1 - bias);
  const [dividend, divisor] = scaled(exponent - fractionBits);
  const significand = dividend / divisor;
  const roundsUp = 2n * (dividend % divisor) + (significand & 1n) > divisor;
  // The significand's leading one, and any carry out of it, add to the exponent field.
  return (BigInt(exponent + bias - 1) << BigInt(fractionBits)) + significand + BigInt(roundsUp);
}

function parseMagnitude(text: string, target: FloatFormat): bigint | undefined {
  const decimal = DECIMAL.exec(text);
  const match = decimal ?? HEXADECIMAL.exec(text);
  if (!match) return undefined;
  const [, whole, fraction = '', written = '0'] = match;
  const digits = BigInt(`${decimal ? '' : '0x'}${whole}${fraction}`);
  if (digits === 0n) return 0n;
  const exponent = Number(written) - fraction.length * (decimal ? 1 : 4);
  // Beyond this, any digits overflow or vanish.
  const reach = 1200 + 4 * text.length;
  const power = (decimal ? 10n : 2n) ** BigInt(Math.min(Math.abs(exponent), reach));
  return exponent < 0
    ? roundFraction(digits, power, target)
    : roundFraction(digits * power, 1n, target);
}

/** The bits of the number that `text` spells, or why there are none. `payload` is a NaN's. */
export function parseFloatBits(
  type: Type,
  text: string,
  payload?: bigint,
): bigint | 'malformed' | 'out-of-range' {
  const target = floatFormatOf(type);
  const { infinity, quiet } = target;
  const sign = text.startsWith('-') ? target.sign : 0n;
  const unsigned = sign ? text.slice(1) : text;
  if (unsigned === 'inf') return sign | infinity;
  if (unsigned === 'nan') {
    const fraction = payload ?? quiet;
    return fraction > 0n && fraction < 2n * quiet ? sign | infinity | fraction : 'out-of-range';
  }
  const magnitude = parseMagnitude(unsigned, target);
  if (magnitude === undefined) return 'malformed';
  return magnitude < infinity ? sign | magnitude : 'out-of-range';
}

/** The shortest text that reads back as the same bits. */
export function formatFloatBits(type: Type, bits: bigint): string {
  const { sign, infinity, quiet } = floatFormatOf(type);
  if (bits & sign) return `-${formatFloatBits(type, bits ^ sign)}`;
  if (bits === infinity) return 'inf';
  if (bits === (infinity | quiet)) return 'nan';
  if (bits > infinity) return `nan(0x${(bits ^ infinity).toString(16)})`;
  const value = floatFromBits(type, bits);
  let text = String(value);
  // JavaScript's own text is the shortest for a double, and too long for anything narrower.
  for (let digits = 1; type !== Type.F64 && digits <= 9; digits++) {
    text = String(Number(value.toPrecision(digits)));
    if (parseFloatBits(type, text) === bits) break;
  }
  return /^\d+$/.test(text) ? `${text}.0` : text;
}
