// Lists of lists, such as the nodes of each element: list i is `items[starts[i]..starts[i + 1]]`.
import { accumulate, Ints, rewind } from "../memory/arrays";
import { Growing } from "../memory/growing";
import { outputCopy, outputInts, scratchInts, scratchMark, scratchRelease, zeroInts } from "../memory/scratch";
import { singletons, unite } from "./components";

function countItems(list: Ints, length: i32, counts: Ints): void {
  for (let k = 0; k < length; k++) if (list[k] >= 0) counts[list[k]]++;
}

function fileOwner(list: Ints, length: i32, owner: i32, cursors: Ints, owners: Ints): void {
  for (let k = 0; k < length; k++) if (list[k] >= 0) owners[cursors[list[k]]++] = owner;
}

/** For each item, the lists that hold it, in ascending order. Negative items are passed over; `ownerStarts` is zero. */
export function invertLists(
  count: i32,
  starts: Ints,
  items: Ints,
  itemCount: i32,
  ownerStarts: Ints,
  owners: Ints,
): void {
  for (let i = 0; i < count; i++) countItems(items.from(starts[i]), starts[i + 1] - starts[i], ownerStarts.from(1));
  accumulate(ownerStarts, itemCount);
  for (let i = 0; i < count; i++) fileOwner(items.from(starts[i]), starts[i + 1] - starts[i], i, ownerStarts, owners);
  rewind(ownerStarts, itemCount);
}

/** Lists the members of the groups that `labels` assigns. Negative labels are passed over; `starts` is zero. */
export function listByLabel(count: i32, labels: Ints, groupCount: i32, starts: Ints, members: Ints): void {
  countItems(labels, count, starts.from(1));
  accumulate(starts, groupCount);
  for (let i = 0; i < count; i++) if (labels[i] >= 0) members[starts[labels[i]]++] = i;
  rewind(starts, groupCount);
}

/** Outputs the starts and the members of those groups. */
export function groupByLabel(count: i32, labels: Ints, groupCount: i32): void {
  let labelled = 0;
  for (let i = 0; i < count; i++) labelled += <i32>(labels[i] >= 0);
  const starts = outputInts(groupCount + 1);
  listByLabel(count, labels, groupCount, starts, outputInts(labelled));
}

/** Counts in `shared` the nodes that each element has in common with `nodes`; lists those elements in `met`. */
function meetElements(nodes: Ints, length: i32, ownerStarts: Ints, owners: Ints, shared: Ints, met: Ints): i32 {
  let count = 0;
  for (let k = 0; k < length; k++) {
    for (let e = ownerStarts[nodes[k]], end = ownerStarts[nodes[k] + 1]; e < end; e++) {
      const other = owners[e];
      met[count] = other;
      count += <i32>(shared[other]++ == 0);
    }
  }
  return count;
}

/** Keeps in `met` the elements that meet `element` in a face, and clears `shared`. */
function keepFaces(element: i32, count: i32, met: Ints, shared: Ints, fraction: f64, least: i32): i32 {
  shared[element] = 0;
  let most = 0;
  for (let k = 0; k < count; k++) most = max(most, shared[met[k]]);
  const threshold = max(<i32>(fraction * <f64>most) + 1, min(least, most));
  let kept = 0;
  for (let k = 0; k < count; k++) {
    const other = met[k];
    met[kept] = other;
    kept += <i32>(shared[other] >= threshold);
    shared[other] = 0;
  }
  return kept;
}

/**
 * Outputs the starts and neighbours of the graph that links elements across faces. With no geometry to go by, a face
 * is more than `fraction` of the most nodes that the element has in common with any other, and at least `least` nodes.
 */
export function faceGraph(count: i32, starts: Ints, nodes: Ints, nodeCount: i32, fraction: f64, least: i32): void {
  const mark = scratchMark();
  const ownerStarts = zeroInts(nodeCount + 1);
  const owners = scratchInts(starts[count]);
  invertLists(count, starts, nodes, nodeCount, ownerStarts, owners);
  const shared = zeroInts(count);
  const met = scratchInts(count + 1);
  const chosenStarts = zeroInts(count + 1);
  const chosen = Growing.withRoom(3 * <f64>count);
  for (let i = 0; i < count; i++) {
    const meeting = meetElements(nodes.from(starts[i]), starts[i + 1] - starts[i], ownerStarts, owners, shared, met);
    const faces = keepFaces(i, meeting, met, shared, fraction, least);
    chosenStarts[i + 1] = chosenStarts[i] + faces;
    chosen
      .reserveWords(chosenStarts[i + 1], chosenStarts[i])
      .from(chosenStarts[i])
      .copyFrom(met, faces);
  }
  symmetricGraph(count, chosenStarts, chosen.words);
  scratchRelease(mark);
}

function appendUnmarked(list: Ints, length: i32, stamp: i32, marks: Ints, union: Ints, count: i32): i32 {
  for (let k = 0; k < length; k++) {
    union[count] = list[k];
    count += <i32>(marks[list[k]] != stamp);
    marks[list[k]] = stamp;
  }
  return count;
}

/** Outputs the starts and neighbours of a directed graph joined with its reverse. */
export function symmetricGraph(count: i32, starts: Ints, targets: Ints): void {
  const mark = scratchMark();
  const sourceStarts = zeroInts(count + 1);
  const sources = scratchInts(starts[count]);
  invertLists(count, starts, targets, count, sourceStarts, sources);
  const marks = zeroInts(count);
  const union = scratchInts(2 * starts[count] + 1);
  const unionStarts = outputInts(count + 1);
  for (let i = 0, length = 0; i < count; i++) {
    length = appendUnmarked(targets.from(starts[i]), starts[i + 1] - starts[i], i + 1, marks, union, length);
    const incoming = sourceStarts[i + 1] - sourceStarts[i];
    length = appendUnmarked(sources.from(sourceStarts[i]), incoming, i + 1, marks, union, length);
    unionStarts[i + 1] = length;
  }
  outputCopy(union, unionStarts[count]);
  scratchRelease(mark);
}

function uniteItems(forest: Ints, list: Ints, length: i32): void {
  for (let k = 1; k < length; k++) unite(forest, list[0], list[k]);
}

/** Labels the items so that those joined by a chain of lists share a label. Returns the number of labels. */
export function connectItems(count: i32, starts: Ints, items: Ints, itemCount: i32, labels: Ints): i32 {
  const mark = scratchMark();
  const forest = singletons(itemCount);
  for (let i = 0; i < count; i++) uniteItems(forest, items.from(starts[i]), starts[i + 1] - starts[i]);
  let labelCount = 0;
  for (let v = 0; v < itemCount; v++) labels[v] = forest[v] == v ? labelCount++ : labels[forest[v]];
  scratchRelease(mark);
  return labelCount;
}

/** Outputs the starts and the items of each group's union of lists. Items whose `dropped` entry is set are left out. */
export function uniteLists(
  groupCount: i32,
  groupStarts: Ints,
  members: Ints,
  starts: Ints,
  items: Ints,
  itemCount: i32,
  dropped: Ints,
): void {
  const mark = scratchMark();
  const marks = zeroInts(itemCount);
  let total = 0;
  for (let m = 0; m < groupStarts[groupCount]; m++) total += starts[members[m] + 1] - starts[members[m]];
  const union = scratchInts(total + 1);
  const unionStarts = outputInts(groupCount + 1);
  for (let group = 0; group < groupCount; group++) {
    let length = unionStarts[group];
    for (let m = groupStarts[group]; m < groupStarts[group + 1]; m++) {
      const list = members[m];
      length = appendUnmarked(
        items.from(starts[list]),
        starts[list + 1] - starts[list],
        group + 1,
        marks,
        union,
        length,
      );
    }
    let kept = unionStarts[group];
    for (let k = kept; k < length; k++) if (!dropped[union[k]]) union[kept++] = union[k];
    unionStarts[group + 1] = kept;
  }
  outputCopy(union, unionStarts[groupCount]);
  scratchRelease(mark);
}

/** Outputs the starts and the items of the chosen lists. */
export function selectLists(count: i32, chosen: Ints, starts: Ints, items: Ints): void {
  const keptStarts = outputInts(count + 1);
  for (let i = 0; i < count; i++) keptStarts[i + 1] = keptStarts[i] + starts[chosen[i] + 1] - starts[chosen[i]];
  const kept = outputInts(keptStarts[count]);
  for (let i = 0; i < count; i++) {
    for (let k = keptStarts[i], from = starts[chosen[i]]; k < keptStarts[i + 1]; k++) kept[k] = items[from++];
  }
}
