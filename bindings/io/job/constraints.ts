// *EQUATION, *TIE, *RIGID BODY and the couplings, and what a node's degrees of freedom stand for.
import type { Axes } from "../../fem/axes.js";
import type { Coupling, Equation, Tie } from "../../fem/problem.js";
import { pointAt } from "../../mesh/points.js";
import type { DataLines } from "../abaqus/data-lines.js";
import { type Card, nextReal } from "./card.js";
import { readTransforms } from "./orientations.js";
import type { Structure } from "./structure.js";

/** The degree of freedom of a temperature, which a deck may also call 0. */
export const TEMPERATURE = 11;
const TRANSLATIONS = [1, 2, 3];

/** A node and one of its components. */
export type Unknown = [node: number, component: number];

interface Term {
  node: number;
  freedom: number;
  coefficient: number;
}

/** The first and last degree of freedom in the next fields, and all between. */
export function readFreedoms(line: DataLines, first = line.integer("a degree of freedom")): number[] {
  const last = nextReal(line, "a degree of freedom", first) || first;
  if (!Number.isInteger(last) || first < 0 || last < first || last > 30)
    throw line.error("expected the first and the last of some degrees of freedom.");
  return Array.from({ length: last - first + 1 }, (_, k) => first + k || TEMPERATURE);
}

export class Constraints {
  ties: Tie[] = [];
  couplings: Coupling[] = [];
  /** x, y and z of the nodes that carry rotations, or that stand in for a missing reference node. */
  readonly addedPoints: number[] = [];
  private equations: { terms: Term[]; card: Card }[] = [];
  private readonly transforms: Map<number, Axes>;
  /** For each reference node, the node whose unknowns are its rotations, and those of them that are coupled. */
  private readonly rotations = new Map<number, { node: number; freedoms: Set<number> }>();
  private readonly rotationNodes = new Set<number>();

  constructor(
    private readonly structure: Structure,
    cards: Card[],
  ) {
    this.transforms = readTransforms(cards);
    cards.forEach((card, k) => {
      const { keyword } = card;
      if (keyword === "TIE") this.readTies(card);
      else if (keyword === "RIGID BODY") this.readRigidBody(card);
      else if (keyword === "COUPLING") this.readCoupling(card, cards[k + 1]);
      else if (keyword === "KINEMATIC COUPLING") this.readKinematicCoupling(card);
      else if (keyword === "DISTRIBUTING COUPLING") this.readWeights(card);
      else if ((keyword === "KINEMATIC" || keyword === "DISTRIBUTING") && cards[k - 1]?.keyword !== "COUPLING")
        throw card.block.error(`expected *COUPLING before *${keyword}.`);
    });
  }

  axesOf(node: number): Axes | undefined {
    return this.structure.dimension === 2 && this.rotationNodes.has(node) ? undefined : this.transforms.get(node);
  }

  /** Nothing for a motion that the model lacks, such as a rotation of a solid's node, or one out of its plane. */
  unknownOf(node: number, freedom: number): Unknown | undefined {
    const { dimension } = this.structure;
    const rotation = this.rotations.get(node);
    if (freedom > 3) return rotation?.freedoms.has(freedom) ? this.unknownOf(rotation.node, freedom - 3) : undefined;
    if (dimension === 2 && this.rotationNodes.has(node)) return freedom === 3 ? [node, 0] : undefined;
    return freedom <= dimension ? [node, freedom - 1] : undefined;
  }

  /** The nodes that are named one by one. */
  *namedNodes(): Generator<number> {
    for (const { terms } of this.equations) for (const { node } of terms) yield node;
    for (const { dependent } of this.ties) yield* Array.from(dependent.nodes ?? []);
    for (const { nodes = [], reference, rotation } of this.couplings)
      yield* [reference as number, rotation!, ...Array.from(nodes)];
  }

  equationsOf(thermal: boolean): Equation[] {
    return this.equations.flatMap(({ terms, card }): Equation[] => {
      const temperatures = terms.filter(({ freedom }) => freedom === TEMPERATURE).length;
      if (temperatures % terms.length > 0) card.refuse("an equation between temperatures and displacements");
      if (temperatures > 0 !== thermal) return [];
      if (thermal) return [{ terms: terms.map(({ node, coefficient }) => ({ node, coefficient })) }];
      const own = terms.flatMap(({ node: given, freedom, coefficient }) => {
        const [node, component] = this.unknownOf(given, freedom) ?? [];
        if (node !== undefined) return [{ node, component, coefficient, axes: this.axesOf(node) }];
        if (freedom > 3) card.refuse(`an equation on the degree of freedom ${freedom} of a node that lacks it`);
        return [];
      });
      return [{ terms: own }];
    });
  }

  /** A set in place of a node gives an equation for each of its members. */
  readEquations(card: Card): void {
    if (card.has("REMOVE ALL")) return void ([this.equations, this.ties, this.couplings] = [[], [], []]);
    if (card.has("REMOVE")) return this.removeEquations(card);
    for (const line = card.block.data(); line.nextLine();) {
      const count = line.integer("the number of terms");
      const columns: (Omit<Term, "node"> & { nodes: Int32Array })[] = [];
      if (count < 1 || !line.nextLine()) throw line.error("expected the terms of an equation.");
      while (columns.length < count) {
        if (!line.nextField() || line.isEmpty) {
          if (!line.nextLine()) throw line.error(`expected ${count} terms, but found ${columns.length}.`);
          continue;
        }
        const nodes = card.members("node", line);
        const freedom = line.integer("a degree of freedom") || TEMPERATURE;
        if (freedom < 0) throw line.expected("a degree of freedom");
        columns.push({ nodes, freedom, coefficient: nextReal(line, "a coefficient") });
        if (nodes.length !== 1 && nodes.length !== columns[0].nodes.length)
          throw line.error("expected a set of one node, or of as many as the first term has.");
      }
      card.spend(columns[0].nodes.length * count);
      columns[0].nodes.forEach((_, k) => {
        const terms = columns.map(({ nodes, freedom, coefficient }) => ({
          node: nodes[k % nodes.length],
          freedom,
          coefficient,
        }));
        this.equations.push({ terms, card });
      });
    }
  }

  private removeEquations(card: Card): void {
    const removed = new Set<string>();
    card.eachLine((line) => {
      const nodes = card.members("node", line);
      for (const freedom of readFreedoms(line)) for (const node of nodes) removed.add(`${node} ${freedom}`);
    });
    this.equations = this.equations.filter(({ terms: [{ node, freedom }] }) => !removed.has(`${node} ${freedom}`));
  }

  private surface(card: Card, name: string): { faces: number[][] } | { nodes: Int32Array } {
    const faces = card.faces(name);
    if (faces) return { faces: this.structure.cellFaces(card, faces) };
    const nodes = card.find("nodeSurface", name);
    if (!nodes) throw card.block.error(`no surface ${JSON.stringify(name)} is defined.`);
    return { nodes };
  }

  private readTies(card: Card): void {
    const tolerance = card.number("POSITION TOLERANCE", 0);
    const adjust = card.choice("ADJUST", ["YES", "NO"]) === "YES";
    card.eachLine((line) => {
      const dependent = this.surface(card, line.text);
      if (!line.nextField()) throw line.error("expected a dependent and an independent surface.");
      const independent = this.surface(card, line.text);
      if (!("faces" in independent)) card.refuse("a tie to a surface of nodes", line);
      else this.ties.push({ dependent, independent, adjust, ...(tolerance >= 1e-10 && { tolerance }) });
    });
  }

  private addNode(beside: number): number {
    const { points } = this.structure.mesh;
    const at =
      3 * beside < points.length
        ? pointAt(points, beside)
        : this.addedPoints.slice(3 * beside - points.length).slice(0, 3);
    return (points.length + this.addedPoints.push(...at)) / 3 - 1;
  }

  /** Couplings that share a reference node share its rotation. */
  private couple(coupling: Omit<Coupling, "reference">, reference: number, freedoms = [4, 5, 6]): void {
    const known = this.rotations.get(reference);
    const node = coupling.rotation ?? known?.node ?? this.addNode(reference);
    this.rotations.set(reference, { node, freedoms: new Set([...(known?.freedoms ?? []), ...freedoms]) });
    this.rotationNodes.add(node);
    if (coupling.rotation === undefined && this.transforms.has(reference))
      this.transforms.set(node, this.transforms.get(reference)!);
    this.couplings.push({ ...coupling, reference, rotation: node });
  }

  private readRigidBody(card: Card): void {
    const listed = ["NSET", "PIN NSET", "TIE NSET"]
      .filter((name) => card.has(name))
      .map((name) => card.set("node", name));
    if (card.has("ELSET") || listed.length === 0)
      for (const element of card.set("element", "ELSET")) listed.push(this.structure.nodesOf(element));
    const nodes = [...new Set(listed.flatMap((list) => [...list]))];
    if (nodes.length === 0) throw card.block.error("expected a rigid body with at least one node.");
    const rotation = card.has("ROT NODE") ? card.node("ROT NODE") : undefined;
    this.couple(
      { kind: "rigid", nodes, rotation },
      card.has("REF NODE") ? card.node("REF NODE") : this.addNode(nodes[0]),
    );
  }

  private bound(card: Card, freedoms: number[]): Pick<Coupling, "kind" | "components" | "axes"> {
    const components = TRANSLATIONS.filter((own) => freedoms.length === 0 || freedoms.includes(own)).map(
      (own) => own - 1,
    );
    return { kind: "rigid", components, axes: this.structure.orientationOf(card)?.() };
  }

  private readCoupling(card: Card, kind: Card | undefined): void {
    if (kind?.keyword !== "KINEMATIC" && kind?.keyword !== "DISTRIBUTING")
      throw card.block.error("expected *KINEMATIC or *DISTRIBUTING after *COUPLING.");
    const [reference, surface] = [card.node("REF NODE"), this.surface(card, card.required("SURFACE"))];
    const freedoms: number[] = [];
    for (const line = kind.block.data(); line.nextLine();) freedoms.push(...readFreedoms(line));
    if (kind.keyword === "KINEMATIC") return this.couple({ ...surface, ...this.bound(card, freedoms) }, reference);
    kind.choice("WEIGHTING METHOD", ["UNIFORM"]);
    // The orientation of a distributing coupling is that of its reference node's loads.
    const axes = this.structure.orientationOf(card)?.();
    if (axes) this.transforms.set(reference, axes);
    this.couple({ kind: "distributing", ...surface }, reference, freedoms.length > 0 ? freedoms : undefined);
  }

  private readKinematicCoupling(card: Card): void {
    card.eachLine((line) => {
      const nodes = card.members("node", line);
      const first = nextReal(line, "a degree of freedom");
      this.couple({ nodes, ...this.bound(card, first ? readFreedoms(line, first) : []) }, card.node("REF NODE"));
    });
  }

  /** The node of a DCOUP3D element moves as the weighted mean of the others. */
  private readWeights(card: Card): void {
    const [element, ...others] = new Set(card.set("element", "ELSET"));
    if (element === undefined || others.length > 0 || this.structure.typeOf(element).name !== "DCOUP3D")
      throw card.block.error("expected a set with one element, of the type DCOUP3D.");
    const weights: [node: number, weight: number][] = [];
    card.eachLine((line) => {
      const nodes = card.members("node", line);
      const weight = nextReal(line, "a weight", 1);
      for (const node of nodes) weights.push([node, weight]);
    });
    weights.push([this.structure.nodesOf(element)[0], -weights.reduce((sum, [, weight]) => sum + weight, 0)]);
    for (const freedom of TRANSLATIONS)
      this.equations.push({ terms: weights.map(([node, coefficient]) => ({ node, freedom, coefficient })), card });
  }
}
