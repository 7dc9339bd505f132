// What acts at nodes: *BOUNDARY, *CLOAD, *CFLUX, *TEMPERATURE and *INITIAL CONDITIONS.
import type { Axes } from "../../fem/axes.js";
import type { DiffusionProblem, ElasticProblem } from "../../fem/problem.js";
import type { Step } from "../../fem/steps.js";
import { sequence } from "../../linear/lists.js";
import { usedNodes } from "../../mesh/groups.js";
import type { DataLines } from "../abaqus/data-lines.js";
import { squeezed } from "../abaqus/keywords.js";
import { addTo, type Card, nextReal } from "./card.js";
import { type Constraints, readFreedoms, TEMPERATURE, type Unknown } from "./constraints.js";
import { type Amplitude, History, type Time } from "./history.js";
import type { Structure } from "./structure.js";

/** Abaqus's names for common supports. */
const NAMED_SUPPORTS = new Map(
  Object.entries({
    ENCASTRE: "123456",
    PINNED: "123",
    XSYMM: "156",
    YSYMM: "246",
    ZSYMM: "345",
    XASYMM: "234",
    YASYMM: "135",
    ZASYMM: "126",
  }),
);

/** `frozenBy` is the step whose result it keeps. */
interface Support {
  unknown: Unknown;
  label: string;
  frozenBy?: number;
}

type Supports = NonNullable<ElasticProblem["fixed"]>;

/** The earlier steps whose results a condition may use. */
export interface Earlier {
  static?: number;
  heat?: number;
}

function keyOf([node, component]: Unknown): number {
  return 3 * node + component;
}

export function warnOfRepeats(card: Card, members: ArrayLike<number>, line: DataLines): void {
  if (members.length > 1 && new Set(Array.from(members)).size < members.length)
    card.warn(
      "repeatedMembers",
      `the set ${JSON.stringify(line.text)} repeats members, which are loaded each time.`,
      line,
    );
}

export class NodeConditions {
  readonly initialTemperatures: Float64Array | undefined;
  private readonly supports = new History<Support>("replace");
  private readonly heldTemperatures = new History<Support>("replace");
  private readonly forces = new History<Unknown>("add");
  private readonly sources = new History<number>("add");
  private readonly temperatures = new History<number>("replace");
  private readonly nodeCount: number;

  constructor(
    private readonly structure: Structure,
    private readonly constraints: Constraints,
    cards: Card[],
  ) {
    this.nodeCount = structure.mesh.points.length / 3;
    for (const card of cards.filter(({ keyword }) => keyword === "INITIAL CONDITIONS")) {
      card.required("TYPE");
      // A velocity has no part in any of our steps.
      if (card.choice("TYPE", ["TEMPERATURE", "VELOCITY"]) !== "TEMPERATURE") continue;
      const values = (this.initialTemperatures ??= new Float64Array(this.nodeCount));
      this.readTemperatures(card, (node, value) => (values[node] = value));
    }
  }

  /** What OP=NEW on a keyword removes. */
  historiesOf(keyword: string): Pick<History<unknown>, "clear" | "size">[] {
    const { supports, heldTemperatures, forces, sources, temperatures } = this;
    return (
      { BOUNDARY: [supports, heldTemperatures], CLOAD: [forces], CFLUX: [sources], TEMPERATURE: [temperatures] }[
        keyword
      ] ?? []
    );
  }

  /** Leaves only the supports, at rest. */
  unload(): void {
    this.supports.zero((support) => ({ ...support, frozenBy: undefined }));
    this.forces.clear();
    this.temperatures.clear();
  }

  read(card: Card, amplitude: Amplitude | undefined, earlier: Earlier): void {
    if (card.keyword === "BOUNDARY") this.readSupports(card, amplitude, earlier);
    else if (card.keyword === "TEMPERATURE")
      this.readTemperatures(card, (node, value) => this.temperatures.define(node, node, value, amplitude));
    else this.readPointLoads(card, amplitude);
  }

  endStep(
    time: Time,
    earlier: Earlier,
  ): {
    elastic: Pick<Step, "frozen" | "temperatureFrom"> & Pick<ElasticProblem, "fixed" | "pointLoads" | "temperature">;
    thermal: Pick<Step, "frozen"> & Pick<DiffusionProblem, "fixed" | "pointLoads">;
  } {
    const { dimension } = this.structure;
    const forces = new Map<number, number[]>();
    for (const [[node, component], value] of this.forces.endStep(time)) {
      if (!forces.has(node)) forces.set(node, new Array<number>(dimension).fill(0));
      forces.get(node)![component] = value;
    }
    const held = this.gatherSupports(this.heldTemperatures.endStep(time), 1);
    return {
      elastic: {
        ...this.gatherSupports(this.supports.endStep(time), dimension),
        pointLoads: Array.from(forces, ([node, value]) => ({ nodes: [node], value, ...this.axesAt(node) })),
        ...this.gatherTemperatures(this.temperatures.endStep(time), earlier.heat),
      },
      thermal: {
        frozen: held.frozen,
        fixed: held.fixed.map(({ group, nodes, value }) => ({ group, nodes, value: (value as number[])[0] })),
        pointLoads: this.sources.endStep(time).map(([node, value]) => ({ nodes: [node], value })),
      },
    };
  }

  /** The temperatures of a heat step take the place of those that were given. */
  forgetTemperatures(): void {
    this.temperatures.clear();
  }

  private axesAt(node: number): { axes?: Axes } {
    const axes = this.constraints.axesOf(node);
    return axes ? { axes } : {};
  }

  private readTemperatures(card: Card, set: (node: number, value: number) => void): void {
    card.eachLine((line) => {
      const nodes = card.members("node", line);
      const value = nextReal(line, "a temperature");
      for (const node of nodes) set(node, value);
    });
  }

  private gatherTemperatures(
    given: [number, number][],
    heat: number | undefined,
  ): Pick<Step, "temperatureFrom"> & { temperature?: Float64Array } {
    if (given.length === 0) return heat === undefined ? {} : { temperatureFrom: { step: heat } };
    const temperature = this.initialTemperatures?.slice() ?? new Float64Array(this.nodeCount);
    const isGiven = new Uint8Array(this.nodeCount);
    for (const [node, value] of given) [temperature[node], isGiven[node]] = [value, 1];
    if (heat === undefined) return { temperature };
    return {
      temperature,
      temperatureFrom: { step: heat, nodes: sequence(this.nodeCount).filter((node) => !isGiven[node]) },
    };
  }

  private readSupports(card: Card, amplitude: Amplitude | undefined, earlier: Earlier): void {
    card.choice("TYPE", ["DISPLACEMENT"]);
    card.eachLine((line) => {
      const nodes = card.members("node", line);
      const label = Number.isNaN(line.whole) ? line.text : "single nodes";
      if (!line.nextField()) throw line.error("expected a degree of freedom, but the line ends.");
      const named = NAMED_SUPPORTS.get(squeezed(line.text));
      if (!named && Number.isNaN(line.whole)) throw line.expected("a degree of freedom");
      const freedoms = named ? Array.from(named, Number) : readFreedoms(line, line.whole);
      const value = card.has("FIXED") ? 0 : nextReal(line, "a value");
      for (const freedom of freedoms) {
        const thermal = freedom === TEMPERATURE;
        const frozenBy = card.has("FIXED") ? earlier[thermal ? "heat" : "static"] : undefined;
        for (const node of nodes) {
          const unknown: Unknown | undefined = thermal ? [node, 0] : this.constraints.unknownOf(node, freedom);
          if (unknown)
            (thermal ? this.heldTemperatures : this.supports).define(
              keyOf(unknown),
              { unknown, label, frozenBy },
              value,
              amplitude,
            );
          else if (value !== 0) this.warnOfFreedom(card, freedom, line);
        }
      }
    });
  }

  private warnOfFreedom(card: Card, freedom: number, line: DataLines): void {
    card.warn(
      "notApplied",
      `*${card.keyword} is not applied to the degree of freedom ${freedom} of nodes that lack it.`,
      line,
    );
  }

  private readPointLoads(card: Card, amplitude: Amplitude | undefined): void {
    const attached = new Uint8Array(this.nodeCount + this.constraints.addedPoints.length / 3);
    attached.set(usedNodes(this.structure.mesh));
    for (const node of this.constraints.namedNodes()) attached[node] = 1;
    for (const { nodes } of this.structure.springs) for (const node of Array.from(nodes!)) attached[node] = 1;
    card.eachLine((line) => {
      const nodes = card.members("node", line);
      warnOfRepeats(card, nodes, line);
      const freedom = nextReal(line, "a degree of freedom");
      if (
        card.keyword === "CLOAD"
          ? !(Number.isInteger(freedom) && freedom >= 1 && freedom <= 6)
          : freedom % TEMPERATURE !== 0
      )
        throw line.expected(`the degree of freedom ${card.keyword === "CLOAD" ? "1 to 6" : TEMPERATURE}`);
      const value = nextReal(line, "a magnitude");
      for (const node of nodes) {
        const unknown = card.keyword === "CLOAD" && this.constraints.unknownOf(node, freedom);
        if (!attached[node])
          card.warn("notApplied", `*${card.keyword} is not applied to nodes that nothing uses.`, line);
        else if (unknown === false) this.sources.define(node, node, value, amplitude, card.has("ADD"));
        else if (unknown) this.forces.define(keyOf(unknown), unknown, value, amplitude);
        else if (value !== 0) this.warnOfFreedom(card, freedom, line);
      }
    });
  }

  /** Nodes with the same components, values and axes become one condition. */
  private gatherSupports(entries: [Support, number][], size: number): { fixed: Supports; frozen: Step["frozen"] } {
    const byNode = new Map<string, [Support, number][]>();
    for (const entry of entries) addTo(byNode, `${entry[0].unknown[0]} ${entry[0].frozenBy} ${entry[0].label}`, entry);
    const fixed = new Map<string, Supports[number] & { nodes: number[] }>();
    const frozen: NonNullable<Step["frozen"]> = [];
    for (const own of byNode.values()) {
      const [[{ unknown, label, frozenBy }]] = own;
      const value = new Array<number>(size).fill(0);
      const components = own
        .map(
          ([
            {
              unknown: [, component],
            },
            given,
          ]) => ((value[component] = given), component),
        )
        .sort();
      const axes = size > 1 ? this.axesAt(unknown[0]) : {};
      const key = JSON.stringify([label, frozenBy, components, value, axes]);
      if (!fixed.has(key) && frozenBy !== undefined) frozen.push({ support: fixed.size, step: frozenBy });
      if (!fixed.has(key)) fixed.set(key, { group: label, nodes: [], components, value, ...axes });
      fixed.get(key)!.nodes.push(unknown[0]);
    }
    return { fixed: [...fixed.values()], frozen: frozen.length > 0 ? frozen : undefined };
  }
}
