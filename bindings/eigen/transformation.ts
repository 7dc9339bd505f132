// The choice of the shift σ, and of the metric in which (K − σM)⁻¹M is self-adjoint.
import { SolverError } from "../errors.js";
import { VectorSpace } from "../krylov/space.js";
import type { BlockMatrix } from "../linear/block-matrix.js";
import { Ranks } from "../parallel/ranks.js";
import type { Doubles } from "../wasm/block.js";
import { findBadMass, indefiniteMassError, probeMass } from "./mass-check.js";
import type { ShiftedPencil } from "./shifted-pencil.js";

export interface Transformation {
  shift: number;
  /** No eigenvalue lies below the shift. */
  isLowest: boolean;
  /** A lower block triangle; M if there is none. */
  metric?: BlockMatrix;
  /** The size of each equation. */
  diagonal: Doubles;
  /** The |θ| = 1/|λ − σ| below which λ is infinite, given the largest. */
  floor(largest: number): number;
}

/** A shift of this share of a typical kᵢᵢ/mᵢᵢ makes a free body's matrix definite, and hardly slows any other. */
const FREE_SHIFT = 1e-12;
/** A shift keeps this far from the caller's value, which may well be an eigenvalue. */
const NEAR_OFFSET = 1e-9;
/** No finite eigenvalue is so many times the largest kᵢᵢ/mᵢᵢ, nor a buckling factor so many times the first. */
const [INFINITE_RATIO, INFINITE_FACTOR] = [1e7, 1e10];

function singularPencil(pencil: ShiftedPencil, shift: number, complaint: string): SolverError {
  const unknown = pencil.stiffness.unknowns[pencil.factor(shift).factor.nullPivots[0]];
  return new SolverError("singular", `${complaint} It shows at unknown ${unknown}.`, { unknown });
}

/** The first of a few shifts at or below `shift` for which K − σM is regular. */
function regularShift(pencil: ShiftedPencil, shift: number, step: number): number {
  for (const multiple of [0, 1e2, 1e5, 1e8])
    if (pencil.factor(shift - multiple * step).negatives !== undefined) return shift - multiple * step;
  const complaint = "Some motion has neither stiffness nor mass, so it has no frequency. Fix it, or give it a mass.";
  throw singularPencil(pencil, shift, complaint);
}

/** A shift just below all eigenvalues, by bisection on the inertia. Massless unknowns may keep K − σM indefinite. */
function lowestShift(pencil: ShiftedPencil, step: number, bound: number): number {
  let above = regularShift(pencil, -step, step);
  const atZero = pencil.factor(above).negatives!;
  if (atZero === 0) return above;
  let below = -bound;
  const least = pencil.factor(below).negatives ?? 0;
  if (atZero === least) return above;
  while (below < 1.05 * above) {
    const middle = -Math.sqrt(-below) * Math.sqrt(-above);
    if (pencil.factor(middle).negatives === least) below = middle;
    else above = middle;
  }
  return 1.01 * below;
}

/** For the lowest eigenvalues, or those `near` a value. */
export async function vibration(pencil: ShiftedPencil, near: number | undefined): Promise<Transformation> {
  const { arena, mass, stiffness, size } = pencil;
  const masses = mass.diagonal(arena);
  const bad = findBadMass(masses.view, mass);
  if (bad >= 0) throw indefiniteMassError(stiffness.unknowns[bad]);
  const space = new VectorSpace(arena, Ranks.inline(), size);
  const isSingular = await probeMass(
    space,
    async (x, y) => mass.multiply(x, y),
    masses,
    arena.ints(stiffness.unknowns),
  );

  const [k, m] = [stiffness.scales.copy().map(Math.abs), masses.copy()];
  const ratios = k
    .map((entry, i) => entry / m[i])
    .filter((ratio) => ratio > 0 && ratio < Infinity)
    .sort();
  const [typical = 1, largest = 1] = [ratios[ratios.length >> 1], ratios.at(-1)];
  const step = FREE_SHIFT * typical;
  // In a singular metric, the parts of the vectors that it cannot see would grow without bound.
  const metric = isSingular && pencil.factor(-typical).negatives === 0 ? pencil.shifted(arena, -typical) : undefined;

  const offset = step + NEAR_OFFSET * Math.abs(near ?? 0);
  const inner = near === undefined ? undefined : regularShift(pencil, near - offset, offset);
  const isLowest = inner === undefined || pencil.factor(inner).negatives === 0;
  const shift = isLowest ? lowestShift(pencil, step, 1e4 * largest) : inner;
  return {
    shift,
    isLowest,
    metric,
    diagonal: arena.doubles(k.map((entry, i) => entry || typical * m[i])),
    floor: () => 1 / (INFINITE_RATIO * (largest + Math.abs(shift))),
  };
}

/** For the eigenvalues of least magnitude, where K is definite and M need not be. */
export function buckling(pencil: ShiftedPencil): Transformation {
  const { negatives } = pencil.factor(0);
  if (negatives === undefined)
    throw singularPencil(pencil, 0, "Buckling needs a body that is held, but this can move.");
  if (negatives > 0)
    throw new SolverError("notPositiveDefinite", "The stiffness is indefinite, so the body has buckled already.");
  const { matrix, scales } = pencil.stiffness;
  return { shift: 0, isLowest: false, metric: matrix, diagonal: scales, floor: (largest) => largest / INFINITE_FACTOR };
}
