import type { Warning } from "../errors.js";
import { joinLists, pick, sequence } from "../linear/lists.js";
import { checkMesh, usedNodes } from "../mesh/groups.js";
import { isLevel, type Mesh, meshDimension } from "../mesh/mesh.js";
import { coordinatesOf } from "../mesh/points.js";
import type { Arena } from "../wasm/arena.js";
import { Workspace } from "../wasm/workspace.js";
import { addReferenceNodes, couplingRows } from "./constraints/couplings.js";
import { constraintsOf, equationRows, Row } from "./constraints/rows.js";
import { tieNodes, tieRows } from "./constraints/ties.js";
import { type Continuum, continuumOf } from "./continuum.js";
import { elongation, placeMasses, placeSprings, springElement } from "./discrete.js";
import { type Dynamics, dynamicsOf } from "./dynamics.js";
import type { ElementList } from "./elements.js";
import { fieldsOf } from "./fields.js";
import { type Body, freeMotions, type Terms } from "./free-motions.js";
import { Integrator } from "./integrator.js";
import { accelerationsOf, addPointLoads, distributedLoads, type Film, filmsOf } from "./loads.js";
import { massElements } from "./mass.js";
import { modelElements } from "./model-elements.js";
import { domainCellCount } from "./places.js";
import { checkProblem, type Model, type Problem } from "./problem.js";
import { type KnowsReactions, supportReactions } from "./reactions.js";
import { supportsOf } from "./supports.js";

/** A model of diffusion or elasticity. Its mesh has the nodes that couplings add, and those that ties adjust are moved. */
export interface SolidModel extends Model, Dynamics, KnowsReactions {
  warnings: Warning[];
}

/** A ring can only slide along its axis. */
function ringMotions({ mesh, runs, components }: Continuum): Body["motionsOf"] {
  const rings = components === 2 ? runs.filter(({ law }) => law.plane === "axisymmetric") : [];
  const onRing = new Uint8Array(rings.length && mesh.points.length / 3);
  for (const { nodes } of rings) for (const node of nodes) onRing[node] = 1;
  return (nodes) =>
    nodes.some((node) => onRing[node]) ? [new Float64Array(2 * nodes.length).map((_, i) => i % 2)] : undefined;
}

/** A film resists a constant, so one node of each side stands for it. */
function filmLinks(films: Film[]): Terms[] {
  const sides = films.filter(({ coefficient }) => coefficient > 0).flatMap((film) => film.sides);
  return Array.from(new Set(joinLists(sides.map(({ nodes }) => nodes)).items), (node) => [[node, 1]]);
}

function modelOf(arena: Arena, given: Mesh, problem: Problem, components: number, reused?: ElementList): SolidModel {
  const solid = problem.physics === "elasticity" ? problem : undefined;
  const { mesh: extended, couplings } = addReferenceNodes(given, solid?.couplings ?? []);
  const unadjusted = continuumOf(extended, problem, components);
  const tied = tieNodes(arena, unadjusted, problem.ties ?? []);
  const mesh = tied.points === extended.points ? extended : { ...extended, points: tied.points };
  const continuum = { ...unadjusted, mesh };
  const { runs, nodal } = continuum;
  const size = (mesh.points.length / 3) * components;

  const springs = placeSprings(mesh, solid?.springs ?? []);
  const masses = placeMasses(mesh, solid?.masses ?? []);
  const stretches = springs
    .filter(({ stiffness }) => stiffness > 0)
    .map((spring) => elongation(spring, components).terms);
  const relations = [
    ...equationRows(continuum, problem.equations ?? []),
    ...couplings.flatMap((coupling) => couplingRows(arena, continuum, coupling)),
  ];
  // An unknown that nothing acts on is held at 0.
  const attachedNodes = usedNodes(mesh);
  const active = new Uint8Array(size).map((_, unknown) => attachedNodes[Math.floor(unknown / components)]);
  for (const [unknown] of [...stretches, ...relations.map(({ terms }) => terms)].flat())
    active[unknown] = attachedNodes[Math.floor(unknown / components)] = 1;
  for (const node of tied.locations.keys())
    active.fill((attachedNodes[node] = 1), node * components, (node + 1) * components);
  for (const { reference, rotation } of couplings) attachedNodes[reference] = attachedNodes[rotation] = 1;

  const supports = supportsOf(continuum, problem, attachedNodes);
  const { owners } = supports;
  const turned = supports.turned.filter(({ row }) => row.terms.some(([unknown]) => active[unknown]));
  for (const [unknown] of turned.flatMap(({ row }) => row.terms)) active[unknown] = 1;
  const held = active.map((flag, unknown) => Number(!flag || owners[unknown] >= 0));
  const rows = [
    ...turned.map(({ row }) => row),
    ...relations.filter(({ terms }) => terms.length > 0),
    ...tieRows(tied, components, (unknown) => owners[unknown] >= 0),
  ];

  const integrator = new Integrator(arena, mesh.points, components, nodal);
  const films = filmsOf(continuum, problem);
  const accelerations = solid ? accelerationsOf(continuum, masses, solid) : [];
  const { rhs, measure } = distributedLoads(integrator, continuum, problem, { films, accelerations });
  addPointLoads(continuum, problem, (unknown) => active[unknown] === 1 || owners[unknown] >= 0, rhs);
  const elements =
    reused ??
    modelElements(integrator, runs, [
      ...films.map(({ sides, coefficient }) => massElements(integrator, sides, () => coefficient)),
      ...springs.map((spring) => springElement(spring, components)),
    ]);

  const dimension = meshDimension(mesh);
  const coordinates = coordinatesOf(mesh, dimension);
  const nullSpace = freeMotions(
    arena,
    {
      points: mesh.points,
      coordinates,
      components,
      starts: elements.starts.slice(0, domainCellCount(mesh) + 1).map((start) => start / components),
      nodes: joinLists(runs.map(({ nodes }) => nodes)).items,
      held,
      motionsOf: ringMotions(continuum),
      links: [...stretches, ...rows.map(({ terms }) => terms), ...filmLinks(films)],
      onIdle: (motion) => rows.push(Row.of(components, motion)),
    },
    rhs,
  );
  const unknowns = sequence(size).filter((unknown) => held[unknown]);
  // The solver takes the dimension for that of the cells, so a curved line or surface goes without coordinates.
  const flat = components > 1 || isLevel(mesh, dimension);
  const model = {
    mesh,
    system: {
      size,
      elements,
      fixed: { unknowns, values: pick(supports.values, unknowns) },
      ...(rows.length > 0 && { constraints: constraintsOf(rows, size) }),
      ...(flat && { coordinates }),
      dimension,
      unknownsPerNode: components,
      nullSpace,
    },
    rhs,
    freeUnknowns: size - unknowns.length,
    measure,
    fields: fieldsOf(continuum),
  };
  const labels = (problem.fixed ?? []).map(({ group }, k) => group ?? `fixed[${k}]`);
  const layout = { ...supports, turned, labels, rows, rotations: new Set(couplings.map(({ rotation }) => rotation)) };
  return {
    ...model,
    ...dynamicsOf(continuum, { springs, masses, accelerations }),
    reactions: (solution) => supportReactions(model, layout, solution),
    warnings: tied.warnings,
  };
}

/** As `assemble`, but with the element matrices of an earlier model whose problem differs in nothing that they depend on. */
export async function reassemble(mesh: Mesh, problem: Problem, earlier?: SolidModel): Promise<SolidModel> {
  checkMesh(mesh);
  const components = checkProblem(mesh, problem, true);
  return Workspace.scoped((arena) =>
    modelOf(arena, mesh, problem, components, earlier?.system.elements as ElementList),
  );
}

/** Integrates a problem on a mesh into element matrices and a load, ready for `solve(model.system, model.rhs)`. */
export function assemble(mesh: Mesh, problem: Problem): Promise<SolidModel> {
  return reassemble(mesh, problem);
}
