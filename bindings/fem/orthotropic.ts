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

/** The 6 × 6 matrix from engineering strains to stresses, in the material's axes. */
export function orthotropicTensor(material: Orthotropic): number[][] {
  const moduli = (key: "young" | "shear", name: string): number[] =>
    Array.from(checkFinite(key, material[key], 3), (value) => checkRange(name, value, 0, Infinity, "invalidInput"));
  const normal = normalStiffness(
    moduli("young", "Young's modulus"),
    checkFinite("poissonRatio", material.poissonRatio, 3),
  );
  const [g12, g13, g23] = moduli("shear", "A shear modulus");
  const strains = [0, 1, 2, 3, 4, 5];
  return strains.map((p) => strains.map((q) => normal[p]?.[q] ?? (p === q ? [g12, g23, g13][p - 3] : 0)));
}
