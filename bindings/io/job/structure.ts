// What a job's elements are: their cells in the mesh, their sections, springs and masses.
import { type Conductor, type ElasticMaterial, nonnegative, type Plane, positive } from "../../fem/materials.js";
import type { ElasticProblem, Spring } from "../../fem/problem.js";
import { axesAt, checkAxes } from "../../fem/axes.js";
import { sequence } from "../../linear/lists.js";
import { domainBlocks } from "../../mesh/groups.js";
import { CELL_TYPES, type Mesh, meshDimension } from "../../mesh/mesh.js";
import { pointAt } from "../../mesh/points.js";
import { referenceCell } from "../../mesh/reference-cells.js";
import type { Body, ElementRun } from "../abaqus/body.js";
import type { DataLines } from "../abaqus/data-lines.js";
import type { ElementType, Family } from "../abaqus/element-types.js";
import type { Scope } from "../abaqus/scope.js";
import { errorAt } from "../scanner.js";
import { addTo, type Card, type Face, nextReal, padded } from "./card.js";
import { conductor, elasticMaterial, type Material, property, readMaterials, readTable } from "./materials.js";
import { type Orientation, readOrientations } from "./orientations.js";

const PLANES: Partial<Record<Family, Plane>> = { planeStrain: "strain", axisymmetric: "axisymmetric" };

/** Cells with one section, one type of element and one set of axes. */
interface Region {
  material: Material;
  type: ElementType;
  place: Pick<Conductor, "cells" | "axes" | "thickness" | "plane">;
}

/** As in CalculiX, simplices and prisms have the fewest points that serve. */
function integrationOf({ cell, variant }: ElementType): Conductor["integration"] {
  if (variant === "I") return "incompatible";
  return variant === "R" || !/^(quad|hexahedron)/.test(cell) ? "reduced" : "full";
}

/** Items by their key. As a rule all have the same one, and stay as they are. */
function groupBy<Key>(items: Int32Array, keyOf: (item: number) => Key): [Key, Int32Array][] {
  const key = keyOf(items[0]);
  let alike = 1;
  while (alike < items.length && keyOf(items[alike]) === key) alike++;
  if (alike === items.length) return [[key, items]];
  const lists = new Map<Key, number[]>();
  for (const item of items) addTo(lists, keyOf(item), item);
  return Array.from(lists, ([own, list]) => [own, Int32Array.from(list)]);
}

export class Structure {
  readonly dimension: number;
  /** For each element, its number among the cells of the domain, or −1. */
  readonly cells: Int32Array;
  readonly orientationOf: (user: Card) => Orientation | undefined;
  readonly springs: Spring[] = [];
  readonly masses: NonNullable<ElasticProblem["masses"]> = [];
  thickness: Float64Array | undefined;
  private readonly body: Body;
  /** For each element, the place in `cards` of its section, or −1. */
  private readonly sections: Int32Array;
  private readonly regions: Region[] = [];
  private readonly materialOfCard = new Map<Card, Material>();

  constructor(
    private readonly model: Scope,
    readonly mesh: Mesh,
    private readonly cards: Card[],
  ) {
    const body = (this.body = model.body);
    this.dimension = meshDimension(mesh);
    this.orientationOf = readOrientations(cards);
    this.cells = new Int32Array(body.counts.element).fill(-1);
    this.sections = this.cells.slice();
    let cell = 0;
    for (const block of domainBlocks(mesh)) {
      for (const { first, count } of body.runs.filter(
        ({ type }) => type.cell === block.type && type.family !== "discrete",
      ))
        for (let element = first; element < first + count; element++) this.cells[element] = cell++;
    }
    const materials = readMaterials(cards);
    cards.forEach((card, k) => {
      if (card.keyword === "NODAL THICKNESS") this.readThicknesses(card);
      if (card.keyword === "SOLID SECTION")
        this.materialOfCard.set(card, card.lookUp("material", card.required("MATERIAL"), materials));
      if (["SOLID SECTION", "SPRING", "MASS"].includes(card.keyword))
        for (const element of card.set("element", "ELSET")) this.sections[element] = k;
    });
    for (const run of body.runs) this.readRun(run);
  }

  typeOf(element: number): ElementType {
    return this.body.runs[this.body.runIndex(element)].type;
  }

  nodesOf(element: number): Int32Array {
    return this.body.nodesOf(element);
  }

  /** Leaves out, and refuses, any that is no face of a cell. */
  cellFaces(card: Card, faces: Face[], line?: DataLines): number[][] {
    const counts = new Map<ElementType, number>();
    return faces.flatMap(([element, face]) => {
      const type = this.typeOf(element);
      if (!counts.has(type)) counts.set(type, this.cells[element] < 0 ? 0 : referenceCell(type.cell).sides.length);
      if (face >= 1 && face <= counts.get(type)!) return [[this.cells[element], face]];
      card.refuse(`*${card.keyword} on ${face > 0 ? `the face ${face}` : "this side"} of a ${type.name} element`, line);
      return [];
    });
  }

  /** A load that acts on mass needs a density. */
  requireDensities(elements?: Int32Array): void {
    const sections = elements?.map((element) => this.sections[element]) ?? this.sections;
    for (const section of new Set(sections.filter((own, k) => own !== sections[k - 1]))) {
      const material = this.materialOfCard.get(this.cards[section]);
      if (material) property(material, "DENSITY");
    }
  }

  elasticMaterials(initialTemperature: number | undefined): ElasticMaterial[] {
    const constants = this.once((material) => elasticMaterial(material, initialTemperature));
    return this.regions.map(({ material, type, place }) => ({
      ...constants(material),
      ...place,
      integration: integrationOf(type),
    }));
  }

  conductors(): Conductor[] {
    const constants = this.once(conductor);
    return this.regions.map(({ material, type, place }) => ({
      ...constants(material),
      ...place,
      integration: type.variant === "I" ? "full" : integrationOf(type),
    }));
  }

  private once<Result>(read: (material: Material) => Result): (material: Material) => Result {
    const results = new Map([...new Set(this.regions.map(({ material }) => material))].map((own) => [own, read(own)]));
    return (material) => results.get(material)!;
  }

  private readThicknesses(card: Card): void {
    if (this.dimension === 3) return;
    const thickness = (this.thickness ??= new Float64Array(this.body.counts.node));
    card.eachLine((line) => {
      const nodes = card.members("node", line);
      const value = card.checked(() => positive("The thickness", nextReal(line, "a thickness")));
      for (const node of nodes) thickness[node] = value;
    });
  }

  private readRun({ type, first, count, place }: ElementRun): void {
    const bySection = groupBy(sequence(count, first), (element) => this.sections[element]);
    const isCell = this.cells[first] >= 0;
    const wanted = isCell ? "SOLID SECTION" : /^(SPRING|MASS)/.exec(type.name)?.[0];
    for (const [section, elements] of bySection) {
      const card = this.cards[section] as Card | undefined;
      if (wanted && card?.keyword !== wanted)
        throw errorAt(place, `some of these ${type.name} elements have no *${wanted}.`);
      if (!card) {
        if (type.family !== "discrete")
          this.model.warnings.add("notApplied", place, `${type.name} elements without a section are left out.`);
      } else if (wanted === "SPRING") this.readSprings(card, type, elements);
      else if (wanted === "MASS") this.readMasses(card, elements);
      else if (type.family === "truss" || type.family === "membrane") card.refuse(`a section on ${type.name} elements`);
      else if (isCell) this.readRegions(card, type, elements);
      else if (CELL_TYPES[type.cell].dimension === 2)
        card.refuse(`a section on ${type.name} elements beside solid ones`);
    }
  }

  private readRegions(card: Card, type: ElementType, elements: Int32Array): void {
    const orientation = this.orientationOf(card);
    const [[given = 0] = []] = this.dimension === 2 && type.family !== "axisymmetric" ? card.rows("a thickness") : [];
    const across = this.dimension === 2 && {
      plane: PLANES[type.family] ?? "stress",
      thickness: card.checked(() => positive("The thickness", given || 1)),
    };
    for (const [axes, own] of groupBy(elements, (element) => orientation?.(element))) {
      const place = { cells: own.map((element) => this.cells[element]), ...(axes && { axes }), ...across };
      this.regions.push({ material: this.materialOfCard.get(card)!, type, place });
    }
  }

  /** SPRING1 and SPRING2 have a first line with the component at each node. */
  private readSprings(card: Card, type: ElementType, elements: Int32Array): void {
    const lines = card.rows("a spring's constant");
    const components = type.name === "SPRINGA" ? [] : padded(lines.shift() ?? [], type.order.length);
    if (!components.every((component) => [1, 2, 3].includes(component)))
      return card.refuse("a spring on another degree of freedom than 1, 2 or 3");
    const [{ constants }, ...others] = readTable(card, 1, lines);
    if (others.length > 0) card.refuse("a spring that depends on the temperature");
    const stiffness = card.checked(() => nonnegative("A spring's stiffness", constants[0]));
    const orientation = this.orientationOf(card);
    for (const element of elements) {
      const nodes = [...this.nodesOf(element)];
      const frame = checkAxes("A spring's", orientation?.(element));
      const [direction, secondDirection] = components.map(
        (c, k) => axesAt(frame, pointAt(this.mesh.points, nodes[k]))[c - 1],
      );
      this.springs.push({
        nodes,
        stiffness,
        ...(direction && { direction }),
        ...(secondDirection && { secondDirection }),
      });
    }
  }

  private readMasses(card: Card, elements: Int32Array): void {
    const mass = card.checked(() => nonnegative("A point mass", readTable(card, 1)[0].constants[0]));
    this.masses.push({ nodes: elements.map((element) => this.nodesOf(element)[0]), mass });
  }
}
