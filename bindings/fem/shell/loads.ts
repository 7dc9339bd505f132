// Loads are lumped at the nodes, as three forces and three moments in the axes of space.
import { checkFinite, checkKeys, checkRange, invalidInput } from "../../checks.js";
import { groupCells, selectedCells } from "../../mesh/groups.js";
import { CELL_TYPES, type Mesh } from "../../mesh/mesh.js";
import { between, cross, pointAt } from "../../mesh/points.js";
import type { Spatial } from "../problem.js";
import type { GroupLoad, ShellProblem } from "./problem.js";
import { simplicesOf, type Triangles } from "./triangles.js";

/** The normal times the area. */
export function areaVector(points: Float64Array, nodes: Int32Array, first: number): number[] {
  const [a, b] = [1, 2].map((k) => between(points, nodes[first], nodes[first + k]));
  return cross(a, b).map((x) => x / 2);
}

/** The checked value at a node. A constant is checked once. */
function sampler<Value, Checked>(
  points: Float64Array,
  given: Spatial<Value>,
  check: (value: Value) => Checked,
): (node: number) => Checked {
  if (typeof given === "function")
    return (node) => check((given as (...point: number[]) => Value)(...pointAt(points, node)));
  const constant = check(given);
  return () => constant;
}

export class NodalLoads {
  private readonly sums: Float64Array;

  constructor(
    private readonly mesh: Mesh,
    private readonly triangles: Triangles,
    private readonly isPlate: boolean,
  ) {
    this.sums = new Float64Array(2 * mesh.points.length);
  }

  /** Adds the pressure and the weight, and returns the area. */
  addSurfaceLoads({ pressure = 0, load = [0, 0, 0] }: ShellProblem, thicknessOf: (cell: number) => number): number {
    const [{ points }, { nodes, count }] = [this.mesh, this.triangles];
    const pressureAt = sampler(points, pressure, (p) =>
      checkRange("The pressure", p, -Infinity, Infinity, "invalidInput"),
    );
    const loadAt = this.vectorSampler("The load", load);
    let total = 0;
    for (let cell = 0; cell < count; cell++) {
      const normal = areaVector(points, nodes, 3 * cell);
      const area = Math.hypot(normal[0], normal[1], normal[2]);
      total += area;
      for (let at = 3 * cell; at < 3 * cell + 3; at++) {
        this.add(6 * nodes[at], pressureAt(nodes[at]) / 3, this.isPlate ? [0, 0, area] : normal);
        this.add(6 * nodes[at], (area * thicknessOf(cell)) / 3, loadAt(nodes[at]));
      }
    }
    return total;
  }

  addGroupLoad(kind: "force" | "moment", load: GroupLoad): void {
    checkKeys(`A ${kind}`, load, ["group", "value"]);
    const { points } = this.mesh;
    const valueAt = this.vectorSampler(`The ${kind}`, load.value);
    for (const block of selectedCells(this.mesh, load.group, 2) ?? groupCells(this.mesh, load.group)) {
      const [nodes, size] = [simplicesOf(block), CELL_TYPES[block.type].dimension + 1];
      for (let first = 0; first < nodes.length; first += size) {
        const own = nodes.subarray(first, first + size);
        const extent = size === 1 ? [1] : size === 2 ? between(points, own[0], own[1]) : areaVector(points, own, 0);
        for (const node of own) {
          if (this.triangles.onSide(node, node).length === 0)
            throw invalidInput(
              `The group "${load.group}" has a node that is not on the surface, so its ${kind} would be lost.`,
            );
          this.add(6 * node + (kind === "force" ? 0 : 3), Math.hypot(...extent) / size, valueAt(node));
        }
        if (kind === "force" && size === 2 && !this.isPlate) this.addDrillingMoments(own[0], own[1], valueAt);
      }
    }
  }

  /** In the order of the unknowns. */
  rightHandSide(): Float64Array {
    const { sums } = this;
    if (!this.isPlate) return sums;
    if (sums.some((value, i) => value !== 0 && [0, 1, 5].includes(i % 6)))
      throw invalidInput('A plate takes forces along z and moments about x and y. For others use the physics "shell".');
    return new Float64Array(sums.length / 2).map(
      (_, i) => (i % 3 === 1 ? -1 : 1) * sums[2 * (i - (i % 3)) + [2, 4, 3][i % 3]],
    );
  }

  /** The rotations about the normal bow a side in the plane of its cell, so a force along the side works on them too. */
  private addDrillingMoments(from: number, to: number, forceAt: (node: number) => Float64Array): void {
    const [{ points }, { triangles }] = [this.mesh, this];
    const [cell] = triangles.onSide(from, to);
    if (cell === undefined) return;
    const [side, normal] = [between(points, from, to), areaVector(points, triangles.nodes, 3 * cell)];
    const end = forceAt(to);
    const torque = cross(
      side,
      forceAt(from).map((force, i) => (force + end[i]) / 2),
    );
    const share = torque.reduce((sum, x, i) => sum + x * normal[i], 0) / Math.hypot(...normal) ** 2;
    this.add(6 * from + 3, (share * Math.hypot(...side)) / 8, normal);
    this.add(6 * to + 3, (-share * Math.hypot(...side)) / 8, normal);
  }

  private vectorSampler(name: string, given: Spatial<number[]>): (node: number) => Float64Array {
    return sampler(this.mesh.points, given, (vector) => checkFinite(name, vector, 3, "x, y and z"));
  }

  private add(first: number, weight: number, vector: ArrayLike<number>): void {
    for (let i = 0; i < 3; i++) this.sums[first + i] += weight * vector[i];
  }
}
