import { checkChoice, checkCount, checkKeys, invalidInput } from "../../checks.js";
import { checkMatrix } from "../../input/check-source.js";
import type { HostOperator } from "../../input/problem.js";
import { SparseMatrix } from "../../linear/sparse-matrix.js";
import { callHost } from "../../preconditioners/matrix-free.js";
import type { Arena } from "../../wasm/arena.js";
import { Workspace } from "../../wasm/workspace.js";
import {
  bandedPattern,
  crossScheme,
  generalScheme,
  probeCount,
  readResponses,
  type Scheme,
  symmetricBandScheme,
} from "./schemes.js";

export interface BandPattern {
  size: number;
  /** The diagonals on either side of the main one; 1 by default. */
  bandwidth?: number;
  /** The matrix has so many blocks each way, and each of them is banded. */
  blocks?: number;
  /** `assumed` takes b + 1 probes in place of 2b + 1. `smaller` keeps the smaller of two mirrored entries. */
  symmetry?: "assumed" | "smaller";
}

/** A symmetric block at a cross point: so many nodes left, right, down and up, each counted outward; then the point. */
export interface VertexPattern {
  armLength: number;
}

/** Of a matrix, only the positions of the entries count. */
export type ProbePattern = BandPattern | VertexPattern | SparseMatrix;

function schemeOf(arena: Arena, pattern: ProbePattern): Scheme {
  if (pattern instanceof SparseMatrix) {
    const { rowStarts, columns } = checkMatrix("The pattern", pattern);
    return generalScheme(arena, { starts: rowStarts, items: columns });
  }
  checkKeys("pattern", pattern, ["size", "bandwidth", "blocks", "symmetry", "armLength"]);
  if ("armLength" in pattern) {
    checkKeys("A vertex pattern", pattern, ["armLength"]);
    return crossScheme(Array(4).fill(checkCount("armLength", pattern.armLength)));
  }
  const { size, bandwidth = 1, blocks = 1, symmetry } = pattern;
  checkCount("bandwidth", bandwidth);
  if (checkCount("size", size) % checkCount("blocks", blocks, 1) !== 0)
    throw invalidInput(`The size ${size} is no multiple of blocks, ${blocks}.`);
  if (symmetry !== undefined) checkChoice("symmetry", symmetry, ["assumed", "smaller"], "invalidInput");
  if (symmetry !== "assumed")
    return { ...generalScheme(arena, bandedPattern(size / blocks, bandwidth, blocks)), symmetry };
  if (blocks > 1) throw invalidInput('The symmetry "assumed" serves a single band. With blocks, use "smaller".');
  return symmetricBandScheme(size, bandwidth);
}

/**
 * A sparse approximation of an operator, from its products with a few vectors of zeros and ones. It is exact if the
 * operator has the pattern. Otherwise each entry also collects those outside the pattern that share its probe.
 */
export async function probe(operator: HostOperator, pattern: ProbePattern): Promise<SparseMatrix> {
  return Workspace.scoped(async (arena) => {
    const scheme = schemeOf(arena, pattern);
    const [size, count] = [scheme.colours.length, probeCount(scheme)];
    const responses = arena.doubles(size * count);
    for (let c = 0; c < count; c++) {
      const vector = Float64Array.from(scheme.colours, (colour) => Number(colour === c));
      responses.set(await callHost("operator", operator, vector), c * size);
    }
    const { starts, columns, values } = readResponses(arena, scheme, responses);
    return SparseMatrix.fromCsr({ size, rowStarts: starts.view, columns: columns.view, values: values.view });
  });
}
