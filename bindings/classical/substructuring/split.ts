import type { Context } from "../../distributed/context.js";
import { Decomposer } from "../../distributed/decomposer.js";
import { classesOfRank } from "../../distributed/layout.js";
import type { WholeSource } from "../../distributed/source.js";
import type { Subdomain } from "../../distributed/subdomain.js";
import type { Substructures } from "../../distributed/substructures.js";
import { WholeVectors } from "../../distributed/whole-vectors.js";
import { SolverError } from "../../errors.js";
import { ANCHORED, FIXED, FREE, type Problem, type Summand } from "../../input/problem.js";
import type { Operator } from "../../krylov/contract.js";
import { BlockMatrix } from "../../linear/block-matrix.js";
import { listAt, sequence, unknownsOf } from "../../linear/lists.js";
import type { OnRoot } from "../../parallel/ranks.js";
import type { Arena } from "../../wasm/arena.js";
import { boundaryCount } from "./boundary-mean.js";
import { findBoxes } from "./geometry/boxes.js";
import { Cells } from "./geometry/cells.js";
import { Coefficients, search } from "./geometry/coefficients.js";
import { type Lattice, latticeOf } from "./geometry/lattice.js";
import { findSkeleton } from "./geometry/skeleton.js";
import { type Geometry, GlobalInterface } from "./global-interface.js";
import { CallersSolver, INEXACT_SOLVERS, needsGrid, type SubdomainSolver } from "./interiors/solvers.js";
import type { Term } from "./terms.js";

export interface SplitSettings {
  subdomains?: number;
  subdomainSolver?: SubdomainSolver;
}

/** A further subdomain without stiffness, which shares the outer boundary and so makes it part of the interface. */
function outside({ cells, skeleton, boxes }: Geometry, { block, status }: Problem): Summand[] {
  const surface =
    skeleton?.loops.flatMap(({ nodes }) => nodes) ?? boxes?.flatMap((box) => box.surface.map(({ node }) => node));
  const nodes = new Set(surface?.filter((node) => !cells.fixed[node] && listAt(cells.sharers, node).length === 1));
  const toGlobal = unknownsOf(Int32Array.from(nodes), block);
  const size = toGlobal.length;
  // On a diagonal of exactly zero, an anchor would get a spring of stiffness 1, whatever the units.
  const values = Float64Array.from(toGlobal, (unknown) => (status[unknown] === ANCHORED ? Number.MIN_VALUE : 0));
  return size > 0
    ? [{ matrix: { size, rowStarts: sequence(size + 1), columns: sequence(size), values }, toGlobal }]
    : [];
}

/** A problem in subdomains on all ranks, whose interface the root knows as a whole. */
export class Split {
  structures!: Substructures;
  /** Its whole vectors are in the order of the places of `gamma`. */
  onInterface!: WholeVectors;
  gamma: OnRoot<GlobalInterface>;
  /** For each of this rank's subdomains, the nodes that its boundary mean runs over. */
  boundaryCounts: number[] = [];
  private readonly arena: Arena;
  private readonly decomposer: Decomposer;
  private readonly solver: SubdomainSolver;
  private geometry: OnRoot<Geometry>;

  /** `withEdges` finds the faces, edges and vertices of the subdomains. */
  constructor(
    private readonly context: Context,
    private readonly settings: SplitSettings,
    private readonly withEdges: boolean,
  ) {
    this.arena = context.workspace.home.child();
    this.decomposer = new Decomposer(context, () => ({
      count: this.geometry!.cells.count,
      exact: true,
      coarse: false,
    }));
    this.solver = settings.subdomainSolver ?? "exact";
  }

  async setup(source: WholeSource): Promise<void> {
    const given = source.problem;
    const { arena, decomposer, solver } = this;
    const { ranks, report } = this.context;
    if (solver instanceof CallersSolver && ranks.count > 1)
      throw new SolverError(
        "invalidOption",
        "A function as subdomainSolver cannot cross to a worker. Set threads to 1.",
      );
    arena.clear();
    const divided = given && this.divide(given);
    const { topology, structures } = await decomposer.decompose(source.with(divided?.problem));
    const { layout } = decomposer;
    const own = structures.subdomains.map(({ piece: { nodes, block }, x }) => {
      const count = x.interior.length / block;
      return { interior: nodes.subarray(0, count), boundary: unknownsOf(nodes.subarray(count), block) };
    });
    const all = (await ranks.gather(own))?.flat().slice(0, this.geometry!.cells.count);
    const products = async (vectors: Float64Array[]): Promise<Float64Array[]> =>
      (await this.distributedProducts(vectors))!;
    const gamma =
      divided &&
      new GlobalInterface(
        arena,
        given,
        this.geometry!,
        divided.coefficients,
        divided.floating,
        all!.map(({ boundary }) => boundary),
        products,
      );
    const details = await ranks.scatter((rank) => {
      const [first, end] = topology.firstSubdomains.subarray(rank);
      return all!.slice(first, end).map(({ interior }, i) => ({
        count: boundaryCount(gamma!, first + i) || 1,
        lattice: needsGrid(solver)
          ? latticeOf(interior, given!.coordinates!, given!.dimension!, `The subdomain solver "${solver}"`)
          : undefined,
      }));
    });
    // Patterns repeat among boxes, by the sides of the domain that they touch.
    decomposer.analyses.uses = Math.max(1, topology.classes.starts.length / 27);
    for (const [i, subdomain] of structures.subdomains.entries()) {
      report?.("factor", i / own.length);
      await this.prepareInterior(subdomain, details[i]?.lattice);
      await ranks.pause();
    }

    const rankPlaces = layout?.rankUnknowns.map((unknowns, rank) => {
      const count = classesOfRank(topology, rank).reduce((sum, c) => sum + topology.classSizes[c], 0);
      return unknowns.subarray(unknowns.length - count).map((unknown) => search(gamma!.unknowns, unknown));
    });
    this.structures = structures;
    this.gamma = gamma;
    this.boundaryCounts = details.map(({ count }) => count);
    this.onInterface = new WholeVectors(ranks, gamma && { size: gamma.size, rankUnknowns: rankPlaces! });
  }

  /** The root builds a term, while all ranks serve its probes. It then applies it for all of them. */
  async preconditioner(build: (gamma: GlobalInterface) => Term | Promise<Term>): Promise<Operator> {
    const { gamma, arena, onInterface } = this;
    const { ranks, report } = this.context;
    ranks.clock.enter("coarse");
    report?.("coarse", 0);
    const term = gamma && (await build(gamma));
    while (await this.distributedProducts(undefined));
    const [load, result] = [0, 1].map(() => arena.doubles(gamma?.size ?? 0));
    return async (r, z) => {
      const whole = await onInterface.collect(r);
      term?.(load.set(whole!), result.fill(0));
      await onInterface.distribute(term && result.copy(), z);
    };
  }

  dispose(): void {
    this.decomposer.dispose();
    this.arena.dispose();
  }

  /** The problem as a sum of subdomain matrices. One that floats loses its anchor. */
  private divide(given: Problem): { problem: Problem; coefficients: Coefficients; floating: boolean } {
    const { clock } = this.context.ranks;
    clock.enter("partition");
    const geometry = (this.geometry ??= this.arena.scoped((scratch) => {
      const cells = new Cells(scratch, given, this.settings.subdomains);
      if (!this.withEdges) return { cells };
      return given.dimension === 2
        ? { cells, skeleton: findSkeleton(scratch, given, cells) }
        : { cells, boxes: findBoxes(given, cells) };
    }));
    const { cells } = geometry;
    clock.enter("assemble");
    const summands = Array.from({ length: cells.count }, (_, s) => cells.assemble(this.arena, given, s));
    const coefficients = new Coefficients(given, cells, summands);
    const anchor = given.status.indexOf(ANCHORED);
    const oneAnchor = anchor >= 0 && anchor === given.status.lastIndexOf(ANCHORED);
    // Without an interface, only the anchor holds the interior.
    const hasInterface = this.withEdges || cells.count > 1;
    const floating =
      given.block === 1 && hasInterface && oneAnchor && !given.status.includes(FIXED) && coefficients.hasZeroRowSums;
    const unanchored = { ...given, status: floating ? given.status.map(() => FREE) : given.status };
    const source = { summands: [...summands, ...outside(geometry, unanchored)] };
    return { problem: { ...unanchored, source }, coefficients, floating };
  }

  private async prepareInterior(subdomain: Subdomain, lattice: Lattice | undefined): Promise<void> {
    const { solver } = this;
    const { arena, stored: lower, x } = subdomain;
    if (solver === "exact" || x.interior.length === 0)
      return subdomain.withMatrix((matrix) => subdomain.factorInterior(matrix, this.decomposer.analyses));
    const interior = new BlockMatrix(
      arena,
      1,
      lower.starts.part(0, x.interior.length + 1),
      lower.columns,
      lower.values,
    );
    const solve =
      typeof solver === "string" ? INEXACT_SOLVERS[solver](arena, interior, lattice!) : await solver.build(interior);
    subdomain.dirichlet = { solve };
  }

  /** One round of `LocalProducts` on all ranks. When the root has no vectors, nothing is returned on any. */
  private async distributedProducts(vectors: OnRoot<Float64Array[]>): Promise<Float64Array[] | undefined> {
    const { ranks } = this.context;
    const firsts = this.decomposer.layout?.topology.firstSubdomains;
    const own = await ranks.scatter((rank) => vectors?.slice(firsts![rank], firsts![rank + 1]) ?? null);
    if (!own) return undefined;
    for (const [i, columns] of own.entries()) {
      const local = this.structures.interfaceSpace.locals[i];
      for (let first = 0; first < columns.length; first += local.length) {
        const column = columns.subarray(first, first + local.length);
        if (column.every((value) => value === 0)) continue;
        this.structures.subdomains[i].applySchur(local.set(column));
        column.set(local.view);
        await ranks.pause();
      }
    }
    return (await ranks.gather(own))?.flat() ?? [];
  }
}
