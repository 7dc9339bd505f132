import { type Mesh, probesAt } from "../fem/index.js";
import { type Flags, parseVector } from "./arguments.js";

/** Call before the solve, which a point outside the mesh should not cost. */
export function openProbes(mesh: Mesh, { probe = [] }: Flags): ReturnType<typeof probesAt> {
  return probesAt(
    mesh,
    probe.map((text) => parseVector("probe", text)),
  );
}
