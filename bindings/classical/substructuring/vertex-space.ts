import { SolverError } from "../../errors.js";
import type { SymbolName } from "../transforms/symbols.js";
import { type CoarseKind, vertexCoarseTerm } from "./blocks/coarse.js";
import { crossProbedVertices } from "./blocks/cross-probed.js";
import { exactBlocks } from "./blocks/exact.js";
import { diagonalVertex, type EdgeScaling, fourierEdge, fourierVertices, tangentialVertex } from "./blocks/fourier.js";
import { type EdgeProbes, ProbedEdges, readBlocks } from "./blocks/probed.js";
import { vertexRegions } from "./blocks/region.js";
import { boxRegions } from "./geometry/boxes.js";
import { innerNodes } from "./geometry/skeleton.js";
import type { GlobalInterface } from "./global-interface.js";
import { blockTerm, type LocalBlock, sineTerm, sumOf, type Term } from "./terms.js";

export const VERTEX_KINDS = ["none", "diagonal", "tangential", "exact", "fourier", "probed", "crossProbed"] as const;

export interface VertexSpaceSettings {
  /** In three dimensions these are the faces and the edges. */
  edges: "exact" | "probed" | SymbolName;
  vertices: (typeof VERTEX_KINDS)[number];
  coarse: CoarseKind;
  /** How many nodes of each edge a vertex block takes; 1 by default. */
  overlap?: number;
  /** Of Fourier edge blocks; `diagonal` by default. */
  scaling?: EdgeScaling;
  /** Multiplies Fourier edge blocks, which by default approximate the true ones. */
  edgeFactor?: number;
  /** `separate` by default. */
  probes?: EdgeProbes;
}

const FBPS = { edges: "bps", vertices: "none", coarse: "rediscretized" } as const;
const PBPS = { ...FBPS, edges: "probed", probes: "six" } as const;

/** The methods of Shao's thesis, under its names. */
export const VARIANTS = {
  blockJacobi: { edges: "exact", vertices: "none", coarse: "crossPoints" },
  FBPS,
  CFBPS: { ...FBPS, edges: "chan" },
  PBPS,
  EVS: { ...FBPS, edges: "exact", vertices: "exact" },
  FVS: { ...FBPS, vertices: "fourier" },
  CFVS: { ...FBPS, edges: "chan", vertices: "fourier" },
  nsFVS: { ...FBPS, vertices: "fourier", scaling: "scalar" },
  FDVS: { ...FBPS, vertices: "diagonal" },
  PVS: { ...PBPS, vertices: "probed" },
} satisfies Record<string, VertexSpaceSettings>;

function factored(gamma: GlobalInterface, what: string, kind: string, blocks: LocalBlock[]): Term {
  return blockTerm(gamma.arena, blocks, (place) => {
    const unknown = gamma.unknowns[place];
    const advice =
      kind === "exact"
        ? "Then neither is the matrix: check the signs of the coefficients, and that every part is held."
        : `Use ${what === "edge" ? "edges" : "vertices"}: "exact", or blocks of the Fourier kind.`;
    const message = `The ${kind} ${what} block at unknown ${unknown} is not positive definite. ${advice}`;
    return new SolverError("notPositiveDefinite", message, { unknown });
  });
}

async function planeTerms(gamma: GlobalInterface, settings: VertexSpaceSettings): Promise<Term[]> {
  const {
    edges: edgeKind,
    vertices: vertexKind,
    overlap = 1,
    scaling = "diagonal",
    edgeFactor = 1,
    probes = "separate",
  } = settings;
  const edges = gamma.geometry.skeleton!.edges.filter((edge) => gamma.placesOf(innerNodes(edge)).length > 0);
  const regions = vertexKind === "none" ? [] : vertexRegions(gamma, overlap);
  const probed = [edgeKind, vertexKind].includes("probed")
    ? await ProbedEdges.measure(gamma, edges, probes)
    : undefined;
  // Exact blocks of both kinds share their solves.
  const exactEdges = edgeKind === "exact" ? edges.map((edge) => gamma.placesOf(innerNodes(edge))) : [];
  const exact = await exactBlocks(gamma, [
    ...exactEdges,
    ...(vertexKind === "exact" ? regions : []).map(({ places }) => places),
  ]);
  const vertexBlocks = await {
    none: () => [],
    diagonal: () => regions.map((region) => diagonalVertex(gamma, region)),
    tangential: () => regions.map((region) => tangentialVertex(gamma, region)),
    exact: () => exact.slice(exactEdges.length),
    fourier: () => fourierVertices(gamma, regions),
    probed: () =>
      readBlocks(
        gamma,
        regions.map((region) => probed!.vertexReading(region)),
      ),
    crossProbed: () => crossProbedVertices(gamma, regions, probes === "four"),
  }[vertexKind]();
  const edgeTerm =
    edgeKind === "exact" || edgeKind === "probed"
      ? factored(
          gamma,
          "edge",
          edgeKind,
          edgeKind === "exact" ? exact.slice(0, edges.length) : [...probed!.blocks.values()],
        )
      : sineTerm(
          gamma.arena,
          edges.map((edge) => fourierEdge(gamma, edge, edgeKind, scaling, edgeFactor)),
        );
  return [edgeTerm, factored(gamma, "vertex", vertexKind, vertexBlocks)];
}

async function spaceTerms(gamma: GlobalInterface, { vertices, overlap = 1 }: VertexSpaceSettings): Promise<Term[]> {
  const regions = boxRegions(gamma.geometry.boxes!, overlap, vertices !== "none").map((nodes) => gamma.placesOf(nodes));
  return [factored(gamma, "interface", "exact", await exactBlocks(gamma, regions))];
}

/**
 * M⁻¹ = P A_H⁻¹ Pᵀ + Σ R_Eᵀ S_E⁻¹ R_E + Σ R_Vᵀ S_V⁻¹ R_V, over edges and vertex regions.
 * Bramble, Pasciak and Schatz, Math. Comp. 47, 1986; with the last sum, Smith, SIAM J. Sci. Stat. Comput. 13, 1992.
 */
export async function vertexSpace(gamma: GlobalInterface, settings: VertexSpaceSettings): Promise<Term> {
  const local = await (gamma.geometry.boxes ? spaceTerms : planeTerms)(gamma, settings);
  return sumOf([...local, await vertexCoarseTerm(gamma, settings.coarse)]);
}
