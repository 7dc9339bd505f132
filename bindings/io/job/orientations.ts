// *ORIENTATION, *DISTRIBUTION and *TRANSFORM.
import { type Axes, checkAxes } from "../../fem/axes.js";
import { type Card, padded } from "./card.js";

/** The axes for an element; or for a node, where none is given. */
export type Orientation = (element?: number) => Axes;

/** From the points a and b, and for rectangular axes an origin. `turn` has a local axis and degrees about it. */
function axesOf(card: Card, cylindrical: boolean, numbers: number[], turn: number[] = []): Axes {
  const move = card.instance?.move ?? ((point: number[]): number[] => point);
  const [a, b, origin] = [0, 3, 6].map((at) => move(padded(numbers.slice(at), 3)));
  const [about, degrees = 0] = turn;
  const axes = cylindrical
    ? { origin: a, axis: b.map((x, i) => x - a[i]) }
    : { direction: a.map((x, i) => x - origin[i]), across: b.map((x, i) => x - origin[i]) };
  const { vectors } = card.checked(() => checkAxes(`*${card.keyword}'s`, axes));
  if (degrees === 0) return axes;
  if (cylindrical) return (card.refuse("a further rotation of cylindrical axes"), axes);
  if (![1, 2, 3].includes(about)) throw card.block.error("expected the local axis 1, 2 or 3, and an angle about it.");
  const [cos, sin] = [Math.cos, Math.sin].map((wave) => wave((degrees * Math.PI) / 180));
  const [p, q] = [vectors[about % 3], vectors[(about + 1) % 3]];
  vectors[about % 3] = p.map((x, i) => cos * x + sin * q[i]);
  vectors[(about + 1) % 3] = q.map((x, i) => cos * x - sin * p[i]);
  return { direction: vectors[0], across: vectors[1] };
}

/** The points for each element, and under −1 those for any other. */
function readDistribution(card: Card): Map<number, number[]> {
  const points = new Map<number, number[]>();
  card.eachLine((line) => {
    const elements = line.isEmpty ? [-1] : card.members("element", line);
    const numbers = line.reals("a coordinate");
    for (const element of elements) points.set(element, numbers);
  });
  return points;
}

function readOrientation(card: Card, distributions: Map<string, Card>): Orientation {
  const cylindrical = card.choice("SYSTEM", ["RECTANGULAR", "CYLINDRICAL"]) === "CYLINDRICAL";
  card.choice("DEFINITION", ["COORDINATES"]);
  const line = card.block.data();
  if (!line.nextLine() || !line.nextField()) throw card.block.error("expected the points a and b of the orientation.");
  const points = /^[a-z_]/i.test(line.text)
    ? readDistribution(card.lookUp("distribution", line.text, distributions))
    : new Map([[-1, [line.real("a coordinate"), ...line.reals("a coordinate")]]]);
  const turn = line.nextLine() ? line.reals("a local axis and an angle") : [];
  const axes = new Map(
    [...new Set(points.values())].map((numbers) => [numbers, axesOf(card, cylindrical, numbers, turn)]),
  );
  return (element = -1) => {
    const numbers = points.get(element) ?? points.get(-1);
    if (!numbers) throw card.block.error("the orientation's distribution leaves out an element, and has no default.");
    return axes.get(numbers)!;
  };
}

export function byName(cards: Card[], keyword: string): Map<string, Card> {
  return new Map(
    cards.filter((card) => card.keyword === keyword).map((card) => [card.keysOf(card.required("NAME"))[0], card]),
  );
}

/** Gives the orientation that a card names, if it does. */
export function readOrientations(cards: Card[]): (user: Card) => Orientation | undefined {
  const distributions = byName(cards, "DISTRIBUTION");
  const defined = new Map(
    [...byName(cards, "ORIENTATION")].map(([key, card]) => [key, readOrientation(card, distributions)]),
  );
  return (user) =>
    user.has("ORIENTATION") ? user.lookUp("orientation", user.required("ORIENTATION"), defined) : undefined;
}

/** The axes in which each node's conditions, loads and equations are given. */
export function readTransforms(cards: Card[]): Map<number, Axes> {
  const transforms = new Map<number, Axes>();
  for (const card of cards.filter(({ keyword }) => keyword === "TRANSFORM")) {
    const [numbers = []] = card.rows("a coordinate");
    const axes = axesOf(card, card.choice("TYPE", ["R", "C"]) === "C", numbers.slice(0, 6));
    for (const node of card.set("node", "NSET")) transforms.set(node, axes);
  }
  return transforms;
}
