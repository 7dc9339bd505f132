// Numbers from bytes, without a string for each.

const [PLUS, MINUS, POINT, ZERO, NINE, LOWER_D, LOWER_E] = [..."+-.09de"].map((c) => c.charCodeAt(0));
/** The bit that makes an ASCII letter lower case. */
const LOWER_CASE = 32;
export const LONGEST_WORD = 400;
/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
/** The leading digits are summed as a 32-bit integer, which takes one more while it is below this. */
const HEAD_LIMIT = 1e8;
/** So many further digits fit in one double with those, and so many in two. */
const [SHORT_TAIL, LONG_TAIL] = [6, 14];
/** Powers of ten this far from 1 neither overflow nor lose digits below. */
export const MOST_POWER = 200;

/** The whole number that fills `bytes[from..to]`, or NaN. */
export function integerAt(bytes: Uint8Array, from: number, to: number): number {
  const negative = bytes[from] === MINUS;
  const first = negative || bytes[from] === PLUS ? from + 1 : from;
  let value = first < to ? 0 : NaN;
  for (let i = first; i < to; i++) {
    if (bytes[i] < ZERO || bytes[i] > NINE) return NaN;
    value = value * 10 + (bytes[i] - ZERO);
  }
  return value > Number.MAX_SAFE_INTEGER ? NaN : negative ? 0 - value : value;
}

/** What the double `product` lacks of a·b, exactly. Dekker, Numer. Math. 18, 1971. */
function productError(a: number, b: number, product: number): number {
  const spreadA = (2 ** 27 + 1) * a;
  const spreadB = (2 ** 27 + 1) * b;
  const highA = spreadA - (spreadA - a);
  const highB = spreadB - (spreadB - b);
  return highA * highB - product + highA * (b - highB) + (a - highA) * highB + (a - highA) * (b - highB);
}

/** Each power of ten as a sum of two doubles, once it has been needed. */
const widePowers = new Float64Array(2 * (2 * MOST_POWER + 1));

/** ⌊10^power · 2^shift⌋, with a shift that leaves about 140 bits or more. */
export function scaledPower(power: number): { scaled: bigint; shift: number } {
  const shift = Math.max(0, Math.ceil(140 - 3.33 * power));
  const ten = 10n ** BigInt(Math.abs(power));
  return { scaled: power < 0 ? (1n << BigInt(shift)) / ten : ten << BigInt(shift), shift };
}

function fillWidePower(power: number, at: number): void {
  const { scaled, shift } = scaledPower(power);
  const high = Number(scaled);
  const unit = Number(1n << BigInt(shift));
  widePowers.set([high / unit, Number(scaled - BigInt(high)) / unit], at);
}

/** (head · 10^tailDigits + tail) · 10^power, or NaN if that is too near the middle of two doubles to tell. */
function roundWide(head: number, tail: number, tailDigits: number, power: number): number {
  const at = 2 * (power + MOST_POWER);
  if (widePowers[at] === 0) fillWidePower(power, at);
  const shifted = head * POWERS[tailDigits];
  const rest = productError(head, POWERS[tailDigits], shifted) + tail;
  const high = shifted + rest;
  const low = rest - (high - shifted);
  const product = high * widePowers[at];
  const error = productError(high, widePowers[at], product) + (high * widePowers[at + 1] + low * widePowers[at]);
  // The sum of the two is right to about 2⁻¹⁰³.
  const doubt = product * 1e-29;
  const rounded = product + (error + doubt);
  return rounded === product + (error - doubt) ? rounded : NaN;
}

/**
 * The correctly rounded number that starts at `from`, with an E or Fortran's D before any exponent; or NaN.
 * `cursor` is moved to the first byte that is no part of it, and at most to `to`.
 */
export function scanDecimal(bytes: Uint8Array, from: number, to: number, cursor: { position: number }): number {
  const negative = bytes[from] === MINUS;
  let i = negative || bytes[from] === PLUS ? from + 1 : from;
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let digits = 0;
  let point = -1;
  for (; i < to; i++) {
    const digit = bytes[i] - ZERO;
    if (digit >>> 0 < 10) {
      digits++;
      if (head < HEAD_LIMIT) head = (10 * head + digit) | 0;
      else {
        tail = 10 * tail + digit;
        tailDigits++;
      }
    } else if (digit === POINT - ZERO && point < 0) point = digits;
    else break;
  }
  const letterAt = i;
  let power = point < 0 ? 0 : point - digits;
  if (i < to && ((bytes[i] | LOWER_CASE) === LOWER_E || (bytes[i] | LOWER_CASE) === LOWER_D)) {
    i += bytes[i + 1] === MINUS || bytes[i + 1] === PLUS ? 2 : 1;
    while (i < to && bytes[i] >= ZERO && bytes[i] <= NINE) i++;
    power += integerAt(bytes, letterAt + 1, Math.min(i, to));
  }
  cursor.position = i;
  if (digits === 0 || i - from > LONGEST_WORD || Number.isNaN(power)) return NaN;

  let magnitude = NaN;
  // Both operands are exact, so the product or quotient is the only rounding.
  if (tailDigits <= SHORT_TAIL && Math.abs(power) < POWERS.length) {
    const whole = head * POWERS[tailDigits] + tail;
    magnitude = power < 0 ? whole / POWERS[-power] : whole * POWERS[power];
  } else if (tailDigits <= LONG_TAIL && Math.abs(power) <= MOST_POWER)
    magnitude = roundWide(head, tail, tailDigits, power);
  if (!Number.isNaN(magnitude)) return negative ? -magnitude : magnitude;
  const codes = new Array<number>(i - from);
  for (let k = from; k < i; k++) codes[k - from] = k === letterAt ? LOWER_E : bytes[k];
  return Number(String.fromCharCode(...codes));
}

const reached = { position: 0 };

/** The same for a number that must fill `bytes[from..to]`. */
export function decimalAt(bytes: Uint8Array, from: number, to: number): number {
  const value = scanDecimal(bytes, from, to, reached);
  return reached.position === to ? value : NaN;
}

export function parseDecimal(word: string): number {
  const bytes = new TextEncoder().encode(word);
  return decimalAt(bytes, 0, bytes.length);
}
