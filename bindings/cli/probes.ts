import { type Mesh, type Probe, probesAt } from "../fem/index.js";
import { type Flags, parseVector } from "./arguments.js";
import { figure, type Row } from "./report.js";

/** Call before the solve, which a point outside the mesh should not cost. */
export function openProbes(mesh: Mesh, { probe = [] }: Flags): ReturnType<typeof probesAt> {
  return probesAt(
    mesh,
    probe.map((text) => parseVector("probe", text)),
  );
}

export function probeRows(probes: Probe[] = []): Row[] {
  return probes.flatMap(({ point, values }): Row[] => [
    ["probe", `at (${point.join(", ")})`],
    ...Object.entries(values).map(([name, value]): Row => [
      `  ${name}`,
      [value]
        .flat()
        .map((part) => figure(part))
        .join(", "),
    ]),
  ]);
}
