import { checkChoice, checkCount } from "../../checks.js";
import { acrossStrip, decayRate } from "../transforms/symbols.js";
import { SineTransform } from "../transforms/transforms.js";

/**
 * A block of the inverse five-point matrix of a rectangle, in sine bases, as rows. Row i is a mode on a side of `length`
 * points, and column j one on the same, the opposite or an adjacent side, which has `depth` points. Adjacent sides are
 * both numbered from their common corner. Chan and Resasco, UCLA CAM Report 88-29, Appendix A.
 */
export function sideCoupling(length: number, depth: number, side: "same" | "opposite" | "adjacent"): number[][] {
  const along = [...SineTransform.eigenvalues(checkCount("length", length, 1))];
  const across = [...SineTransform.eigenvalues(checkCount("depth", depth, 1))];
  if (checkChoice("side", side, ["same", "opposite", "adjacent"]) === "adjacent") {
    const atCorner = (k: number, n: number): number => Math.sqrt(2 / (n + 1)) * Math.sin((Math.PI * (k + 1)) / (n + 1));
    return along.map((lambda, i) => across.map((mu, j) => (atCorner(i, length) * atCorner(j, depth)) / (lambda + mu)));
  }
  return along.map((lambda, i) => {
    const rate = decayRate(lambda);
    const same = (Math.exp(-rate) * Math.expm1(-2 * depth * rate)) / Math.expm1(-2 * (depth + 1) * rate);
    return along.map((_, j) => (i !== j ? 0 : side === "same" ? same : acrossStrip(lambda, depth)));
  });
}
