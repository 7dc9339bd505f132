// Transforms run on four real sequences at once: two lanes of real parts, and two of imaginary parts. A transform with
// real coefficients keeps the four apart, and no butterfly has to shuffle lanes.
import { Doubles } from "../memory/arrays";
import { outputDoubles } from "../memory/scratch";
import { loadLanes, multiplyAdd, multiplySubtract } from "../simd";

/** One entry of the four sequences, and the array that starts with it. */
@unmanaged
@final
export class Quad {
  re: v128;
  im: v128;

  @inline
  at(index: i32): Quad {
    return changetype<Quad>(changetype<usize>(this) + ((<usize>index) << 5));
  }

  @inline
  set(re: v128, im: v128): void {
    this.re = re;
    this.im = im;
  }

  /** Stores (re + i·im)(c + i·s). */
  @inline
  setProduct(re: v128, im: v128, c: v128, s: v128): void {
    this.set(multiplySubtract(im, s, f64x2.mul(re, c)), multiplyAdd(re, s, f64x2.mul(im, c)));
  }

  /** Stores (re + i·im) times one of the complex `factors`. */
  @inline
  setTurned(re: v128, im: v128, factors: Doubles, index: i32): void {
    const address = factors.at(2 * index);
    this.setProduct(re, im, v128.load64_splat(address), v128.load64_splat(address, 8));
  }
}

export function outputQuads(length: i32): Quad {
  return changetype<Quad>(outputDoubles(4 * length));
}

/** `scale`·exp(−2πik/period) for k < count, as pairs. */
export function outputRoots(count: i32, period: i32, scale: f64): Doubles {
  const roots = outputDoubles(2 * count);
  for (let k = 0; k < count; k++) {
    const angle = (-2 * Math.PI * <f64>k) / <f64>period;
    roots[2 * k] = scale * Math.cos(angle);
    roots[2 * k + 1] = scale * Math.sin(angle);
  }
  return roots;
}

/** Entry j of sequence s is x[s·distance + j·step]. Where fewer than four are `left`, the last one is repeated. */
export function loadQuads(length: i32, x: Doubles, step: i32, distance: i32, left: i32, quads: Quad): void {
  const second = x.from(min(1, left - 1) * distance);
  const third = x.from(min(2, left - 1) * distance);
  const fourth = x.from(min(3, left - 1) * distance);
  for (let j = 0, at = 0; j < length; j++, at += step) {
    quads.at(j).set(loadLanes(x.at(at), second.at(at)), loadLanes(third.at(at), fourth.at(at)));
  }
}

/** The reverse of `loadQuads`, times `scale`. */
export function storeQuads(
  length: i32,
  quads: Quad,
  scale: f64,
  x: Doubles,
  step: i32,
  distance: i32,
  left: i32,
): void {
  const second = x.from(min(1, left - 1) * distance);
  const third = x.from(min(2, left - 1) * distance);
  const fourth = x.from(min(3, left - 1) * distance);
  const factor = f64x2.splat(scale);
  for (let j = 0, at = 0; j < length; j++, at += step) {
    const re = f64x2.mul(factor, quads.at(j).re);
    const im = f64x2.mul(factor, quads.at(j).im);
    v128.store64_lane(fourth.at(at), im, 1);
    v128.store64_lane(third.at(at), im, 0);
    v128.store64_lane(second.at(at), re, 1);
    v128.store64_lane(x.at(at), re, 0);
  }
}
