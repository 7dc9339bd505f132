// What the form offers for each physics, and how its entries become a problem in the library's terms.
import type { Role } from "../bindings/io/report/conditions.js";
import type { Quantity } from "./units.js";

export interface ConditionKind {
  label: string;
  role: Role;
  /** The problem's list that takes it. `totalForces` become tractions once their areas are known. */
  list: string;
  /** What is typed in, and the key that it gets. */
  input?: { key: string; shape: "number" | "vector" | "motions"; quantity?: Quantity; usual: number[] };
}

/** The numbers in the form's fields, by their ids. */
type Read = (id: string) => number;

export interface Physics {
  label: string;
  /** The first of each role is what a click gives. */
  kinds: Record<string, ConditionKind>;
  /** All but the boundary conditions. `gravity` is absent for a weightless body. */
  body(read: Read, gravity: number[] | undefined, dimension: number): object;
}

function kind(
  label: string,
  role: Role,
  list: string,
  ...[shape, quantity, usual = [], key = "value"]: [
    shape?: "number" | "vector" | "motions",
    quantity?: Quantity,
    usual?: number[],
    key?: string,
  ]
): ConditionKind {
  return { label, role, list, input: shape && { key, shape, quantity, usual } };
}

function elastic(read: Read): object {
  return { young: read("young"), poissonRatio: read("poisson-ratio"), density: read("density") };
}

const fixed = kind("Fixed", "support", "fixed");
const sliding = kind("Fixed along", "support", "fixed", "motions", undefined, [], "components");

export const PHYSICS = {
  elasticity: {
    label: "Solid",
    kinds: {
      fixed,
      sliding,
      moved: kind("Displaced by", "support", "fixed", "vector", "length", [0, 0, 0]),
      force: kind("Total force", "load", "totalForces", "vector", "force", [0, 0, -1000]),
      traction: kind("Traction", "load", "tractions", "vector", "stress", [0, 0, -1]),
      pressure: kind("Pressure", "load", "pressures", "number", "stress", [1]),
    },
    body: (read, gravity, dimension) => ({
      materials: [{ ...elastic(read), ...(dimension === 2 && { thickness: read("thickness") }) }],
      gravity,
    }),
  },
  shell: {
    label: "Shell",
    kinds: {
      fixed: { ...fixed, label: "Clamped" },
      pinned: kind("Pinned", "support", "supported"),
      sliding,
      force: kind("Line load", "load", "forces", "vector", "lineLoad", [0, 0, -1]),
    },
    body: (read, gravity) => ({
      materials: [{ thickness: read("thickness"), ...elastic(read) }],
      load: gravity?.map((g) => Number((g * read("density")).toPrecision(12))),
      pressure: read("pressure") || undefined,
    }),
  },
  poisson: {
    label: "Heat",
    kinds: {
      fixed: kind("Temperature", "support", "fixed", "number", "temperature", [20]),
      flux: kind("Heat flux", "load", "fluxes", "number", "flux", [1]),
    },
    body: (read) => ({ materials: [{ conductivity: read("conductivity") }], load: read("source") }),
  },
  "navier-stokes": {
    label: "Flow",
    kinds: {
      outflow: kind("Outflow", "support", "outflows"),
      inflow: kind("Inflow", "load", "inflows", "vector", "velocity", [1, 0, 0], "velocity"),
      wall: kind("Moving wall", "support", "walls", "vector", "velocity", [0, 0, 0], "velocity"),
    },
    body: (read) => ({ viscosity: read("viscosity") }),
  },
} satisfies Record<string, Physics>;

export type PhysicsName = keyof typeof PHYSICS;

/** Those that suit a mesh, the likeliest first. */
export function physicsFor(dimension: number, isFlat: boolean): PhysicsName[] {
  if (dimension < 2) return ["poisson"];
  if (dimension === 3) return ["elasticity", "poisson", "navier-stokes"];
  return isFlat ? ["elasticity", "shell", "poisson", "navier-stokes"] : ["shell", "poisson"];
}
