// Mixed problems with one pressure in each element and fluxes between pairs of elements, as BDDC needs them.
import { modeVectors } from "../../input/modes.js";
import { type ElementSet, FIXED, type Problem } from "../../input/problem.js";
import { joinLists, joinVectors, sequence } from "../../linear/lists.js";
import { pressureIndicator } from "./pressure-level.js";

/** Whether there are two fields, each element has a pressure of its own, and no flux belongs to more than two. */
export function isMixed(problem: Problem): boolean {
  const { source, hints, modes, size, status, symmetric } = problem;
  if (!symmetric || !hints?.fields || !("elements" in source) || modeVectors(modes, size).length !== 2) return false;
  const { starts, nodes, values, valueStarts } = source.elements;
  const [pressure, uses] = [pressureIndicator(problem), new Uint8Array(size)];
  for (let e = 0; e < valueStarts.length; e++) {
    let pressures = 0;
    for (let k = starts[e]; k < starts[e + 1]; k++) {
      const node = nodes[k];
      if (++uses[node] + pressure[node] > 2) return false;
      if (!pressure[node]) continue;
      if (status[node] === FIXED || values[valueStarts[e] + (k - starts[e]) * (starts[e + 1] - starts[e] + 1)])
        return false;
      pressures++;
    }
    if (pressures !== 1) return false;
  }
  return true;
}

/**
 * Gives subdomain s two more unknowns: a multiplier at `size + 2s`, and after it its mean pressure, which lies on the
 * interface. Interior solves then see pressures of zero mean. The modes become the net flux out of the lower subdomain
 * of each face, and the pressure. Fluxes through an open boundary count as a face.
 */
export function withPressureMeans(problem: Problem, parts: Int32Array, partCount: number): Problem {
  const { elements } = problem.source as { elements: ElementSet };
  const { starts, nodes, values, valueStarts, scales } = elements;
  const [cells, size] = [parts.length, problem.size + 2 * partCount];
  const indicator = pressureIndicator(problem);
  const pressures = nodes.filter((node) => indicator[node]);
  const [flux, pressure, exposed] = [new Float64Array(size), new Float64Array(size), new Uint8Array(size)];
  const [lowest, members] = [new Int32Array(size).fill(partCount), new Int32Array(partCount)];
  for (let e = 0; e < cells; e++) {
    const [first, length] = [starts[e], starts[e + 1] - starts[e]];
    const row = valueStarts[e] + (nodes.indexOf(pressures[e], first) - first) * length;
    members[parts[e]]++;
    for (let k = 0; k < length; k++) {
      const node = nodes[first + k];
      if (node === pressures[e]) continue;
      exposed[node] ^= 1;
      if (parts[e] < lowest[node]) [lowest[node], flux[node]] = [parts[e], values[row + k] * (scales?.[e] ?? 1)];
    }
  }

  // Each link is an element with the matrix [0 1; 1 0] times a factor.
  const links = cells + partCount;
  const [linked, factors] = [new Int32Array(2 * links), new Float64Array(links)];
  for (let k = 0; k < links; k++) {
    const s = k < cells ? parts[k] : k - cells;
    const other = k < cells ? pressures[k] : problem.size + 2 * s + 1;
    linked[2 * k] = problem.size + 2 * s;
    linked[2 * k + 1] = other;
    factors[k] = k < cells ? 1 / members[s] : -1;
    pressure[other] = 1;
    exposed[other] = Number(k >= cells);
  }
  const status = new Uint8Array(size);
  status.set(problem.status);
  const source = {
    starts: joinLists([starts, sequence(links, nodes.length + 2, 2)]).items,
    nodes: joinLists([nodes, linked]).items,
    values: joinVectors([values, Float64Array.of(0, 1, 1, 0)]),
    valueStarts: joinVectors([valueStarts, new Float64Array(links).fill(values.length)]),
    scales: joinVectors([scales ?? new Float64Array(cells).fill(1), factors]),
    parts: joinLists([parts, parts, sequence(partCount)]).items,
  };
  return {
    ...problem,
    size,
    status,
    coordinates: undefined,
    source: { elements: source },
    modes: { vectors: [flux, pressure] },
    hints: { fields: true, partCount, exposed },
  };
}
