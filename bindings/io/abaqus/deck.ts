// From keyword blocks to a deck's model: its parts, instances, nodes, elements and sets.
import { cross } from "../../mesh/points.js";
import type { KeywordBlock } from "./blocks.js";
import { Body, type Placement } from "./body.js";
import { readElements, readNodes } from "./nodes-and-elements.js";
import { Allowance, Scope } from "./scope.js";
import { readSets } from "./sets.js";
import { DeckWarnings } from "./warnings.js";

export interface Deck {
  /** All of them in order, also those that nothing here interprets. */
  blocks: KeywordBlock[];
  /** The whole model with its instances in place, and the blocks that stand outside any part or instance. */
  model: Scope;
  /** Each part, and then each instance, in its own indices. */
  inner: Scope[];
}

/** A *PART or *INSTANCE line, and the blocks up to its end. */
interface Enclosure {
  name: string;
  head: KeywordBlock;
  blocks: KeywordBlock[];
}

/** A shift, and then a turn by `degrees` about the line from a to b. */
function placement(shift: number[], [ax, ay, az, bx, by, bz, degrees = 0]: number[]): Placement {
  const shifted: Placement = (point) => point.map((x, i) => x + (shift[i] ?? 0));
  if (degrees === 0) return shifted;
  const origin = [ax, ay, az];
  const axis = [bx - ax, by - ay, bz - az].map((x, _, all) => x / Math.hypot(...all));
  const [cos, sin] = [Math.cos, Math.sin].map((wave) => wave((degrees * Math.PI) / 180));
  return (point) => {
    const arm = shifted(point).map((x, i) => x - origin[i]);
    const along = arm.reduce((sum, x, i) => sum + x * axis[i], 0) * (1 - cos);
    const across = cross(axis, arm);
    return arm.map((x, i) => origin[i] + x * cos + across[i] * sin + axis[i] * along);
  };
}

function readPlacement(head: KeywordBlock): Placement | undefined {
  const line = head.data();
  const [shift, turn] = ["a translation", "a rotation"].map((what) => (line.nextLine() ? line.reals(what) : []));
  const move = placement(shift, turn);
  if (shift.length > 3 || ![0, 7].includes(turn.length) || !move([0, 0, 0]).every(Number.isFinite))
    throw line.error("expected a translation, and then two different points and an angle.");
  return shift.length + turn.length > 0 ? move : undefined;
}

/** Sorts blocks into parts and instances, both by name in capitals, and the rest. */
function enclose(
  blocks: KeywordBlock[],
): Record<"PART" | "INSTANCE", Map<string, Enclosure>> & { rest: KeywordBlock[] } {
  const sorted = { PART: new Map<string, Enclosure>(), INSTANCE: new Map<string, Enclosure>() };
  const rest: KeywordBlock[] = [];
  let open: Enclosure | undefined;
  for (const block of blocks) {
    const { keyword } = block;
    if (keyword === "PART" || keyword === "INSTANCE") {
      if (open) throw block.error(`expected *END ${open.head.keyword} first.`);
      const name = block.required(block.parameters(["NAME"]).values, "NAME");
      if (sorted[keyword].has(name.toUpperCase()))
        throw block.error(`expected a new name, but ${JSON.stringify(name)} is already defined.`);
      sorted[keyword].set(name.toUpperCase(), (open = { name, head: block, blocks: [] }));
    } else if (keyword === "END PART" || keyword === "END INSTANCE") open = undefined;
    else (open?.blocks ?? rest).push(block);
  }
  if (open) throw open.head.error(`expected *END ${open.head.keyword}, but the file ends. It may be cut short.`);
  return { ...sorted, rest };
}

/** Nodes come first, then elements, then sets, so that each may be used above its definition. */
function readScope(scope: Scope): Scope {
  for (const block of scope.blocks) {
    // *SYSTEM without data only returns to the global system.
    if (block.role === "generator" && (block.keyword !== "SYSTEM" || block.data().nextLine())) {
      const advice = "Write the deck with every node and element listed, in global coordinates.";
      throw block.error(`*${block.keyword} is not supported. ${advice}`, "unsupported");
    }
  }
  const inherited = scope.body.sets.length;
  for (const block of scope.blocksOf("NODE")) readNodes(scope, block);
  for (const block of scope.blocksOf("ELEMENT")) readElements(scope, block);
  readSets(scope);
  // A group's tag is its set's place in this list, which follows the deck.
  const { sets } = scope.body;
  const order = new Map(scope.blocks.map(({ place }, k) => [place, k]));
  for (const set of sets.splice(inherited).sort((a, b) => order.get(a.place)! - order.get(b.place)!)) sets.push(set);
  return scope;
}

export function buildDeck({ blocks, bytes }: { blocks: KeywordBlock[]; bytes: number }): Deck {
  const { PART: parts, INSTANCE: instances, rest } = enclose(blocks);
  const [allowance, warnings] = [new Allowance(bytes), new DeckWarnings()];
  const model = new Scope(new Body(), rest, allowance, warnings);
  const inner: Scope[] = [];
  const readInner = (body: Body, enclosure: Enclosure): Body => {
    inner.push(readScope(new Scope(body, enclosure.blocks, allowance, warnings)));
    return body;
  };
  const place = (name: string, body: Body, own: KeywordBlock[], move?: Placement): void => {
    const first = model.body.append(body, `${name}.`, move);
    model.instances.set(name.toUpperCase(), { name, body, first, blocks: own, move });
  };

  const bodies = new Map([...parts].map(([key, part]) => [key, readInner(new Body(), part)]));
  for (const instance of instances.values()) {
    const { name, head } = instance;
    const partName = head.required(model.parameters(head, ["NAME", "PART"]), "PART");
    const part = bodies.get(partName.toUpperCase());
    if (!part) throw head.error(`expected the name of a part, but none is called ${JSON.stringify(partName)}.`);
    // An instance may add nodes and sets of its own, so it starts from a copy.
    allowance.spend(part.weight, head);
    const own = [...parts.get(partName.toUpperCase())!.blocks, ...instance.blocks];
    place(name, readInner(part.copy(), instance), own, readPlacement(head));
  }
  if (instances.size === 0) for (const [key, part] of parts) place(part.name, bodies.get(key)!, part.blocks);
  return { blocks, model: readScope(model), inner };
}
