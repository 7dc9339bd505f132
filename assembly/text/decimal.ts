// Decimal numbers in their usual forms. What is unusual, or too close to call, is left to the host's parser.
import { Ints, Pointer } from "../memory/arrays";

const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const LOWER_D = 100;
const LOWER_E = 101;
const LOWER_CASE = 32;
const LANES = 16;
/** An unsigned 64-bit integer holds so many digits. */
const MOST_DIGITS = 19;

/** The powers of ten, from 10^−`reach` to 10^`reach`. */
@unmanaged
export class Powers {
  reach: i32;
  /** The leading 64 bits of each, rounded down. */
  leading: Pointer<u64>;
  /** 10⁰ to 10¹⁹. */
  whole: Pointer<u64>;
}

/** The length of the run that `readDigits` read last, and the end of the number that `readDecimal` did. */
export let digitCount = 0;
export let decimalEnd: usize = 0;

/** The value of the digits at an address, up to 16 of them. */
export function readDigits(at: usize): u64 {
  const digits = i8x16.sub(v128.load(at), i8x16.splat(<i8>ZERO));
  digitCount = ctz(i8x16.bitmask(i8x16.gt_u(digits, i8x16.splat(9))) | (1 << LANES));
  const fromRight = i8x16(-16, -15, -14, -13, -12, -11, -10, -9, -8, -7, -6, -5, -4, -3, -2, -1);
  const aligned = i8x16.swizzle(digits, i8x16.add(fromRight, i8x16.splat(<i8>digitCount)));
  const tens = i16x8(10, 1, 10, 1, 10, 1, 10, 1);
  const pairs = i16x8.narrow_i32x4_s(
    i32x4.dot_i16x8_s(i16x8.extend_low_i8x16_u(aligned), tens),
    i32x4.dot_i16x8_s(i16x8.extend_high_i8x16_u(aligned), tens),
  );
  const fours = i32x4.dot_i16x8_s(pairs, i16x8(100, 1, 100, 1, 100, 1, 100, 1));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(fours, fours), i16x8(10000, 1, 10000, 1, 0, 0, 0, 0));
  return <u64>i32x4.extract_lane(eights, 0) * 100_000_000 + <u64>i32x4.extract_lane(eights, 1);
}

/** The upper half of a 128-bit product. */
function upperProduct(a: u64, b: u64): u64 {
  const lowA = <u64>(<u32>a);
  const lowB = <u64>(<u32>b);
  const middle = (a >> 32) * lowB + ((lowA * lowB) >> 32);
  return (a >> 32) * (b >> 32) + (middle >> 32) + ((lowA * (b >> 32) + <u64>(<u32>middle)) >> 32);
}

/** whole · 10^power, correctly rounded, or NaN. After Lemire, Softw. Pract. Exp. 51, 2021, with one word of each power. */
function round(whole: u64, power: i32, powers: Powers): f64 {
  if (whole == 0) return 0;
  if (abs(power) > powers.reach) return NaN;
  const zeros = clz(whole);
  // The exact product is less than two units above this one.
  const product = upperProduct(whole << zeros, powers.leading[power + powers.reach]);
  const dropped = 10 + (product >> 63);
  const half = (<u64>1) << (dropped - 1);
  const rest = product & (2 * half - 1);
  if (rest == half || rest == half - 1) return NaN;
  const binaryPower = (217706 * power) >> 16; // ⌊power · log₂ 10⌋
  const exponent = <u64>(1075 + binaryPower) + dropped - zeros;
  // The mantissa's leading bit, and any carry, add to the exponent.
  return reinterpret<f64>((exponent << 52) + (product >> dropped) + <u64>(rest > half));
}

function skipSign(at: usize): usize {
  return at + <usize>(load<u8>(at) == MINUS || load<u8>(at) == PLUS);
}

/** The number at an address, or NaN. At least 16 bytes must follow it. */
export function readDecimal(start: usize, powers: Powers): f64 {
  let at = skipSign(start);
  let whole: u64 = 0;
  let digits = 0;
  let point = -1;
  // Most numbers have one digit before the point, which needs no vector.
  const leading = <u32>load<u8>(at) - ZERO;
  if (leading < 10 && load<u8>(at, 1) == POINT) {
    whole = leading;
    digits = point = 1;
    at += 2;
  }
  for (;;) {
    const run = readDigits(at);
    if (whole >= powers.whole[MOST_DIGITS - digitCount] || digits > 2 * LANES) return NaN;
    whole = whole * powers.whole[digitCount] + run;
    digits += digitCount;
    at += digitCount;
    if (digitCount == LANES) continue;
    if (point >= 0 || load<u8>(at) != POINT) break;
    point = digits;
    at++;
  }
  if (digits == 0) return NaN;
  let power = point < 0 ? 0 : point - digits;
  const letter = load<u8>(at) | LOWER_CASE;
  if (letter == LOWER_E || letter == LOWER_D) {
    const first = skipSign(at + 1);
    const exponent = <i32>readDigits(first);
    if (digitCount == 0 || digitCount > 4) return NaN;
    power += load<u8>(at + 1) == MINUS ? -exponent : exponent;
    at = first + digitCount;
  }
  decimalEnd = at;
  const magnitude = round(whole, power, powers);
  return load<u8>(start) == MINUS ? -magnitude : magnitude;
}

/** The same for the host, which also needs the number's length in bytes. */
export function measureDecimal(start: usize, powers: Powers, length: Ints): f64 {
  const value = readDecimal(start, powers);
  length[0] = <i32>(decimalEnd - start);
  return value;
}
