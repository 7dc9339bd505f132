// The matrices that vibration and buckling need beside the stiffness.
import { invalidInput } from "../checks.js";
import type { ElementSystem } from "../input/system.js";
import { Workspace } from "../wasm/workspace.js";
import type { Continuum } from "./continuum.js";
import { type PlacedSpring, springElement, springStressElements } from "./discrete.js";
import { type ElementList, joinElements, singleElement } from "./elements.js";
import { checkSolution } from "./fields.js";
import { Integrator } from "./integrator.js";
import type { Acceleration } from "./loads.js";
import { densityOf, identityBlock, lumpMass, massElements } from "./mass.js";
import type { Law } from "./materials.js";
import { stiffnessElements } from "./stiffness.js";

/** All are on the unknowns of the model's system, and none has fixed values or constraints of its own. */
export interface Dynamics {
  /** The consistent mass. In diffusion the density is 1 by default. */
  mass(): Promise<ElementSystem>;
  /** The diagonal of a lumped mass. */
  lumpedMass(): Promise<Float64Array>;
  /** The stiffness G that the stresses of a solution add. K + λG is singular where its load buckles at the factor λ. */
  stressStiffness(x: ArrayLike<number>): Promise<ElementSystem>;
  /** The stiffness of the body as a solution has deformed and stressed it, and as its centrifugal load softens it. */
  tangentStiffness(x: ArrayLike<number>): Promise<ElementSystem>;
}

export interface Attachments {
  springs: PlacedSpring[];
  masses: Map<number, number>;
  accelerations: Acceleration[];
}

export function dynamicsOf(continuum: Continuum, { springs, masses, accelerations }: Attachments): Dynamics {
  const { mesh, components, runs, nodal } = continuum;
  const size = (mesh.points.length / 3) * components;
  const integrate = <Result>(work: (integrator: Integrator) => Result): Promise<Result> =>
    Workspace.scoped((arena) => work(new Integrator(arena, mesh.points, components, nodal)));
  const systemOf = (lists: (integrator: Integrator) => ElementList[]): Promise<ElementSystem> =>
    integrate((integrator) => ({
      size,
      elements: joinElements(lists(integrator), components),
      unknownsPerNode: components,
    }));
  const density = (law: Law): number => (components === 1 ? (law.density ?? 1) : densityOf(law, "The mass matrix"));
  const pointMasses = (placed: Iterable<[number, number]>, block: number[]): ElementList[] =>
    Array.from(placed, ([node, mass]) => singleElement([node], components, (i, j) => mass * block[i * components + j]));
  const displacement = (x: ArrayLike<number>): Float64Array => {
    if (components === 1) throw invalidInput("Diffusion has no stresses.");
    return checkSolution(continuum, x);
  };
  const softening = (integrator: Integrator, { patches, masses: spinning, field }: Acceleration): ElementList[] => {
    const block = field.flatMap((row) => row.slice(1, 1 + components).map((entry) => -entry));
    if (block.every((entry) => entry === 0)) return [];
    return [massElements(integrator, patches, density, { block }), ...pointMasses(spinning, block)];
  };
  return {
    mass: () =>
      systemOf((integrator) => [
        massElements(integrator, runs, density),
        ...pointMasses(masses, identityBlock(components)),
      ]),
    lumpedMass: () =>
      integrate((integrator) => {
        const diagonal = new Float64Array(size);
        for (const [node, mass] of masses) diagonal.fill(mass, node * components, (node + 1) * components);
        return lumpMass(massElements(integrator, runs, density, { exact: true }), components, diagonal);
      }),
    stressStiffness: (given) =>
      systemOf((integrator) => {
        const x = displacement(given);
        return [
          stiffnessElements(integrator, runs, { x, matrix: "stress" }),
          ...springStressElements(continuum, springs, x),
        ];
      }),
    tangentStiffness: (given) =>
      systemOf((integrator) => {
        const x = displacement(given);
        return [
          stiffnessElements(integrator, runs, { x, matrix: "tangent" }),
          ...springs.map((spring) => springElement(spring, components)),
          ...springStressElements(continuum, springs, x),
          ...accelerations.flatMap((acceleration) => softening(integrator, acceleration)),
        ];
      }),
  };
}
