import {
  checkChoice,
  checkCount,
  checkFinite,
  checkIndices,
  checkKeys,
  checkRange,
  invalidInput,
  type Indices,
} from "../../checks.js";
import { SolverError } from "../../errors.js";
import { joinLists, joinVectors, sequence, startsOf } from "../../linear/lists.js";
import { dot } from "../../linear/vectors.js";
import { domainBlocks } from "../../mesh/groups.js";
import type { Mesh } from "../../mesh/mesh.js";
import { facingFaces, Sides } from "../../mesh/sides.js";
import { Workspace } from "../../wasm/workspace.js";
import { averagedField, type CellValues, checkDomain, closedParts, numberAt, positiveByCell } from "../domain.js";
import { degenerateCell } from "../integrator.js";
import type { Model, Spatial } from "../problem.js";
import { conditionsBySide, type SideConditions } from "../side-conditions.js";
import { DG_METHODS, type DgMethod, type ElementForm, ElementForms, isOneSided } from "./forms.js";
import { NodalTriangle } from "./reference.js";

/** −∇·(ρ∇u) = f. Fixed values are imposed weakly. */
export interface DgProblem extends SideConditions {
  /** ρ; 1 by default. */
  conductivity?: CellValues;
  load?: Spatial<number>;
}

export interface DgOptions {
  /** `br2` by default. */
  method?: DgMethod;
  /** From 0 to 5; 1 by default. */
  degree?: number;
  /** η. The default keeps each element's form semidefinite, whatever its shape. */
  penalty?: number;
  /** The subdomain of each cell, in place of the solver's partition. */
  parts?: Indices;
}

/**
 * The unknowns are the nodal values of each cell in turn, and then the fixed traces on the boundary. The fields are `u`
 * and `flux`, averaged at the mesh's nodes.
 */
export interface DgModel extends Model {
  /** The numerical flux, about −ρ∇u: x and y at each node of each cell. */
  flux(x: ArrayLike<number>): Float64Array;
  /** The L² norm of u less a function. */
  error(x: ArrayLike<number>, exact: (x: number, y: number) => number): number;
}

const HIGHEST_DEGREE = 5;
/** One-sided methods take a face's trace from the cell on one side of this direction, which no grid follows. */
const SWITCH = [Math.cos(1), Math.sin(1)];

function checkDgOptions(
  options: DgOptions,
  cells: number,
): { method: DgMethod; degree: number; penalty?: number; parts?: Int32Array } {
  checkKeys("The options object", options, ["method", "degree", "penalty", "parts"], "invalidOption");
  const { method = "br2", degree = 1, penalty, parts } = options;
  if (checkCount("degree", degree, 0, "invalidOption") > HIGHEST_DEGREE)
    throw new SolverError("invalidOption", `degree must be at most ${HIGHEST_DEGREE}, but is ${degree}.`);
  return {
    method: checkChoice("method", method, DG_METHODS),
    degree,
    penalty: penalty === undefined ? undefined : checkRange("penalty", penalty, 0),
    parts: parts && checkIndices("parts", parts, 2 ** 24, cells, "one for each cell"),
  };
}

/** Discontinuous Galerkin elements on first-order triangles, in a form that BDDC can use. */
export async function assembleDg(mesh: Mesh, problem: DgProblem, options: DgOptions = {}): Promise<DgModel> {
  checkKeys("The problem", problem, ["conductivity", "load", "fixed", "fluxes"]);
  checkDomain(mesh, "Discontinuous Galerkin");
  const odd = domainBlocks(mesh).find(({ type }) => type !== "triangle");
  if (odd)
    throw invalidInput(`Discontinuous Galerkin needs first-order triangles, but the mesh has ${odd.type} cells.`);
  const scales = positiveByCell(mesh, "The conductivity", problem.conductivity);
  const { method, degree, penalty, parts } = checkDgOptions(options, scales.length);
  const sides = new Sides(mesh);
  const conditions = conditionsBySide(sides, problem);
  const [corners, cellSides] = [
    joinLists(sides.blocks.map(({ nodes }) => nodes)).items,
    joinLists(sides.ofCells).items,
  ];
  const facing = facingFaces(cellSides, sides.uses.length);
  const cornerAt = (cell: number, a: number): Float64Array => mesh.points.subarray(3 * corners[3 * cell + (a % 3)]);
  const edgesOf = (cell: number): number[] =>
    [1, 2].flatMap((a) => [0, 1].map((i) => cornerAt(cell, a)[i] - cornerAt(cell, 0)[i]));
  const determinants = scales.map((_, cell) => {
    const [ax, ay, bx, by] = edgesOf(cell);
    if (Math.abs(ax * by - ay * bx) > 1e-13 * Math.hypot(ax, ay) * Math.hypot(bx, by)) return ax * by - ay * bx;
    throw degenerateCell(mesh, { type: "triangle", nodes: corners }, cell);
  });

  return Workspace.scoped((arena) => {
    const reference = new NodalTriangle(arena, degree);
    const forms = new ElementForms(arena, reference, method, penalty);
    const own = reference.nodes.length;
    const free = own * scales.length;
    /** Calls `visit` at each quadrature point of a cell. */
    const integrate = (cell: number, visit: (point: number[], weight: number, values: number[]) => void): void => {
      const [[x, y, z], [ax, ay, bx, by]] = [cornerAt(cell, 0), edgesOf(cell)];
      reference.rule.forEach(({ point: [s, t], weight }, q) =>
        visit(
          [x + s * ax + t * bx, y + s * ay + t * by, z],
          weight * Math.abs(determinants[cell]),
          reference.values[q],
        ),
      );
    };
    const [loads, meanWeights] = [new Float64Array(free), new Float64Array(free)];
    const traces: number[] = [];

    /** Books a face's load and weights, and returns its share in the jump and the unknowns of its outer trace. */
    const visitFace = (cell: number, f: number): { share: number; outer: number[] } => {
      const [from, to, other] = [cornerAt(cell, f), cornerAt(cell, f + 1), facing[3 * cell + f]];
      const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
      const length = Math.hypot(dx, dy);
      const inner = reference.faceNodes[f].map((node) => cell * own + node);
      if (other >= 0) {
        const neighbour = Math.floor(other / 3);
        const outer = reference.faceNodes[other % 3].map((node) => neighbour * own + node);
        if (!parts || parts[cell] !== parts[neighbour])
          inner.forEach(
            (unknown, k) => (meanWeights[unknown] = Math.max(meanWeights[unknown], length * reference.faceWeights[k])),
          );
        const along = (dx * SWITCH[0] + dy * SWITCH[1] || dx) * determinants[cell];
        const share = isOneSided(method) ? Number(along > 0) : 0.5;
        return { share, outer: !share ? [] : corners[other] === corners[3 * cell + f] ? outer : outer.reverse() };
      }
      const condition = conditions.get(cellSides[3 * cell + f]);
      const valueAt = (t: number): number =>
        numberAt("A boundary value", condition!.value, [from[0] + t * dx, from[1] + t * dy, from[2]]);
      if (condition?.fixed)
        return { share: 1, outer: reference.facePositions.map((t) => free + traces.push(valueAt(t)) - 1) };
      if (condition) {
        const { points, weights } = reference.faceRule;
        points.forEach((t, q) =>
          inner.forEach(
            (unknown, k) => (loads[unknown] += length * weights[q] * valueAt(t) * reference.faceValues[q][k]),
          ),
        );
      }
      return { share: 0, outer: [] };
    };

    // Congruent triangles share a form.
    const [known, distinct] = [new Map<string, number>(), [] as ElementForm[]];
    const lists: Int32Array[] = [];
    const formOf = new Int32Array(scales.length).map((_, cell) => {
      if (problem.load) {
        integrate(cell, (point, weight, values) => {
          const amount = weight * numberAt("The load", problem.load!, point);
          for (let a = 0; a < own; a++) loads[cell * own + a] += amount * values[a];
        });
      }
      const faces = [0, 1, 2].map((f) => visitFace(cell, f));
      lists.push(joinLists([sequence(own, cell * own), ...faces.map(({ outer }) => outer)]).items);
      const triangle = { edges: edgesOf(cell), shares: faces.map(({ share }) => share) };
      const key = [...triangle.edges.map((x) => x.toPrecision(12)), ...triangle.shares].join();
      if (!known.has(key)) known.set(key, distinct.push(forms.of(triangle)) - 1);
      return known.get(key)!;
    });

    const size = free + traces.length;
    const { starts, items: unknowns } = joinLists(lists);
    const offsets = startsOf(distinct.map(({ matrix }) => matrix.length));
    const values = joinVectors(distinct.map(({ matrix }) => matrix));
    const elements = { starts, unknowns, values, valueStarts: formOf.map((form) => offsets[form]), scales, parts };
    const fixed = { unknowns: sequence(traces.length, free), values: traces };
    const nullSpace = closedParts(arena, elements, size, fixed.unknowns, () => true);
    const pad = (vector: Float64Array): Float64Array => joinVectors([vector, new Float64Array(traces.length)]);
    const checked = (x: ArrayLike<number>): Float64Array => checkFinite("x", x, size, "one for each unknown");
    const flux: DgModel["flux"] = (given) => {
      const [x, fluxes] = [checked(given), new Float64Array(2 * free)];
      formOf.forEach((form, cell) => {
        const { gradient } = distinct[form];
        for (let k = starts[cell], at = 0; k < starts[cell + 1]; k++)
          for (let i = 0; i < 2; i++)
            for (let a = 0; a < own; a++)
              fluxes[2 * (cell * own + a) + i] -= scales[cell] * gradient[at++] * x[unknowns[k]];
      });
      return fluxes;
    };
    return {
      mesh,
      system: { size, elements, fixed, nullSpace, meanWeights: pad(meanWeights) },
      rhs: pad(loads),
      freeUnknowns: free,
      measure: determinants.reduce((sum, determinant) => sum + Math.abs(determinant) / 2, 0),
      flux,
      error(given, exact) {
        const x = checked(given);
        let sum = 0;
        for (let cell = 0; cell < scales.length; cell++)
          integrate(cell, (point, weight, basis) => {
            sum +=
              weight *
              (dot(Float64Array.from(basis), x.subarray(cell * own)) - numberAt("The exact solution", exact, point)) **
                2;
          });
        return Math.sqrt(sum);
      },
      async fields(given) {
        const [x, fluxes] = [checked(given), flux(given)];
        const at = (cell: number, corner: number): number => cell * own + reference.faceNodes[corner][0];
        return [
          averagedField(mesh, "u", 1, (cell, corner) => x[at(cell, corner)]),
          averagedField(mesh, "flux", 2, (cell, corner, i) => fluxes[2 * at(cell, corner) + i]),
        ];
      },
    };
  });
}
