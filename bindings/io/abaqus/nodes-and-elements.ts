// *NODE and *ELEMENT, which make up nearly all of a large deck.
import type { SolverError } from "../../errors.js";
import { sequence } from "../../linear/lists.js";
import { IntegerList, withRoom } from "../collections.js";
import { errorAt, type Place } from "../scanner.js";
import type { KeywordBlock } from "./blocks.js";
import type { DataLines } from "./data-lines.js";
import { elementType } from "./element-types.js";
import type { Scope } from "./scope.js";

/** As in "1,0,0,0" and its line break. */
const SHORT_LINE_BYTES = 8;
const USUAL_FIELD_BYTES = 6;
/** The format allows no more fields on a line. */
const FULL_LINE = 16;

/** More numbers may give a normal, or be zeros. But decimal commas give more numbers too, none of which has a point. */
function checkRestOfNode(line: DataLines): void {
  const rest: number[] = [];
  let isBlank = true;
  do {
    rest.push(line.real("a coordinate"));
    isBlank &&= line.isEmpty;
  } while (line.nextField());
  if (isBlank) return;
  const length = Math.hypot(...rest.slice(0, 4));
  const isNormal = rest.length <= 3 && Math.abs(length - 1) < 1e-3;
  if (line.hasPoint ? isNormal || length === 0 : isNormal && rest.length === 3) return;
  throw line.error(`expected 1 to 3 coordinates, but found ${3 + rest.length}. Is there a decimal comma?`);
}

/** The last definition of a node holds. */
export function readNodes(scope: Scope, block: KeywordBlock): void {
  const { NSET, SYSTEM = "R" } = scope.parameters(block, ["NSET", "SYSTEM", "INPUT"]);
  if (SYSTEM.toUpperCase() !== "R")
    throw block.error(`*NODE with SYSTEM=${SYSTEM} is not supported. Write Cartesian coordinates.`, "unsupported");
  const { body } = scope;
  const numbers = body.numbers.node;
  numbers.expect(Math.ceil(block.dataBytes / SHORT_LINE_BYTES));
  body.points = withRoom(body.points, 3 * body.counts.node + Math.ceil(block.dataBytes / (2 * USUAL_FIELD_BYTES)));
  const members = NSET ? body.open("node", NSET, block.place).members : undefined;
  for (const line = block.data(); line.nextLine();) {
    const number = line.integer("the number of a node");
    let node = numbers.find(number);
    if (node < 0) numbers.add(number, (node = body.counts.node++), line);
    members?.push(node);
    if (!line.isOpen) throw line.error("expected a comma and coordinates after the number of a node.");
    if (3 * node + 3 > body.points.length) body.points = withRoom(body.points, 3 * node + 3);
    const { points } = body;
    for (let axis = 0; axis < 3; axis++) points[3 * node + axis] = line.nextField() ? line.real("a coordinate") : 0;
    if (line.nextField()) checkRestOfNode(line);
  }
}

function nodeOf(scope: Scope, line: DataLines): number {
  const node = scope.indexOf("node", line);
  if (node === undefined) throw line.expected("a node");
  if (node < 0) throw line.error(`expected a node, but no node ${line.text} is defined.`);
  return node;
}

function tooFewNodes({ place, nodes }: { place: Place; nodes: number }, needed: number): SolverError {
  return errorAt(place, `expected a node, but the element ends after ${nodes} of its ${needed}.`);
}

/** Reads an element's nodes, which may go on in further lines with or without a comma. Says whether more were listed. */
function readConnectivity(scope: Scope, line: DataLines, nodes: Int32Array): boolean {
  const numbers = scope.body.numbers.node;
  let fields = 1;
  let lastBreak: { place: Place; nodes: number; wasFull: boolean } | undefined;
  for (let a = 0; a < nodes.length;) {
    if (line.nextField()) {
      const node = numbers.find(line.whole);
      nodes[a++] = node < 0 ? nodeOf(scope, line) : node;
      fields++;
    } else {
      lastBreak = { place: line.place, nodes: a, wasFull: fields >= FULL_LINE };
      if (!line.nextLine()) throw tooFewNodes(lastBreak, nodes.length);
      fields = 0;
    }
  }
  let hasSurplus = false;
  for (; line.nextField(); fields++) hasSurplus ||= !line.isEmpty && line.whole !== 0;
  // What looks like surplus after a break is as a rule the next element, of which a short one has taken the start.
  if (hasSurplus && lastBreak && (!lastBreak.wasFull || fields >= FULL_LINE))
    throw tooFewNodes(lastBreak, nodes.length);
  if (hasSurplus && fields === FULL_LINE && line.isOpen) line.nextLine();
  return hasSurplus;
}

export function readElements(scope: Scope, block: KeywordBlock): void {
  const parameters = scope.parameters(block, ["TYPE", "ELSET", "INPUT"]);
  const written = block.required(parameters, "TYPE");
  const type = elementType(written);
  if (!type) {
    const known = "Solid, plane, shell, membrane, truss and beam elements are.";
    throw block.error(`elements of type ${JSON.stringify(written)} are not supported. ${known}`, "unsupported");
  }
  const { body, warnings } = scope;
  const { order } = type;
  const numbers = body.numbers.element;
  numbers.expect(Math.ceil(block.dataBytes / SHORT_LINE_BYTES));
  const first = body.counts.element;
  const [listed, nodes] = [
    new Int32Array(order.length),
    new IntegerList(Math.ceil(block.dataBytes / USUAL_FIELD_BYTES)),
  ];
  let count = 0;
  for (const line = block.data(); line.nextLine();) {
    const number = line.integer("the number of a new element");
    if (numbers.find(number) >= 0) throw line.error(`expected a new element, but ${number} is already defined.`);
    numbers.add(number, first + count++, line);
    if (readConnectivity(scope, line, listed))
      warnings.add("surplusNodes", line.place, `${type.name} has ${order.length} nodes; the rest are left out.`);
    for (let a = 0; a < order.length; a++) nodes.push(listed[order[a]]);
  }
  body.addRun({ type, place: block.place, count, nodes: nodes.view });
  if (parameters.ELSET) body.open("element", parameters.ELSET, block.place).members.append(sequence(count, first));
}
