// What acts on faces and volumes: *DLOAD, *DSLOAD, *DFLUX, *DSFLUX, *FILM and *SFILM.
import { unitVector } from "../../fem/axes.js";
import type { DiffusionProblem, ElasticProblem } from "../../fem/problem.js";
import type { DataLines } from "../abaqus/data-lines.js";
import { squeezed } from "../abaqus/keywords.js";
import { addTo, type Card, type Face, nextReal, padded } from "./card.js";
import { type Amplitude, History, type Time } from "./history.js";
import { warnOfRepeats } from "./node-conditions.js";
import type { Structure } from "./structure.js";

type AmplitudeOf = (user: Card, prefix?: string) => Amplitude | undefined;

/** Some cells and point masses, with a direction, and for a spin a point of its axis. */
interface Bodies {
  cells: Int32Array;
  nodes: number[];
  direction: number[];
  origin?: number[];
}

const FACE_LABELS: Record<string, RegExp> = { DLOAD: /^(P|TRVEC)(\d?)$/, DFLUX: /^(S)(\d?)$/, FILM: /^(F)(\d?)$/ };
/** The keywords for surfaces, and their twins for elements. */
const TWINS: Partial<Record<string, string>> = { DSLOAD: "DLOAD", DSFLUX: "DFLUX", SFILM: "FILM" };

export function loadFamily(keyword: string): string {
  return TWINS[keyword] ?? keyword;
}

/** The places that share each value. */
function byValue<Place>(entries: [Place, number | string][]): [value: number | string, places: Place[]][] {
  const lists = new Map<number | string, Place[]>();
  for (const [place, value] of entries) addTo(lists, value, place);
  return [...lists];
}

function numbersOf(key: number | string): number[] {
  return String(key).split(",").map(Number);
}

export class ElementLoads {
  private readonly pressures = new History<number[]>("add");
  private readonly tractions = new History<{ face: number[]; direction: number[] }>("add");
  private readonly bodyForces = new History<Bodies>("add");
  private readonly weights = new History<Bodies>("add");
  private readonly spins = new History<Bodies>("add");
  private readonly fluxes = new History<number[]>("add");
  private readonly sources = new History<number>("add");
  private readonly sinks = new History<number[]>("replace");
  private readonly filmCoefficients = new History<number[]>("replace");

  constructor(
    private readonly structure: Structure,
    private readonly amplitudeOf: AmplitudeOf,
  ) {}

  /** What OP=NEW on a keyword removes. */
  historiesOf(keyword: string): Pick<History<unknown>, "clear" | "size">[] {
    const { pressures, tractions, bodyForces, weights, spins, fluxes, sources, sinks, filmCoefficients } = this;
    const all = {
      DLOAD: [pressures, tractions, bodyForces, weights, spins],
      DFLUX: [fluxes, sources],
      FILM: [sinks, filmCoefficients],
    };
    return all[loadFamily(keyword) as keyof typeof all] ?? [];
  }

  read(card: Card): void {
    const family = loadFamily(card.keyword);
    const [amplitude, filmAmplitude] = [this.amplitudeOf(card), this.amplitudeOf(card, "FILM ")];
    // The second field says whether the first names elements or a surface, so one cursor runs ahead.
    const ahead = card.block.data();
    for (const line = card.block.data(); line.nextLine() && ahead.nextLine();) {
      line.nextField();
      if (!ahead.nextField() || !ahead.nextField())
        throw line.error("expected the label of a load, but the line ends.");
      // CalculiX's *DSLOAD may go without one.
      const unlabelled = card.keyword === "DSLOAD" && /^[\d.+-]/.test(ahead.text);
      const label = unlabelled ? "P" : squeezed(ahead.text);
      const [, kind, number] = FACE_LABELS[family].exec(label) ?? [];
      if (kind) {
        const faces = this.facesOf(card, line, Number(number));
        const magnitude = unlabelled ? ahead.real("a pressure") : nextReal(ahead, "a magnitude");
        this.defineOnFaces(card, kind, faces, magnitude, ahead.reals("a number"), [amplitude, filmAmplitude]);
      } else if (family === "DFLUX" && label === "BF") {
        const [elements, value] = [card.members("element", line), nextReal(ahead, "a magnitude")];
        for (const cell of this.bodiesOf(elements, []).cells) this.sources.define(cell, cell, value, amplitude);
      } else if (family === "DLOAD" && /^(GRAV|CENTRIF|B[XYZ])$/.test(label)) {
        this.defineOnBodies(card, line, label, ahead.reals("a number"), amplitude);
      } else card.refuse(`the load ${JSON.stringify(label.slice(0, 40))} of *${card.keyword}`, line);
    }
  }

  endStep(time: Time): {
    elastic: Pick<ElasticProblem, "pressures" | "tractions" | "bodyLoads" | "gravity" | "centrifugal">;
    thermal: Pick<DiffusionProblem, "fluxes" | "bodyLoads" | "films">;
  } {
    const onFaces = (history: History<number[]>): { faces: number[][]; value: number }[] =>
      byValue(history.endStep(time)).map(([value, faces]) => ({ faces, value: value as number }));
    const along = (direction: number[], value: number): number[] =>
      direction.slice(0, this.structure.dimension).map((x) => x * value);
    const pulls = this.tractions
      .endStep(time)
      .map(([{ face, direction }, value]): [number[], string] => [face, along(direction, value).join()]);
    const coefficients = this.filmCoefficients.endStep(time);
    const films = this.sinks
      .endStep(time)
      .map(([face, ambient], k): [number[], string] => [face, `${coefficients[k][1]},${ambient}`]);
    return {
      elastic: {
        pressures: onFaces(this.pressures),
        tractions: byValue(pulls).map(([key, faces]) => ({ faces, value: numbersOf(key) })),
        bodyLoads: this.bodyForces
          .endStep(time)
          .map(([{ cells, direction }, value]) => ({ cells, value: along(direction, value) })),
        gravity: this.weights
          .endStep(time)
          .map(([{ cells, nodes, direction }, value]) => ({ cells, nodes, value: along(direction, value) })),
        centrifugal: this.spins
          .endStep(time)
          .map(([{ direction, ...rest }, square]) => ({ ...rest, axis: direction, speed: Math.sqrt(square) })),
      },
      thermal: {
        fluxes: onFaces(this.fluxes),
        bodyLoads: byValue(this.sources.endStep(time)).map(([value, cells]) => ({ cells, value: value as number })),
        films: byValue(films).map(([key, faces]) => ({
          faces,
          coefficient: numbersOf(key)[0],
          ambient: numbersOf(key)[1],
        })),
      },
    };
  }

  /** Without the number of a face, the latest field names a surface. */
  private facesOf(card: Card, line: DataLines, number: number): number[][] {
    let faces = number > 0 ? undefined : card.faces(line.text);
    if (!faces) {
      if (card.keyword in TWINS && number === 0)
        throw line.error(`no surface ${JSON.stringify(line.text)} is defined.`);
      const elements = card.members("element", line);
      warnOfRepeats(card, elements, line);
      faces = Array.from(elements, (element): Face => [element, number]);
    }
    return this.structure.cellFaces(card, faces, line);
  }

  private defineOnFaces(
    card: Card,
    kind: string,
    faces: number[][],
    magnitude: number,
    rest: number[],
    [amplitude, filmAmplitude]: (Amplitude | undefined)[],
  ): void {
    const direction =
      kind === "TRVEC" ? card.checked(() => unitVector("The traction's direction", padded(rest, 3))) : [];
    for (const face of faces) {
      const key = 8 * face[0] + face[1];
      if (kind === "P") this.pressures.define(key, face, magnitude, amplitude);
      else if (kind === "S") this.fluxes.define(key, face, magnitude, amplitude);
      else if (kind === "TRVEC")
        this.tractions.define(`${key} ${direction}`, { face, direction }, magnitude, amplitude);
      else {
        this.sinks.define(key, face, magnitude, amplitude);
        this.filmCoefficients.define(key, face, rest[0] ?? 0, filmAmplitude);
      }
    }
  }

  private bodiesOf(elements: Int32Array, direction: number[]): Bodies {
    const { structure } = this;
    const listed = new Uint8Array(elements.length > 1 ? structure.cells.length : 0);
    const distinct = elements.filter((element) => !listed[element] && (listed[element] = 1));
    const masses = distinct.filter(
      (element) => structure.cells[element] < 0 && structure.typeOf(element).name === "MASS",
    );
    return {
      cells: distinct.map((element) => structure.cells[element]).filter((cell) => cell >= 0),
      nodes: Array.from(masses, (element) => structure.nodesOf(element)[0]),
      direction,
    };
  }

  /** A set has one spin, and one weight for each direction. Without a set, the load acts on everything. */
  private defineOnBodies(card: Card, line: DataLines, label: string, numbers: number[], amplitude?: Amplitude): void {
    const { structure } = this;
    if (line.isEmpty) card.spend(structure.cells.length);
    const elements = line.isEmpty ? structure.cells.map((_, element) => element) : card.members("element", line);
    const [magnitude, ...rest] = padded(numbers, 7);
    const name = squeezed(line.text);
    if (label.startsWith("B")) {
      const direction = [..."XYZ"].map((axis) => Number(axis === label[1]));
      return this.bodyForces.define(`${name} ${label}`, this.bodiesOf(elements, direction), magnitude, amplitude);
    }
    structure.requireDensities(elements);
    const given = label === "GRAV" ? rest.slice(0, 3) : rest.slice(3);
    if (magnitude === 0 && Math.hypot(...given) === 0) given[0] = 1;
    const bodies = this.bodiesOf(
      elements,
      card.checked(() => unitVector(`The direction of ${label}`, given)),
    );
    if (label === "GRAV")
      this.weights.define(`${name} ${bodies.direction.map((x) => x.toFixed(9))}`, bodies, magnitude, amplitude);
    else if (magnitude < 0) throw line.error("expected the square of a speed, which is not negative.");
    else this.spins.define(name, { ...bodies, origin: rest.slice(0, 3) }, magnitude, amplitude);
  }
}
