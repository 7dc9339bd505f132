// Balancing for a host that keeps its subdomains to itself. Mandel and Brezina, Math. Comp. 65, 1996, §5.
import {
  checkCount,
  checkFinite,
  checkIndices,
  checkKeys,
  checkLength,
  type Indices,
  invalidInput,
} from "../checks.js";
import { InterfaceSpace } from "../distributed/interface-space.js";
import { Layout } from "../distributed/layout.js";
import { normalizeWeights } from "../distributed/partition-of-unity.js";
import { MODE_RANK_TOLERANCE } from "../input/modes.js";
import type { HostOperator, Problem } from "../input/problem.js";
import type { Operator } from "../krylov/contract.js";
import { DenseMatrix } from "../linear/dense-matrix.js";
import { joinVectors, pick, place, sequence } from "../linear/lists.js";
import { Owner } from "../owner.js";
import { Ranks } from "../parallel/ranks.js";
import { CoarseSpace } from "../preconditioners/balancing/coarse-space.js";
import { Forms } from "../preconditioners/balancing/forms.js";
import { type Part, Parts } from "../preconditioners/balancing/parts.js";
import { callHost } from "../preconditioners/matrix-free.js";
import type { Arena } from "../wasm/arena.js";
import type { Doubles } from "../wasm/block.js";
import { Workspace } from "../wasm/workspace.js";

/** A subdomain as its interface sees it. Each of its vectors has one entry for each of `toGlobal`. */
export interface HostSubdomain {
  /** The interface unknowns that it has. */
  toGlobal: Indices;
  /** y ← Sx, for its Schur complement S. */
  apply: HostOperator;
  /** y ← any solution of Sy = x. The load x is orthogonal to the modes. */
  solve: HostOperator;
  /** Vectors whose span includes the kernel of S; the constant by default. */
  modes?: ArrayLike<number>[];
  /** Its stiffness at each unknown, to which its weights are in proportion; 1 by default. */
  weights?: ArrayLike<number>;
}

export interface BalancedInterface extends Disposable {
  /** The sum of the Schur complements and its preconditioner, for `solve` with the method `cg`. */
  system: { size: number; operator: HostOperator; preconditioner: HostOperator };
  dispose(): void;
}

function checkMaps(size: number, subdomains: HostSubdomain[]): Int32Array[] {
  if (!Array.isArray(subdomains)) throw invalidInput("subdomains must be an array of { toGlobal, apply, solve }.");
  const owners = new Int32Array(size);
  const maps = subdomains.map((subdomain, s) => {
    checkKeys(`subdomains[${s}]`, subdomain, ["toGlobal", "apply", "solve", "modes", "weights"]);
    if (typeof subdomain.apply !== "function" || typeof subdomain.solve !== "function")
      throw invalidInput(`subdomains[${s}] needs the functions apply and solve.`);
    const map = checkIndices(`subdomains[${s}].toGlobal`, subdomain.toGlobal, size);
    if (new Set(map).size < map.length) throw invalidInput(`subdomains[${s}].toGlobal has an unknown twice.`);
    for (const unknown of map) owners[unknown]++;
    return map;
  });
  const lonely = owners.findIndex((count) => count < 2);
  if (lonely >= 0) throw invalidInput(`Unknown ${lonely} is not on the interface: fewer than two subdomains have it.`);
  return maps;
}

/** `order` has the host's place for each of ours. */
function hostPart(arena: Arena, name: string, subdomain: HostSubdomain, order: Int32Array): Part {
  const { length } = order;
  const ones = new Float64Array(length).fill(1);
  const { modes = [ones], weights = ones } = subdomain;
  const reordered = (key: string, vector: ArrayLike<number>): Float64Array =>
    pick(checkFinite(`${name}.${key}`, vector, length, "one for each of toGlobal"), order);
  if (!Array.isArray(modes)) throw invalidInput(`${name}.modes must be an array of vectors.`);
  const columns = arena.doubles(joinVectors(modes.map((mode, j) => reordered(`modes[${j}]`, mode))));
  const measure = reordered("weights", weights);
  if (measure.some((weight) => weight <= 0)) throw invalidInput(`${name}.weights must be positive.`);
  const run = async (key: "apply" | "solve", v: Doubles): Promise<void> => {
    const x = new Float64Array(length);
    place(v.view, order, x);
    v.set(pick(await callHost(`${name}.${key}`, subdomain[key], x), order));
  };
  return {
    arena,
    vector: arena.doubles(length),
    weights: arena.doubles(measure),
    functions: DenseMatrix.over(columns, length, modes.length).orthonormalBasis(arena, MODE_RANK_TOLERANCE),
    applySchur: (v) => run("apply", v),
    solve: (v) => run("solve", v),
    async applySchurToAll(given, images) {
      for (let j = 0; j < given.columns; j++) await run("apply", images.column(j).set(given.column(j)));
    },
  };
}

async function build(
  arena: Arena,
  size: number,
  subdomains: HostSubdomain[],
): Promise<{ parts: Parts; forms: Forms; unknowns: Int32Array }> {
  const maps = checkMaps(size, subdomains);
  // A layout reads nothing of a problem but which unknowns each subdomain has.
  const source = { summands: maps.map((toGlobal) => ({ toGlobal })) };
  const pattern = { size, block: 1, status: new Uint8Array(size), source, modes: { components: 1 } } as Problem;
  const layout = arena.scoped(
    (scratch) => new Layout(scratch, pattern, { count: maps.length, exact: true, coarse: false }, 1),
  );
  const space = new InterfaceSpace(arena, Ranks.inline(), layout.topology);
  const places = new Int32Array(size);
  const list = layout.subdomainData(pattern, 0).map(({ piece }, s) => {
    for (const k of sequence(maps[s].length)) places[maps[s][k]] = k;
    return hostPart(
      arena,
      `subdomains[${s}]`,
      subdomains[s],
      piece.nodes.map((unknown) => places[unknown]),
    );
  });
  await normalizeWeights(
    space,
    list.map(({ weights }) => weights),
  );
  const parts = new Parts(space, list);
  return {
    parts,
    forms: new Forms(parts, await CoarseSpace.build(arena, layout.topology, parts)),
    unknowns: layout.rankUnknowns[0],
  };
}

/** Sets up balancing domain decomposition on an interface of `size` unknowns, from two functions for each subdomain. */
export async function balanceInterface(size: number, subdomains: HostSubdomain[]): Promise<BalancedInterface> {
  checkCount("size", size);
  const workspace = await Workspace.open();
  const owner = new Owner("balanced interface", () => workspace.dispose());
  const { parts, forms, unknowns } = await owner.start(() => build(workspace.home, size, subdomains));
  const [input, output] = [workspace.home.doubles(size), workspace.home.doubles(size)];
  const forHost =
    (operator: Operator): HostOperator =>
    async (x, y = new Float64Array(size)) => {
      const given = pick(checkFinite("x", x, size), unknowns);
      checkLength("y", y, size);
      return owner.run(async () => {
        await operator(input.set(given), output);
        place(output.view, unknowns, y);
        return y;
      });
    };
  const system = { size, operator: forHost(parts.schur), preconditioner: forHost(forms.full) };
  return { system, ...owner.disposal };
}
