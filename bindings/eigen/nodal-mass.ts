import type { ElementSet, Problem } from "../input/problem.js";
import { joinVectors } from "../linear/lists.js";

/** The A of an element matrix A ⊗ I, if it has that form. */
function nodalMatrix(values: Float64Array, start: number, nodes: number, block: number): Float64Array | undefined {
  const [size, nodal] = [nodes * block, new Float64Array(nodes * nodes)];
  for (let i = 0, at = start; i < size; i++) {
    const [row, component] = [Math.floor(i / block) * nodes, i % block];
    for (let k = row; k < row + nodes; k++) {
      if (component === 0) nodal[k] = values[at];
      for (let c = 0; c < block; c++) if (values[at++] !== (c === component ? nodal[k] : 0)) return undefined;
    }
  }
  return nodal;
}

function nodalElements(set: ElementSet, block: number): ElementSet | undefined {
  const { starts, values } = set;
  const valueStarts = new Float64Array(set.valueStarts.length);
  const known = new Map<number, { start: number; nodes: number }>();
  const matrices: Float64Array[] = [];
  for (let e = 0, used = 0; e < valueStarts.length; e++) {
    const [from, nodes] = [set.valueStarts[e], starts[e + 1] - starts[e]];
    if (known.get(from)?.nodes !== nodes) {
      const matrix = nodalMatrix(values, from, nodes, block);
      if (!matrix) return undefined;
      matrices.push(matrix);
      known.set(from, { start: used, nodes });
      used += matrix.length;
    }
    valueStarts[e] = known.get(from)!.start;
  }
  return { ...set, values: joinVectors(matrices), valueStarts };
}

/** A solid's mass is the same for each component, so one of them is enough to assemble: a ninth of the work. */
export function onNodes(problem: Problem): Problem {
  const { source, block, size } = problem;
  const elements = block > 1 && "elements" in source && !source.elements.terms && nodalElements(source.elements, block);
  if (!elements) return problem;
  return { ...problem, size: size / block, block: 1, source: { elements }, status: new Uint8Array(size / block) };
}
