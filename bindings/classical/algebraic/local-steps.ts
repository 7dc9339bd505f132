// What a piece does with its residual. Shao, Domain Decomposition Algorithms, sections 6.1 and 6.2.2.
import { BlockMatrix } from "../../linear/block-matrix.js";
import { expandStarts } from "../../linear/sparse-matrix.js";
import { spectralRadius } from "../../linear/spectral-radius.js";
import { dot } from "../../linear/vectors.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { factorPart } from "./parts.js";

export const LOCAL_STEPS = ["exact", "steepestDescent", "richardson", "jacobi", "sor"] as const;
export type LocalStep = (typeof LOCAL_STEPS)[number];

/** r ← the piece's correction for the residual r and the factor ω. `names` are its unknowns in the caller's numbers. */
export function localStep(
  arena: Arena,
  kind: LocalStep,
  block: BlockMatrix,
  names: Int32Array,
): (r: Doubles, omega: number) => void {
  const { size } = block;
  const scale = (r: Doubles, factor: number): void => arena.kernels.scale(size, factor, r, r);
  if (kind === "exact") {
    const factor = factorPart(arena, block, names);
    return (r, omega) => (factor.solve(r), scale(r, omega));
  }
  const [x, image] = [arena.doubles(size), arena.doubles(size)];
  const times = (vector: Float64Array): Float64Array => (block.multiply(x.set(vector), image), image.copy());
  if (kind === "richardson") {
    const largest = spectralRadius(size, times, 1e-7);
    return (r, omega) => scale(r, omega / largest);
  }
  if (kind === "steepestDescent") {
    return (r, omega) => {
      const residual = r.copy();
      scale(r, (omega * dot(residual, residual)) / dot(times(residual), residual) || 0);
    };
  }
  // D/ω, or D/ω + L.
  const data = block.toData();
  const [rows, own] = [expandStarts(data.starts), arena.child()];
  let split: { omega: number; solve(r: Doubles): void } | undefined;
  return (r, omega) => {
    if (split?.omega !== omega) {
      split = undefined;
      own.clear();
      const values = data.values.map((value, e) =>
        data.columns[e] === rows[e] ? value / omega : kind === "sor" && data.columns[e] < rows[e] ? value : 0,
      );
      const factor = factorPart(own, BlockMatrix.load(own, { ...data, values }), names);
      split = { omega, solve: (load) => factor.solve(load) };
    }
    split.solve(r);
  };
}
