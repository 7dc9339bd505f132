// From the materials that a caller describes to the constants that the element kernels take.
import { checkChoice, checkFinite, checkKeys, checkRange, invalidInput } from "../checks.js";
import { joinVectors } from "../linear/lists.js";
import { domainBlocks, findGroups, type GroupName } from "../mesh/groups.js";
import { cellCount, type Mesh, meshDimension } from "../mesh/mesh.js";
import { type Orthotropic, orthotropicTensor } from "./orthotropic.js";

export interface Isotropic {
  young: number;
  poissonRatio: number;
  /** `reduced` under-integrates the volume term, so that a nearly incompressible material does not lock. */
  volumetric?: "full" | "reduced";
}

export type ElasticMaterial = { group?: GroupName } & (Isotropic | Orthotropic);

/** Lamé's λ and μ, or 0 and the conductivity; and what they cannot express, as the kernels' `Composite` record. */
interface Law {
  pair: number[];
  composite?: Float64Array;
}

/** The `Composite` records, and for each block the one of each cell, or −1. */
export interface Composites {
  table: Float64Array;
  rows: Int32Array[];
}

export interface CellLaws {
  moduli: Float64Array[];
  composites?: Composites;
}

export function diffusionLaw(material: object): Law {
  checkKeys("A material", material, ["group", "conductivity"]);
  const { conductivity } = material as { conductivity: unknown };
  return { pair: [0, checkRange("The conductivity", conductivity, 0, Infinity, "invalidInput")] };
}

export function lameConstants({ young, poissonRatio }: Partial<Isotropic>, planeStress: boolean): number[] {
  const e = checkRange("Young's modulus", young, 0, Infinity, "invalidInput");
  if (typeof poissonRatio === "number" && (poissonRatio <= -1 || poissonRatio >= 0.5))
    throw invalidInput(
      `The material is not positive definite: Poisson's ratio must be above -1 and below 0.5, but is ${poissonRatio}.`,
    );
  const nu = checkRange("Poisson's ratio", poissonRatio, -1, 0.5, "invalidInput");
  return [(e * nu) / ((1 + nu) * (1 - (planeStress ? 1 : 2) * nu)), e / (2 * (1 + nu))];
}

export function elasticLaw(material: object, planeStress: boolean): Law {
  if (typeof (material as Orthotropic)?.young === "object") {
    checkKeys("An orthotropic material", material, ["group", "young", "shear", "poissonRatio", "direction", "across"]);
    const tensor = orthotropicTensor(material as Orthotropic, planeStress);
    return { pair: [0, 0], composite: checkFinite("The stiffness", [0, ...tensor.flat()]) };
  }
  checkKeys("A material", material, ["group", "young", "poissonRatio", "volumetric"]);
  const [lambda, mu] = lameConstants(material, planeStress);
  const { volumetric = "full" } = material as Isotropic;
  if (checkChoice("volumetric", volumetric, ["full", "reduced"], "invalidInput") === "full")
    return { pair: [lambda, mu] };
  return { pair: [0, mu], composite: new Float64Array(37).fill(lambda, 0, 1) };
}

/** The number of each cell's material, for each block of the domain. Later materials override earlier ones. */
export function cellMaterials(mesh: Mesh, materials: object[]): Int32Array[] {
  const blocks = domainBlocks(mesh);
  const dimension = meshDimension(mesh);
  const chosen = blocks.map((block) => new Int32Array(cellCount(block)).fill(-1));
  (materials as { group?: GroupName }[]).forEach(({ group }, m) => {
    const groups = group === undefined ? undefined : findGroups(mesh, group, dimension);
    if (groups?.every((found) => found.dimension !== dimension))
      throw invalidInput(`The material's group "${group}" has no cells of the domain.`);
    blocks.forEach((block, b) => {
      if (!groups) chosen[b].fill(m);
      for (const { cells } of groups ?? [])
        for (const cell of cells[mesh.blocks.indexOf(block)] ?? []) chosen[b][cell] = m;
    });
  });
  if (chosen.some((numbers) => numbers.includes(-1))) throw invalidInput("Some cells have no material.");
  return chosen;
}

export function spreadLaws(laws: Law[], chosen: Int32Array[]): CellLaws {
  const moduli = chosen.map((numbers) => {
    const pairs = new Float64Array(2 * numbers.length);
    for (let at = 0; at < pairs.length; at++) pairs[at] = laws[numbers[at >> 1]].pair[at & 1];
    return pairs;
  });
  const special = laws.filter(({ composite }) => composite);
  if (special.length === 0) return { moduli };
  const rowOf = laws.map((law) => special.indexOf(law));
  const table = joinVectors(special.map(({ composite }) => composite!));
  return { moduli, composites: { table, rows: chosen.map((numbers) => numbers.map((m) => rowOf[m])) } };
}
