// Formats 4.0 and 4.1: nodes and elements come in blocks, one for each geometric entity, and entities carry the groups.
import type { MeshBuilder } from "./builder.js";
import { elementType } from "./element-types.js";
import { readCount, type Values } from "./values.js";

interface Context {
  values: Values;
  mesh: MeshBuilder;
  /** Format 4.0, whose headers differ and whose tags are `int`s. */
  early: boolean;
  /** The physical tags of each entity, by `entityKey`. */
  physicals: Map<number, number[]>;
}

function entityKey(dimension: number, tag: number): number {
  return 4 * tag + dimension;
}

function readTags(values: Values, items: string): number[] {
  return Array.from({ length: readCount(values, items) }, () => values.int("a tag"));
}

function readEntity({ values, early }: Context): { dimension: number; tag: number } {
  const first = values.int("a block's entity");
  const second = values.int("a block's entity");
  const [dimension, tag] = early ? [second, first] : [first, second];
  if (dimension >= 0 && dimension <= 3) return { dimension, tag };
  throw values.scanner.error(`expected an entity's dimension from 0 to 3, but found ${dimension}.`);
}

/** Bounds are not parsed: for an empty entity Gmsh writes the largest double, rounded up to infinity. */
function skipBounds({ scanner }: Values, count: number): void {
  if (scanner.binary) scanner.position = Math.min(scanner.bytes.length, scanner.position + 8 * count);
  else for (let i = 0; i < count; i++) scanner.word();
}

function readEntities({ values, mesh, early, physicals }: Context, partitioned: boolean): void {
  if (partitioned) {
    // The cells belong to the pieces of the entities, and those of other partitions may be in other files.
    for (const tags of mesh.emptyEntities) tags.clear();
    values.size("the number of partitions");
    for (let i = 2 * readCount(values, "ghost entities", 2); i > 0; i--) values.int("a ghost entity or its partition");
  }
  const counts = ["points", "curves", "surfaces", "volumes"].map((items) => readCount(values, items, 5));
  counts.forEach((count, dimension) => {
    for (let i = 0; i < count; i++) {
      const tag = values.int("an entity tag");
      const parentDimension = partitioned ? values.int("the parent's dimension") : dimension;
      if (partitioned) {
        values.int("the parent's tag");
        readTags(values, "partitions");
      } else mesh.emptyEntities[dimension].add(tag);
      skipBounds(values, dimension === 0 && !early ? 3 : 6);
      const tags = readTags(values, "physical tags");
      // A cut between partitions lists the groups of the entity that it cuts, but is not part of them.
      physicals.set(entityKey(dimension, tag), parentDimension === dimension ? tags : []);
      if (dimension > 0) readTags(values, "bounding entities");
    }
  });
}

/** Reads a section's header, and then its blocks, which must add up to the total that the header gives. */
function readBlocks(
  { values, early }: Context,
  items: string,
  numbers: number,
  begin: (total: number) => (blockCount: () => number) => void,
): void {
  const blocks = readCount(values, "blocks", 4);
  const total = readCount(values, items, numbers);
  if (!early) for (const end of ["smallest", "largest"]) values.size(`the ${end} tag`);
  const readBlock = begin(total);
  let left = total;
  const blockCount = (): number => {
    const count = readCount(values, items, numbers);
    if (count > left) throw values.scanner.error(`expected ${total} ${items} in all, but the blocks hold more.`);
    left -= count;
    return count;
  };
  for (let block = 0; block < blocks; block++) readBlock(blockCount);
  if (left > 0) throw values.scanner.error(`expected ${total} ${items}, but the blocks hold ${total - left}.`);
}

function readNodes(context: Context): void {
  const { values, mesh, early } = context;
  readBlocks(context, "nodes", 4, (total) => {
    const points = mesh.reserveNodes(total);
    let filled = 0;
    return (blockCount) => {
      const { dimension } = readEntity(context);
      const parameters = values.int("0 or 1 for parametric coordinates") === 0 ? 0 : dimension;
      const count = blockCount();
      if (!early) for (let i = 0; i < count; i++) mesh.addNode(values.size("a node tag"));
      for (let i = 0; i < count; i++) {
        if (early) mesh.addNode(values.int("a node tag"));
        for (let axis = 0; axis < 3; axis++) points[filled++] = values.real("a coordinate");
        for (let j = 0; j < parameters; j++) values.real("a parametric coordinate");
        values.endRecord();
      }
    };
  });
}

/** With `merge`, a cell that an earlier section has is counted once. */
function readElements(context: Context, merge: boolean): void {
  const { values, mesh, early, physicals } = context;
  const readTag = early ? values.int : values.size;
  readBlocks(context, "elements", 2, () => (blockCount) => {
    const { dimension, tag } = readEntity(context);
    const type = elementType(values.scanner, values.int("an element type"));
    const groups = physicals.get(entityKey(dimension, tag)) ?? [];
    const count = blockCount();
    if (count > 0) mesh.emptyEntities[dimension].delete(tag);
    for (let left = count; left > 0; left--) {
      readTag("an element tag");
      const cell = mesh.addCell(type, readTag, merge);
      for (const group of groups) mesh.addToGroup(type, group, cell);
      values.endRecord();
    }
  });
}

export function version4Sections(values: Values, mesh: MeshBuilder, early: boolean): Record<string, () => void> {
  const context: Context = { values, mesh, early, physicals: new Map() };
  let elementsRead = false;
  const beforeElements = (read: () => void) => (): void => {
    if (elementsRead) throw values.scanner.error("expected the entities before $Elements.");
    read();
  };
  return {
    entities: beforeElements(() => readEntities(context, false)),
    partitionedentities: beforeElements(() => readEntities(context, true)),
    nodes: () => readNodes(context),
    elements: () => {
      readElements(context, elementsRead);
      elementsRead = true;
    },
  };
}
