// Tridiagonal edge blocks from a few products with the Schur complement, and vertex blocks from the same products.
// Shao, UCLA CAM Report 93-38, §2.3.2 and §5.3.1.
import { joinLists, listAt } from "../../../linear/lists.js";
import {
  bandedPattern,
  generalScheme,
  probeCount,
  readResponses,
  type Scheme,
  symmetricBandScheme,
  vertexPattern,
} from "../../probing/schemes.js";
import { search } from "../geometry/coefficients.js";
import { type Edge, innerNodes } from "../geometry/skeleton.js";
import type { GlobalInterface, Probe } from "../global-interface.js";
import { joinPatterns, type LocalBlock } from "../terms.js";
import type { Region } from "./region.js";

/** `six` and `four` count the solves on a quadrilateral, whose opposite edges then share their probes. */
export type EdgeProbes = "separate" | "six" | "four";

/** A block, known by its response at its i-th place to the probe of each colour. */
export interface Reading {
  places: number[];
  scheme: Scheme;
  response: (colour: number, i: number) => number;
}

/** The blocks are read as one matrix, so their schemes must agree on the symmetry. */
export function readBlocks({ arena }: GlobalInterface, readings: Reading[]): LocalBlock[] {
  const schemes = readings.map(({ scheme }) => scheme);
  const { starts: firsts, items: colours } = joinLists(schemes.map((scheme) => scheme.colours));
  const joined = {
    pattern: joinPatterns(schemes.map(({ pattern }) => pattern)),
    colours,
    symmetry: schemes.at(0)?.symmetry,
  };
  const responses = new Float64Array(colours.length * probeCount(joined));
  readings.forEach(({ places, scheme, response }, b) => {
    for (let colour = probeCount(scheme) - 1; colour >= 0; colour--)
      for (let i = 0; i < places.length; i++) responses[colour * colours.length + firsts[b] + i] = response(colour, i);
  });
  const values = arena.scoped((scratch) => readResponses(scratch, joined, scratch.doubles(responses)).values.copy());
  const { starts } = joined.pattern;
  return readings.map(({ places, scheme: { pattern } }, b) => ({
    places,
    pattern,
    values: values.subarray(starts[firsts[b]], starts[firsts[b + 1]]),
  }));
}

export class ProbedEdges {
  readonly blocks = new Map<Edge, LocalBlock>();
  private readonly schemes: Scheme[] = [];
  /** For each subdomain, the number of the first probe on each of its edges. */
  private readonly firsts: Map<Edge, number>[];
  private responses: Float64Array[][] = [];

  private constructor(
    private readonly gamma: GlobalInterface,
    private readonly kind: EdgeProbes,
  ) {
    const { cells, skeleton } = gamma.geometry;
    this.firsts = Array.from({ length: cells.count }, () => new Map());
    for (const { subdomain, edges } of skeleton!.loops) {
      const firsts = this.firsts[subdomain];
      edges.forEach((edge, k) => {
        // Edges that meet never share a probe, so the last of an odd number has its own.
        const group = kind === "separate" ? firsts.size : k === edges.length - 1 && k % 2 === 0 ? 2 : k % 2;
        firsts.set(edge, group * (kind === "four" ? 2 : 3));
      });
    }
  }

  static async measure(gamma: GlobalInterface, edges: Edge[], kind: EdgeProbes): Promise<ProbedEdges> {
    const probed = new ProbedEdges(gamma, kind);
    const places = new Map(edges.map((edge) => [edge, gamma.placesOf(innerNodes(edge))]));
    probed.responses = await gamma.respond((s) => {
      const probes: Probe[] = [];
      for (const [edge, first] of probed.firsts[s])
        places
          .get(edge)
          ?.forEach((place, k) => (probes[first + probed.schemeOf(edge).colours[k]] ??= []).push([place, 1]));
      return Array.from(probes, (probe) => probe ?? []);
    });
    const readings = Array.from(places, ([edge, own]): Reading => ({
      places: own,
      scheme: probed.schemeOf(edge),
      response: (colour, i) => edge.subdomains.reduce((sum, s) => sum + probed.response(s, edge, colour, own[i]), 0),
    }));
    readBlocks(gamma, readings).forEach((block, k) => probed.blocks.set(edges[k], block));
    return probed;
  }

  /** Arms are cut from the edge blocks, and the vertex's row from the matrix. It is an M-matrix if the matrix is. */
  vertexReading({ vertex, arms, nodes, places }: Region): Reading {
    const armOf = arms.flatMap((arm, a) => arm.map(() => a));
    const edgeOf = (i: number): Edge => vertex.arms[armOf[i]].edge;
    const along = (i: number): number => edgeOf(i).path.indexOf(nodes[i]) - 1;
    const corners = (a: number, b: number): typeof vertex.corners =>
      vertex.corners.filter(({ between }) => between.includes(a) && between.includes(b));
    const entry = (j: number, i: number): number => {
      if (Math.max(i, j) === armOf.length) return this.gamma.coefficients.entry(nodes[i], nodes[j]);
      if (armOf[i] === armOf[j]) {
        const { pattern, values } = this.blocks.get(edgeOf(i))!;
        return values[pattern.starts[along(i)] + search(listAt(pattern, along(i)), along(j))] ?? 0;
      }
      const colour = this.schemeOf(edgeOf(j)).colours[along(j)];
      return corners(armOf[i], armOf[j]).reduce(
        (sum, { subdomain }) => sum + this.response(subdomain, edgeOf(j), colour, places[i]),
        0,
      );
    };
    const pattern = vertexPattern(
      arms.map(({ length }) => length),
      (a, b) => corners(a, b).length > 0,
    );
    return {
      places,
      scheme: { pattern, colours: Int32Array.from(nodes.keys()), symmetry: "smaller" },
      response: entry,
    };
  }

  private schemeOf({ path }: Edge): Scheme {
    const length = path.length - 2;
    return (this.schemes[length] ??=
      this.kind === "four"
        ? symmetricBandScheme(length, 1)
        : { ...generalScheme(this.gamma.arena, bandedPattern(length, 1)), symmetry: "smaller" });
  }

  private response(s: number, edge: Edge, colour: number, place: number): number {
    return this.responses[s][this.firsts[s].get(edge)! + colour][this.gamma.localOf(s, place)!];
  }
}
