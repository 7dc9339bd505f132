// From assembled subdomains to the parts that the methods combine.
import type { Context } from "../../distributed/context.js";
import type { Topology } from "../../distributed/layout.js";
import { normalizeWeights } from "../../distributed/partition-of-unity.js";
import type { Subdomain } from "../../distributed/subdomain.js";
import type { Substructures } from "../../distributed/substructures.js";
import { MODE_RANK_TOLERANCE } from "../../input/modes.js";
import type { AnalysisCache } from "../../linear/analysis.js";
import type { BlockMatrix } from "../../linear/block-matrix.js";
import { DenseMatrix } from "../../linear/dense-matrix.js";
import { listAt } from "../../linear/lists.js";
import type { Arena } from "../../wasm/arena.js";
import type { Doubles } from "../../wasm/block.js";
import { cornerLoads, findCorners } from "./corners.js";
import { fixingPlaces, identifyKernel, sideBySide } from "./kernel.js";
import { LocalSolver } from "./local-solver.js";
import { type Part, Parts } from "./parts.js";
import type { Settings } from "./settings.js";

interface SetupContext {
  topology: Topology;
  settings: Settings;
  analyses: AnalysisCache;
}

/** What a subdomain's weights are in proportion to. `schur` gives its dense Schur complement. */
function measureOf(
  { arena, diagonal, coefficient }: Subdomain,
  kind: Settings["weights"],
  schur: () => DenseMatrix,
): Doubles {
  const measure = arena.doubles(diagonal.boundary);
  if (kind === "counting") return measure.fill(1);
  if (kind === "coefficient") return measure.fill(coefficient);
  if (kind !== "schur") return measure;
  const dense = schur();
  // A subdomain that hangs on one node has no stiffness there, up to rounding of either sign.
  return measure.set(measure.view.map((entry, k) => Math.max(dense.get(k, k), Number.EPSILON * entry)));
}

/** The Neumann solver and the coarse functions. Spoils the diagonal of `matrix`. */
function neumannOf(
  { topology, settings, analyses }: SetupContext,
  subdomain: Subdomain,
  classes: Int32Array,
  matrix: BlockMatrix,
  scratch: Arena,
): Pick<Part, "solve" | "functions"> {
  const { coarse, local, shift } = settings;
  const { arena } = subdomain;
  const { kernel, modes } = identifyKernel(arena, subdomain, matrix);
  const corners = coarse?.startsWith("corner") ? findCorners(scratch, topology, classes, subdomain, kernel) : [];
  const loads = cornerLoads(scratch, subdomain, matrix, coarse === "cornerLoads" ? corners : []);
  const held = coarse === "corners" ? corners.flat() : [];
  const solver = new LocalSolver(
    subdomain,
    matrix,
    analyses,
    kernel,
    held.length > 0 ? held : fixingPlaces(scratch, kernel),
    shift,
  );
  for (let j = 0; j < loads.columns; j++) solver.pseudoinverse(loads.column(j));
  // The responses at the corners span the kernel already.
  const motions =
    coarse === "kernel" ? kernel : coarse === "corners" ? DenseMatrix.zeros(scratch, modes.rows, 0) : modes;
  const functions = sideBySide(scratch, sideBySide(scratch, motions, loads), solver.responses(scratch, held));
  const solve =
    local === "blind"
      ? solver.orthogonalTo(modes.block(0, kernel.columns, modes.rows, modes.columns - kernel.columns))
      : solver[local === "pseudoinverse" ? local : "regularized"];
  return { solve, functions: functions.orthonormalBasis(arena, MODE_RANK_TOLERANCE) };
}

function partOf(setup: SetupContext, subdomain: Subdomain, classes: Int32Array): Part {
  const { settings, analyses } = setup;
  const { arena, x, y } = subdomain;
  return subdomain.withMatrix((matrix, scratch) => {
    subdomain.factorInterior(matrix, analyses);
    const dense = settings.schur === "explicit" ? subdomain.denseSchur(arena, matrix, analyses) : undefined;
    const measure = measureOf(
      subdomain,
      settings.weights,
      () => dense ?? subdomain.denseSchur(scratch, matrix, analyses),
    );
    const withoutSolves = settings.local === "diagonal" || settings.local === "identity";
    return {
      arena,
      vector: arena.doubles(x.boundary.length),
      weights: measure,
      applySchur(v) {
        if (dense) dense.addVectorProduct(1, y.boundary.set(v), v.fill(0));
        else subdomain.applySchur(v);
      },
      // One more factorization costs less than a Dirichlet solve for each function of each neighbour.
      applySchurToAll: (columns, images) =>
        subdomain.withMatrix((whole, own) => {
          images.addProduct(1, dense ?? subdomain.denseSchur(own, whole, analyses), columns);
        }),
      ...(withoutSolves
        ? { solve: () => undefined, functions: DenseMatrix.zeros(arena, x.boundary.length, 0) }
        : neumannOf(setup, subdomain, classes, matrix, scratch)),
    };
  });
}

export async function buildParts(
  { ranks, report }: Context,
  { interfaceSpace: space, subdomains }: Substructures,
  setup: SetupContext,
): Promise<Parts> {
  const { topology, settings } = setup;
  const list: Part[] = [];
  for (const [i, subdomain] of subdomains.entries()) {
    list.push(partOf(setup, subdomain, listAt(topology.classes, topology.firstSubdomains[ranks.index] + i)));
    report?.("factor", (i + 1) / subdomains.length);
    await ranks.pause();
  }
  const { exponent = 1, local } = settings;
  const weights = list.map((part) => part.weights);
  if (exponent !== 1) for (const own of weights) own.set(own.view.map((entry) => entry ** exponent));
  await normalizeWeights(space, weights);
  // Without solves, the sum of the squared weights is the whole preconditioner.
  if (local === "identity") for (const own of weights) own.set(own.view.map(Math.sqrt));
  if (local === "diagonal")
    weights.forEach((own, i) => own.set(own.view.map((weight, k) => Math.sqrt(weight / space.locals[i].view[k]))));
  return new Parts(space, list);
}
