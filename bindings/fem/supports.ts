// The supports of diffusion and elasticity. One along an axis of the mesh fixes an unknown; any other is a constraint.
import { checkIndices, checkKeys } from "../checks.js";
import { sequence } from "../linear/lists.js";
import { pointAt } from "../mesh/points.js";
import { axesAt, checkAxes } from "./axes.js";
import { fixedValueAt, supportedNodes } from "./conditions.js";
import { Row } from "./constraints/rows.js";
import type { Continuum } from "./continuum.js";
import { nodesAt } from "./places.js";
import type { ElasticProblem, Problem } from "./problem.js";

/** `support` is a place in `problem.fixed`. */
export interface Supports {
  /** For each unknown, the last support that fixes it, or −1; and its value. */
  owners: Int32Array;
  values: Float64Array;
  turned: { support: number; row: Row }[];
}

/** `attached` marks the nodes that something acts on. */
export function supportsOf({ mesh, components }: Continuum, problem: Problem, attached: Uint8Array): Supports {
  const owners = new Int32Array(attached.length * components).fill(-1);
  const values = new Float64Array(owners.length);
  const turned = new Map<string, Supports["turned"][number]>();
  ((problem.fixed ?? []) as NonNullable<ElasticProblem["fixed"]>).forEach((condition, support) => {
    checkKeys("A fixed condition", condition, [
      "group",
      "nodes",
      "value",
      ...(components > 1 ? ["components", "axes"] : []),
    ]);
    const frame = condition.axes && checkAxes("A support's", condition.axes);
    const chosen = new Set(checkIndices("components", condition.components ?? sequence(components), components));
    const fix = (unknown: number, value: number): void => {
      owners[unknown] = support;
      values[unknown] = value;
    };
    for (const node of condition.nodes ? nodesAt(mesh, condition) : supportedNodes(mesh, condition.group!, attached)) {
      const given = fixedValueAt(mesh.points, node, condition.value, components);
      const axes = frame && axesAt(frame, pointAt(mesh.points, node));
      for (const c of chosen) {
        if (!axes) fix(node * components + c, given[c]);
        else if (chosen.size === components)
          fix(
            node * components + c,
            given.reduce((sum, value, k) => sum + value * axes[k][c], 0),
          );
        else {
          const row = new Row(components, given[c]).add(node, axes[c]);
          const { terms } = row;
          if (terms.length === 1) fix(terms[0][0], given[c] / terms[0][1]);
          else turned.set(terms.join(), { support, row });
        }
      }
    }
  });
  return { owners, values, turned: [...turned.values()].filter(({ row }) => row.terms.some(([i]) => owners[i] < 0)) };
}
