import { checkCount, checkFinite, checkKeys } from "../checks.js";
import type { Polynomial } from "../classical/substructuring/chebyshev.js";
import { innerNodes } from "../classical/substructuring/geometry/skeleton.js";
import { Split } from "../classical/substructuring/split.js";
import { RootSource } from "../distributed/root-source.js";
import { applyThrough } from "../distributed/system.js";
import { SolverError } from "../errors.js";
import { liftedLoad, withoutFixed } from "../input/conditions.js";
import { prepare } from "../input/prepare.js";
import type { ElementSystem } from "../input/system.js";
import type { Operator } from "../krylov/contract.js";
import { named } from "../option-checks.js";
import { Owner } from "../owner.js";
import { Ranks } from "../parallel/ranks.js";
import { Workspace } from "../wasm/workspace.js";
import type { Plan } from "./catalogue/definition.js";
import { completePlan } from "./catalogue/index.js";
import {
  type InterfaceOptions,
  requireElements,
  requirePoints,
  SUBSTRUCTURING_METHODS,
} from "./catalogue/substructuring.js";
import { holdKernelIn } from "./singular.js";

/** A map of vectors on the interface. `solve` takes it as an operator or a preconditioner. */
export type InterfaceOperator = (x: ArrayLike<number>) => Promise<Float64Array>;

/** A system reduced to its interface, S u = g, from which to compose a method. Calls that overlap run in turn. */
export interface Decomposition extends Disposable {
  /** The system's unknown at each place of an interface vector. Free nodes of the outer boundary are among them. */
  readonly unknowns: Int32Array;
  /** In the plane, the places along each edge without its ends, and those of each vertex. */
  readonly edges: number[][];
  readonly vertices: number[][];
  /** u ↦ Su, for one solve on each subdomain. */
  readonly schur: InterfaceOperator;
  /** One of the library's approximations of S⁻¹. That of `chebyshev` tells what it has estimated. */
  preconditioner(
    options: InterfaceOptions["name"] | InterfaceOptions,
  ): Promise<InterfaceOperator & { polynomial?: Polynomial }>;
  /** The interface load g for the system's right-hand side. */
  condense(rhs: ArrayLike<number>): Promise<Float64Array>;
  /** The solution of the system that has these values on the interface. */
  extend(rhs: ArrayLike<number>, values: ArrayLike<number>): Promise<Float64Array>;
  dispose(): void;
}

const checkPreconditioner = named(() =>
  Object.fromEntries(
    Object.entries(SUBSTRUCTURING_METHODS).map(([name, { interfaceOptions }]) => [name, interfaceOptions]),
  ),
);

/** Cuts a system into subdomains and factors their interiors, on the calling thread. */
export async function decompose(system: ElementSystem, options: { subdomains?: number } = {}): Promise<Decomposition> {
  checkKeys("The options object", options, ["subdomains"], "invalidOption");
  if (options.subdomains !== undefined) checkCount("subdomains", options.subdomains, 1, "invalidOption");
  const prepared = prepare(system);
  if (prepared.nullSpace.length > 0) await Workspace.scoped((arena) => holdKernelIn(arena, prepared, "none"));
  const { problem, conditions } = prepared;
  if (prepared.supports?.elimination)
    throw new SolverError("unsupported", "decompose takes no system with constraints.");
  requireElements(prepared, { name: "decompose" });
  requirePoints(prepared, { name: "decompose" }, [2, 3]);
  const workspace = await Workspace.open();
  const context = { ranks: Ranks.inline(), workspace };
  const split = new Split(context, options, true);
  const owner = new Owner("decomposition", () => [split, workspace].forEach((part) => part.dispose()));
  await owner.start(() => split.setup(new RootSource(context, problem)));

  const { structures, onInterface } = split;
  const gamma = split.gamma!;
  const onPlaces = (name: string, x: ArrayLike<number>): Float64Array =>
    checkFinite(name, x, gamma.size, "one for each place of the interface").slice();
  const expose =
    (operator: Operator): InterfaceOperator =>
    async (x) => {
      const vector = onPlaces("x", x);
      return (await owner.run(() =>
        applyThrough({ space: structures.interfaceSpace.vectors, vectors: onInterface }, operator, vector),
      ))!;
    };
  /** Eliminates the interiors, with the fixed values moved to the right-hand side and back into the solution. */
  const eliminate = (rhs: ArrayLike<number>, solveInterface: Operator): Promise<Float64Array> => {
    const given = checkFinite("rhs", rhs, problem.size, "one for each unknown");
    const lift = conditions.liftFor?.(given);
    const load = withoutFixed(liftedLoad(given, lift), problem.status).slice();
    return owner.run(async () =>
      (await applyThrough(structures, (b, x) => structures.solveCondensed(b, x, solveInterface), load))!.map(
        (value, i) => value + (lift?.values[i] ?? 0),
      ),
    );
  };
  const { edges = [], vertices = [] } = gamma.geometry.skeleton ?? {};
  const free = (lists: number[][]): number[][] =>
    lists.map((nodes) => gamma.placesOf(nodes)).filter(({ length }) => length > 0);
  return {
    unknowns: gamma.unknowns.slice(),
    edges: free(edges.map(innerNodes)),
    vertices: free(vertices.map(({ node }) => [node])),
    schur: expose(structures.schur),
    async preconditioner(given) {
      const plan = checkPreconditioner("The preconditioner", given) as Plan & InterfaceOptions;
      const method = SUBSTRUCTURING_METHODS[plan.name];
      const { build } = method.design(method.complete(plan, prepared, completePlan));
      let term: object = {};
      const operator = await owner.run(() => split.preconditioner(async (known) => (term = await build(known))));
      return Object.assign(expose(operator), term);
    },
    async condense(rhs) {
      let condensed!: Float64Array;
      await eliminate(rhs, async (load) => void (condensed = (await onInterface.collect(load))!));
      return condensed;
    },
    async extend(rhs, values) {
      const known = onPlaces("values", values);
      return eliminate(rhs, (_, solution) => onInterface.distribute(known, solution));
    },
    ...owner.disposal,
  };
}
