import { checkFinite, checkRange, invalidInput } from "../checks.js";
import { cross } from "../mesh/points.js";

/** Engineering constants in the material's own axes. */
export interface Orthotropic {
  /** E₁, E₂, E₃. */
  young: number[];
  /** G₁₂, G₁₃, G₂₃. */
  shear: number[];
  /** ν₁₂, ν₁₃, ν₂₃, where νᵢⱼ is the contraction along j under a pull along i. */
  poissonRatio: number[];
  /** Axis 1, that of the fibres; x by default. */
  direction?: number[];
  /** A vector in the plane of axes 1 and 2. By default axis 2 is at right angles to z, or is x if the fibres are along z. */
  across?: number[];
}

/** The axes of each entry of a stress: xx, yy, zz, xy, yz, xz. */
const PAIRS = [0, 1, 2, 0, 1, 0].map((i, k) => [i, [0, 1, 2, 1, 2, 2][k]]);

function unit(vector: ArrayLike<number>, least: number, complaint: string): number[] {
  const length = Math.hypot(...Array.from(vector));
  if (!(length > least)) throw invalidInput(complaint);
  return Array.from(vector, (x) => x / length);
}

function axesOf({ direction = [1, 0, 0], across }: Orthotropic): number[][] {
  const given = (name: string, vector: number[]): number[] =>
    unit(checkFinite(name, vector?.length === 2 ? [...vector, 0] : vector, 3), 0, `${name} must not be zero.`);
  const first = given("The material's direction", direction);
  const level = Math.hypot(first[0], first[1]) > 1e-8 ? [-first[1], first[0], 0] : [1, 0, 0];
  const second = given("The material's vector across", across ?? level);
  const third = unit(cross(first, second), 1e-8, "The material's vector across must not be parallel to its direction.");
  return [first, cross(third, first), third];
}

/** The stiffness under normal strains: the inverse of the compliance, by cofactors. */
function normalStiffness(young: number[], [nu12, nu13, nu23]: Float64Array): number[][] {
  const [e1, e2, e3] = young;
  const compliance = [
    [1, -nu12, -nu13],
    [-nu12, e1 / e2, (-nu23 * e1) / e2],
    [-nu13, (-nu23 * e1) / e2, e1 / e3],
  ];
  const cofactors = compliance.map((_, i) => cross(compliance[(i + 1) % 3], compliance[(i + 2) % 3]));
  const determinant = cofactors[0].reduce((sum, cofactor, j) => sum + cofactor * compliance[0][j], 0);
  if (!(cofactors[2][2] > 0 && determinant > 0))
    throw invalidInput(
      "The orthotropic material is not positive definite: its Poisson's ratios are too large for its Young's moduli. " +
        "They are ν12, ν13 and ν23, where ν12 is the contraction along axis 2 under a pull along axis 1.",
    );
  return cofactors.map((row) => row.map((cofactor) => (e1 * cofactor) / determinant));
}

/** The 6 × 6 matrix from engineering strains to stresses, in the mesh's axes. */
export function orthotropicTensor(material: Orthotropic, planeStress: boolean): number[][] {
  const moduli = (key: "young" | "shear", name: string): number[] =>
    Array.from(checkFinite(key, material[key], 3), (value) => checkRange(name, value, 0, Infinity, "invalidInput"));
  const normal = normalStiffness(
    moduli("young", "Young's modulus"),
    checkFinite("poissonRatio", material.poissonRatio, 3),
  );
  const [g12, g13, g23] = moduli("shear", "A shear modulus");
  const own = PAIRS.map((_, p) => PAIRS.map((_, q) => normal[p]?.[q] ?? (p === q ? [g12, g23, g13][p - 3] : 0)));
  const axes = axesOf(material);
  // Row k has the material's strains under the mesh's unit strain k.
  const turned = PAIRS.map(([i, j]) =>
    PAIRS.map(([a, b]) => (axes[a][i] * axes[b][j] + axes[a][j] * axes[b][i]) / (a === b ? 2 : 1)),
  );
  const dot = (a: number[], b: number[]): number => a.reduce((sum, x, i) => sum + x * b[i], 0);
  let tensor = turned.map((left) =>
    turned.map((right) =>
      dot(
        left,
        own.map((row) => dot(row, right)),
      ),
    ),
  );
  for (const k of planeStress ? [2, 4, 5] : []) {
    const pivot = tensor[k];
    tensor = tensor.map((row, p) => row.map((entry, q) => (p === k ? 0 : entry - (row[k] * pivot[q]) / pivot[k])));
  }
  return tensor;
}
