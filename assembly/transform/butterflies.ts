// The passes of Stockham's self-sorting FFT. With m·radix·s entries, a pass reads x[q + s(p + km)] for k < radix, and
// writes their Fourier transform to y[q + s(radix·p + k)], turned by roots[pks].
import { Doubles } from "../memory/arrays";
import { multiplyAdd, multiplySubtract } from "../simd";
import { Quad } from "./quad";

export function passOfTwo(m: i32, s: i32, roots: Doubles, x: Quad, y: Quad): void {
  for (let p = 0; p < m; p++) {
    for (let q = 0; q < s; q++) {
      const a = x.at(q + s * p);
      const b = a.at(s * m);
      const out = y.at(q + 2 * s * p);
      out.set(f64x2.add(a.re, b.re), f64x2.add(a.im, b.im));
      out.at(s).setTurned(f64x2.sub(a.re, b.re), f64x2.sub(a.im, b.im), roots, p * s);
    }
  }
}

export function passOfFour(m: i32, s: i32, roots: Doubles, x: Quad, y: Quad): void {
  const gap = s * m;
  for (let p = 0; p < m; p++) {
    const turn = p * s;
    for (let q = 0; q < s; q++) {
      const a = x.at(q + turn);
      const b = a.at(gap);
      const c = b.at(gap);
      const d = c.at(gap);
      const evenRe = f64x2.add(a.re, c.re);
      const evenIm = f64x2.add(a.im, c.im);
      const oddRe = f64x2.add(b.re, d.re);
      const oddIm = f64x2.add(b.im, d.im);
      const cosineRe = f64x2.sub(a.re, c.re);
      const cosineIm = f64x2.sub(a.im, c.im);
      const sineRe = f64x2.sub(b.re, d.re);
      const sineIm = f64x2.sub(b.im, d.im);
      const out = y.at(q + 4 * turn);
      out.set(f64x2.add(evenRe, oddRe), f64x2.add(evenIm, oddIm));
      out.at(s).setTurned(f64x2.add(cosineRe, sineIm), f64x2.sub(cosineIm, sineRe), roots, turn);
      out.at(2 * s).setTurned(f64x2.sub(evenRe, oddRe), f64x2.sub(evenIm, oddIm), roots, 2 * turn);
      out.at(3 * s).setTurned(f64x2.sub(cosineRe, sineIm), f64x2.add(cosineIm, sineRe), roots, 3 * turn);
    }
  }
}

/** Inputs j and radix − j enter outputs k and radix − k by their sum and difference, which replace them in x. */
export function passOfOdd(radix: i32, m: i32, s: i32, roots: Doubles, x: Quad, y: Quad): void {
  const gap = s * m;
  const half = radix >> 1;
  for (let p = 0; p < m; p++) {
    const turn = p * s;
    for (let q = 0; q < s; q++) {
      const first = x.at(q + turn);
      const out = y.at(q + radix * turn);
      let totalRe = first.re;
      let totalIm = first.im;
      for (let j = 1; j <= half; j++) {
        const a = first.at(j * gap);
        const b = first.at((radix - j) * gap);
        const re = f64x2.add(a.re, b.re);
        const im = f64x2.add(a.im, b.im);
        b.set(f64x2.sub(a.re, b.re), f64x2.sub(a.im, b.im));
        a.set(re, im);
        totalRe = f64x2.add(totalRe, re);
        totalIm = f64x2.add(totalIm, im);
      }
      out.set(totalRe, totalIm);
      for (let k = 1; k <= half; k++) {
        let evenRe = first.re;
        let evenIm = first.im;
        let oddRe = f64x2.splat(0);
        let oddIm = oddRe;
        for (let j = 1, power = k; j <= half; j++, power += power + k < radix ? k : k - radix) {
          const cosine = v128.load64_splat(roots.at(2 * power * gap));
          const sine = v128.load64_splat(roots.at(2 * power * gap), 8);
          const sum = first.at(j * gap);
          const difference = first.at((radix - j) * gap);
          evenRe = multiplyAdd(cosine, sum.re, evenRe);
          evenIm = multiplyAdd(cosine, sum.im, evenIm);
          oddRe = multiplySubtract(sine, difference.im, oddRe);
          oddIm = multiplyAdd(sine, difference.re, oddIm);
        }
        const mirror = radix - k;
        out.at(k * s).setTurned(f64x2.add(evenRe, oddRe), f64x2.add(evenIm, oddIm), roots, k * turn);
        out.at(mirror * s).setTurned(f64x2.sub(evenRe, oddRe), f64x2.sub(evenIm, oddIm), roots, mirror * turn);
      }
    }
  }
}
