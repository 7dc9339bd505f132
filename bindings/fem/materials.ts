// From the materials that a caller describes to the constants that the element kernels take.
import { checkChoice, checkFinite, checkKeys, checkRange, describeValue, invalidInput } from "../checks.js";
import type { CellPlace } from "../mesh/groups.js";
import { type Axes, checkAxes, type Frame, type RectangularAxes } from "./axes.js";
import { type Orthotropic, orthotropicTensor } from "./orthotropic.js";

export const PLANES = ["stress", "strain", "axisymmetric"] as const;
const INTEGRATIONS = ["full", "reduced", "incompatible"] as const;

/** What a plane mesh stands for. An axisymmetric one has the radius along x and turns about y. */
export type Plane = (typeof PLANES)[number];

export interface Isotropic {
  young: number;
  poissonRatio: number;
  /** `reduced` under-integrates the volume term, so that a nearly incompressible material does not lock. */
  volumetric?: "full" | "reduced";
}

/** The symmetric 6 × 6 matrix from engineering strains to stresses, in the order 11, 22, 33, 12, 23, 13. */
interface Anisotropic {
  stiffness: number[][];
}

type Elasticity = Isotropic | Orthotropic | Anisotropic;

/** A number, one for each of the material's axes, or a symmetric 3 × 3 matrix. */
type Tensor = number | number[] | number[][];

interface Section extends CellPlace, RectangularAxes {
  density?: number;
  /** In place of `direction` and `across`. */
  axes?: Axes;
  /** Of a plane cell, or the cross-section of a line; 1 by default. */
  thickness?: number;
  /** In place of the problem's. */
  plane?: Plane;
  integration?: (typeof INTEGRATIONS)[number];
}

export type ElasticMaterial = Section &
  (Elasticity | { byTemperature: (Elasticity & { temperature: number })[] }) & {
    /** The strain for each degree. Where it varies, it is the mean from the temperature `expansionZero`. */
    expansion?: Tensor | { temperature: number; value: Tensor }[];
    expansionZero?: number;
  };

export type Conductor = Section & { conductivity: Tensor };

/** A checked material. The rows of its tables are those of the kernels' `Law`. */
export interface Law {
  /** Lamé's λ and μ, or 0 and the conductivity, where they say all. */
  pair?: number[];
  stiffness: number[][];
  expansion: number[][];
  expansionZero: number;
  density?: number;
  frame: Frame;
  plane?: Plane;
  thickness: number;
  integration: (typeof INTEGRATIONS)[number];
  reducedVolume: boolean;
}

const SECTION_KEYS = ["group", "cells", "density", "direction", "across", "axes", "thickness", "plane", "integration"];

export function positive(name: string, value: unknown): number {
  return checkRange(name, value, 0, Infinity, "invalidInput");
}

export function finite(name: string, value: unknown): number {
  return checkRange(name, value, -Infinity, Infinity, "invalidInput");
}

export function nonnegative(name: string, value: unknown): number {
  return value === 0 ? 0 : positive(name, value);
}

function symmetricMatrix(name: string, given: number[][], size: number): number[][] {
  if (!Array.isArray(given) || given.length !== size)
    throw invalidInput(`${name} must have ${size} rows, but is ${describeValue(given)}.`);
  const rows = given.map((row, i) => Array.from(checkFinite(`${name}[${i}]`, row, size)));
  const slack = 1e-9 * Math.max(...rows.flat().map(Math.abs));
  if (rows.some((row, i) => row.some((entry, j) => Math.abs(entry - rows[j][i]) > slack)))
    throw invalidInput(`${name} must be symmetric.`);
  return rows.map((row, i) => row.map((entry, j) => (entry + rows[j][i]) / 2));
}

function definite(name: string, matrix: number[][]): number[] {
  for (let rest = matrix; rest.length > 0;) {
    const [pivot, ...others] = rest;
    if (!(pivot[0] > 0)) throw invalidInput(`The material is not positive definite: check its ${name}.`);
    rest = others.map((row) => row.slice(1).map((entry, j) => entry - (row[0] / pivot[0]) * pivot[j + 1]));
  }
  return matrix.flat();
}

function tensorOf(name: string, given: Tensor): number[][] {
  if (Array.isArray(given) && Array.isArray(given[0])) return symmetricMatrix(name, given as number[][], 3);
  const diagonal = Array.isArray(given)
    ? checkFinite(name, given as number[], 3)
    : new Array<number>(3).fill(finite(name, given));
  return [0, 1, 2].map((i) => [0, 1, 2].map((j) => (i === j ? diagonal[i] : 0)));
}

function tableOf<Row extends { temperature: number }>(
  name: string,
  rows: Row[],
  constantsOf: (row: Row) => number[],
): number[][] {
  if (!Array.isArray(rows) || rows.length === 0) throw invalidInput(`${name} must list at least one temperature.`);
  const table = rows.map((row) => [finite("A temperature", row?.temperature), ...constantsOf(row)]);
  if (table.some((row, k) => k > 0 && !(row[0] > table[k - 1][0] && row.length === table[0].length)))
    throw invalidInput(`${name} must have rising temperatures, and the same kind of constants at each.`);
  return table;
}

export function lameConstants({ young, poissonRatio }: Partial<Isotropic>, planeStress: boolean): number[] {
  const e = positive("Young's modulus", young);
  if (typeof poissonRatio === "number" && (poissonRatio <= -1 || poissonRatio >= 0.5))
    throw invalidInput(
      `The material is not positive definite: Poisson's ratio must be above -1 and below 0.5, but is ${poissonRatio}.`,
    );
  const nu = checkRange("Poisson's ratio", poissonRatio, -1, 0.5, "invalidInput");
  return [(e * nu) / ((1 + nu) * (1 - (planeStress ? 1 : 2) * nu)), e / (2 * (1 + nu))];
}

/** E and ν, or the 36 entries of the tensor. */
function elasticConstants(given: Elasticity, otherKeys: string[]): number[] {
  if ((given as Anisotropic)?.stiffness !== undefined) {
    checkKeys("An anisotropic material", given, ["stiffness", ...otherKeys]);
    return definite("stiffness", symmetricMatrix("stiffness", (given as Anisotropic).stiffness, 6));
  }
  if (typeof (given as Orthotropic)?.young === "object") {
    checkKeys("An orthotropic material", given, ["young", "shear", "poissonRatio", ...otherKeys]);
    return Array.from(checkFinite("The stiffness", orthotropicTensor(given as Orthotropic).flat()));
  }
  checkKeys("A material", given, ["young", "poissonRatio", "volumetric", ...otherKeys]);
  lameConstants(given as Isotropic, false);
  return [(given as Isotropic).young, (given as Isotropic).poissonRatio];
}

function expansionTable(given: ElasticMaterial["expansion"]): number[][] {
  const strainsOf = (value: Tensor): number[] => {
    const t = tensorOf("expansion", value);
    return [t[0][0], t[1][1], t[2][2], 2 * t[0][1], 2 * t[1][2], 2 * t[0][2]];
  };
  if (given === undefined) return [];
  if (!Array.isArray(given) || typeof given[0] !== "object" || Array.isArray(given[0]))
    return [[0, ...strainsOf(given as Tensor)]];
  return tableOf("expansion", given as { temperature: number; value: Tensor }[], (row) => {
    checkKeys("A row of expansion", row, ["temperature", "value"]);
    return strainsOf(row.value);
  });
}

function sectionOf(material: Section, dimension: number, plane: Plane | undefined): Omit<Law, "stiffness"> {
  const { density, direction, across, axes, thickness, integration = "full" } = material;
  if (dimension === 3 && (thickness !== undefined || material.plane !== undefined))
    throw invalidInput("A material's thickness and plane apply to plane meshes, and this one is solid.");
  if (axes && (direction || across)) throw invalidInput("A material takes axes, or direction and across, not both.");
  return {
    density: density === undefined ? undefined : nonnegative("The density", density),
    frame: checkAxes("The material's", axes ?? { direction, across }),
    plane: material.plane === undefined ? plane : checkChoice("plane", material.plane, PLANES, "invalidInput"),
    thickness: positive("The thickness", thickness ?? 1),
    integration: checkChoice("integration", integration, INTEGRATIONS, "invalidInput"),
    expansion: [],
    expansionZero: 0,
    reducedVolume: false,
  };
}

export function diffusionLaw(material: Conductor, dimension: number, plane: Plane | undefined): Law {
  checkKeys("A material", material, ["conductivity", ...SECTION_KEYS]);
  const { conductivity } = material;
  const pair = Array.isArray(conductivity) ? undefined : [0, positive("The conductivity", conductivity)];
  const tensor = definite("conductivity", tensorOf("conductivity", conductivity));
  return { ...sectionOf(material, dimension, plane), pair, stiffness: [[0, ...tensor]] };
}

export function elasticLaw(material: ElasticMaterial, dimension: number, plane: Plane | undefined): Law {
  const keys = ["expansion", "expansionZero", ...SECTION_KEYS];
  const varies = typeof material === "object" && material !== null && "byTemperature" in material;
  if (varies) checkKeys("A material", material, ["byTemperature", ...keys]);
  const stiffness = varies
    ? tableOf("byTemperature", material.byTemperature, (row) => elasticConstants(row, ["temperature"]))
    : [[0, ...elasticConstants(material, keys)]];
  const section = sectionOf(material, dimension, plane);
  const { volumetric = "full" } = material as Isotropic;
  const reducedVolume = checkChoice("volumetric", volumetric, ["full", "reduced"], "invalidInput") === "reduced";
  if (reducedVolume && section.integration !== "full")
    throw invalidInput(`A reduced volumetric term needs full integration, not "${section.integration}".`);
  const [, young, poissonRatio, ...more] = stiffness[0];
  const simple = stiffness.length === 1 && more.length === 0 && !reducedVolume;
  return {
    ...section,
    pair: simple ? lameConstants({ young, poissonRatio }, section.plane === "stress") : undefined,
    stiffness,
    expansion: expansionTable(material.expansion),
    expansionZero: finite("expansionZero", material.expansionZero ?? 0),
    reducedVolume,
  };
}
