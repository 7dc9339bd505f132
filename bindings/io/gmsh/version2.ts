// Format 2: flat lists of nodes and elements. An element is written once for each of its physical groups.
import type { MeshBuilder } from "./builder.js";
import { type ElementType, elementType } from "./element-types.js";
import { checkPromise, type Values } from "./values.js";

/** This count is text even in a binary file. */
function readHeader({ scanner }: Values, items: string, numbers: number): number {
  const count = checkPromise(scanner, scanner.integer(`the number of ${items}`), items, numbers);
  scanner.endLine();
  scanner.restOfLine();
  return count;
}

function readNodes(values: Values, mesh: MeshBuilder, parametric: boolean): void {
  const count = readHeader(values, "nodes", 4);
  const points = mesh.reserveNodes(count);
  for (let node = 0; node < count; node++) {
    mesh.addNode(values.int("a node tag"));
    for (let axis = 0; axis < 3; axis++) points[3 * node + axis] = values.real("a coordinate");
    if (parametric) {
      const dimension = values.int("an entity's dimension");
      values.int("an entity tag");
      for (let i = 0; i < dimension % 3; i++) values.real("a parametric coordinate");
    }
    values.endRecord();
  }
}

/** The first tag is the physical group, or 0. The entity and the partitions follow it. */
function readElement(values: Values, mesh: MeshBuilder, type: ElementType, tagCount: number): void {
  const physical = tagCount > 0 ? values.int("a physical tag") : 0;
  for (let i = 1; i < tagCount; i++) values.int("an entity or partition tag");
  const cell = mesh.addCell(type, values.int, true);
  if (physical !== 0) mesh.addToGroup(type, physical, cell);
  values.endRecord();
}

function readElements(values: Values, mesh: MeshBuilder): void {
  const { scanner, int } = values;
  for (let left = readHeader(values, "elements", 2); left > 0;) {
    // Text gives the type and the number of tags for each element, binary for each run of elements.
    if (!scanner.binary) int("an element tag");
    const type = elementType(scanner, int("an element type"));
    const run = scanner.binary ? int("the number of elements") : 1;
    if (run < 0 || run > left) throw scanner.error(`expected at most ${left} more elements, but found ${run}.`);
    const tagCount = checkPromise(scanner, int("the number of tags"), "tags");
    for (let i = 0; i < run; i++) {
      if (scanner.binary) int("an element tag");
      readElement(values, mesh, type, tagCount);
    }
    left -= run;
  }
}

export function version2Sections(values: Values, mesh: MeshBuilder): Record<string, () => void> {
  return {
    nodes: () => readNodes(values, mesh, false),
    parametricnodes: () => readNodes(values, mesh, true),
    elements: () => readElements(values, mesh),
  };
}
