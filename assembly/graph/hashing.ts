// Repeatable random numbers, and hashes of indices.
import { Ints } from "../memory/arrays";

let randomState: u32 = 1;

/** Kernels seed on entry, so that a result does not depend on what the engine did before. */
export function seedRandom(): void {
  randomState = 0x9e3779b9;
}

export function randomBelow(bound: i32): i32 {
  randomState = randomState * 1664525 + 1013904223;
  return <i32>((<u64>randomState * <u64>bound) >> 32);
}

/** The k-th of samples below `bound`. Steps of the golden ratio fall in with no period of a grid. */
export function spreadEvenly(k: i32, bound: i32): i32 {
  return <i32>((<u64>(<u32>k * 0x9e3779b9) * <u64>bound) >> 32);
}

/** Scrambles an index, so that a sum of these identifies a set. */
export function mixBits(value: i32): u32 {
  let mixed = <u32>(value + 1) * 0x9e3779b1;
  mixed ^= mixed >> 15;
  return mixed * 0x85ebca6b;
}

/** A power of two with room for `count` keys in a half-empty hash table, less one. */
export function hashMask(count: i32): i32 {
  return (4 << (31 - clz(count | 1))) - 1;
}

/** A hash of the pattern, to find candidates for a shared analysis. */
export function hashInts(length: i32, values: Ints): i32 {
  let hash = i32x4.splat(length);
  const multiplier = i32x4.splat(0x01000193);
  for (let i = 0; i + 4 <= length; i += 4) hash = i32x4.mul(v128.xor(hash, v128.load(values.at(i))), multiplier);
  const low = i32x4.extract_lane(hash, 0) + 31 * i32x4.extract_lane(hash, 1);
  return low ^ (i32x4.extract_lane(hash, 2) + 31 * i32x4.extract_lane(hash, 3));
}

export function equalInts(length: i32, first: Ints, second: Ints): bool {
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    if (v128.any_true(v128.xor(v128.load(first.at(i)), v128.load(second.at(i))))) return false;
  }
  for (; i < length; i++) if (first[i] != second[i]) return false;
  return true;
}
