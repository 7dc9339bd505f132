/** a·b + c in both lanes, fused where the build allows it. */
export function multiplyAdd(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f64x2.relaxed_madd(a, b, c);
  return f64x2.add(f64x2.mul(a, b), c);
}

/** a·b + c, rounded as a lane of `multiplyAdd` is, so that an entry's bits do not depend on where its vector ends. */
export function multiplyAddOne(a: f64, b: f64, c: f64): f64 {
  if (ASC_FEATURE_RELAXED_SIMD)
    return f64x2.extract_lane(multiplyAdd(f64x2.splat(a), f64x2.splat(b), f64x2.splat(c)), 0);
  return a * b + c;
}

/** c − a·b in both lanes. */
export function multiplySubtract(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f64x2.relaxed_nmadd(a, b, c);
  return f64x2.sub(c, f64x2.mul(a, b));
}

/** a·b + c in four lanes of single precision. */
export function multiplyAddSingles(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f32x4.relaxed_madd(a, b, c);
  return f32x4.add(f32x4.mul(a, b), c);
}

export function sumLanes(a: v128): f64 {
  return f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1);
}

/** (a₀, b₀). */
function lowLanes(a: v128, b: v128): v128 {
  return f64x2.shuffle(a, b, 0, 2);
}

/** (a₁, b₁). */
function highLanes(a: v128, b: v128): v128 {
  return f64x2.shuffle(a, b, 1, 3);
}

/** (a₀, b₁). */
export function blendLanes(a: v128, b: v128): v128 {
  return f64x2.shuffle(a, b, 0, 3);
}

/** (a₁, a₀). */
export function swapLanes(a: v128): v128 {
  return f64x2.shuffle(a, a, 1, 0);
}

/** (a₀ + a₁, b₀ + b₁). */
export function sumPairs(a: v128, b: v128): v128 {
  return f64x2.add(lowLanes(a, b), highLanes(a, b));
}

/** Two doubles from two addresses. */
export function loadLanes(low: usize, high: usize): v128 {
  return v128.load64_lane(high, v128.load64_zero(low), 1);
}

/** Two neighbouring entries of single or double precision, as doubles. */
export function loadPair<T>(address: usize): v128 {
  if (sizeof<T>() == 4) return f64x2.promote_low_f32x4(v128.load64_zero(address));
  return v128.load(address);
}

/** The same for entries at two addresses. */
export function loadApart<T>(low: usize, high: usize): v128 {
  if (sizeof<T>() == 4) return f64x2.promote_low_f32x4(v128.load32_lane(high, v128.load32_zero(low), 1));
  return loadLanes(low, high);
}

/** Entries `index` and `index` + 1 of those from `address` on. */
export function pairAt<T>(address: usize, index: usize): v128 {
  return loadPair<T>(address + index * sizeof<T>());
}
