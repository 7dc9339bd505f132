// From the cards between *STEP and *END STEP to a whole problem for each step.
import type { Conductor, ElasticMaterial } from "../../fem/materials.js";
import type { Step } from "../../fem/steps.js";
import type { Card } from "./card.js";
import type { Constraints } from "./constraints.js";
import { ElementLoads, loadFamily } from "./element-loads.js";
import { readAmplitudes, type Time } from "./history.js";
import { type Earlier, NodeConditions } from "./node-conditions.js";
import type { Structure } from "./structure.js";

const ANALYSES: Partial<Record<string, Step["analysis"] | "none">> = {
  STATIC: "static",
  FREQUENCY: "modes",
  BUCKLE: "buckling",
  "HEAT TRANSFER": "heat",
  "NO ANALYSIS": "none",
};
const NODE_KEYWORDS = ["BOUNDARY", "CLOAD", "CFLUX", "TEMPERATURE"];
const ELEMENT_KEYWORDS = ["DLOAD", "DFLUX", "FILM"];

/** How many modes or factors a procedure asks for, and between which frequencies. */
function readRequest(procedure: Card): Pick<Step, "count" | "range"> {
  const [[count, lowest = 0, highest = 0] = []] = procedure.rows("a number");
  if (!Number.isSafeInteger(count) || count < 1)
    throw procedure.block.error(`expected the number of eigenvalues under *${procedure.keyword}.`);
  if (procedure.keyword === "BUCKLE" || (lowest <= 0 && highest <= 0)) return { count };
  return { count, range: [Math.max(0, lowest), highest > 0 ? highest : Number.MAX_VALUE] };
}

class StepReader {
  readonly steps: Step[] = [];
  private readonly nodes: NodeConditions;
  private readonly elements: ElementLoads;
  private readonly amplitudeOf: ReturnType<typeof readAmplitudes>;
  private readonly earlier: Earlier = {};
  private totalTime = 0;
  /** The same arrays serve every step, which tells that steps have one matrix. */
  private materials: ElasticMaterial[] | undefined;
  private conductors: Conductor[] | undefined;

  constructor(
    private readonly structure: Structure,
    private readonly constraints: Constraints,
    cards: Card[],
  ) {
    this.amplitudeOf = readAmplitudes(cards);
    this.nodes = new NodeConditions(structure, constraints, cards);
    this.elements = new ElementLoads(structure, this.amplitudeOf);
  }

  /** OP=NEW counts on the first card of its kind only. */
  readConditions(cards: Card[]): void {
    const seen = new Set<string>();
    for (const card of cards) {
      const family = loadFamily(card.keyword);
      if (family === "EQUATION") this.constraints.readEquations(card);
      if (!NODE_KEYWORDS.includes(family) && !ELEMENT_KEYWORDS.includes(family)) continue;
      if (card.choice("OP", ["MOD", "NEW"]) === "NEW" && !seen.has(family)) this.clear(family);
      seen.add(family);
      if (NODE_KEYWORDS.includes(family)) this.nodes.read(card, this.amplitudeOf(card), this.earlier);
      else this.elements.read(card);
    }
  }

  readStep(head: Card, cards: Card[]): void {
    const { earlier, steps } = this;
    const [procedure, second] = cards.filter(({ keyword }) => ANALYSES[keyword]);
    if (!procedure) throw head.block.error("expected *STATIC, *FREQUENCY, *BUCKLE or *HEAT TRANSFER in this step.");
    const analysis = cards.some(({ keyword }) => keyword === "NO ANALYSIS") ? "none" : ANALYSES[procedure.keyword]!;
    if (second && analysis !== "none") throw second.block.error("expected only one procedure in a step.");
    if (/^MATRIX/i.test(procedure.values.SOLVER ?? "")) procedure.refuse("SOLVER=MATRIXSTORAGE");
    const perturbs = head.has("PERTURBATION") && analysis !== "heat";
    if (perturbs || analysis === "buckling") {
      this.nodes.unload();
      this.clear("DLOAD");
    }
    this.readConditions(cards);
    head.spend(
      [...NODE_KEYWORDS, ...ELEMENT_KEYWORDS]
        .flatMap((family) => this.historiesOf(family))
        .reduce((sum, { size }) => sum + size, 1024),
    );
    const time = this.advance(procedure, analysis === "static" || analysis === "heat");
    if (analysis === "none") return;
    if (analysis === "heat") {
      earlier.heat = steps.push(this.heatStep(time)) - 1;
      return this.nodes.forgetTemperatures();
    }
    if (analysis === "modes") this.structure.requireDensities();
    steps.push({
      analysis,
      ...this.elasticStep(time, perturbs || analysis === "buckling" ? {} : earlier),
      ...(analysis !== "static" && readRequest(procedure)),
      ...(perturbs && earlier.static !== undefined && { preloadedBy: earlier.static }),
    });
    if (analysis === "static" && !perturbs) earlier.static = steps.length - 1;
  }

  private historiesOf(family: string): ReturnType<ElementLoads["historiesOf"]> {
    return [...this.nodes.historiesOf(family), ...this.elements.historiesOf(family)];
  }

  private clear(family: string): void {
    for (const history of this.historiesOf(family)) history.clear();
    if (family === "TEMPERATURE") this.earlier.heat = undefined;
  }

  private advance(procedure: Card, takesTime: boolean): Time {
    if (!takesTime) return { step: 1, total: this.totalTime };
    const [[, period = 0] = []] = procedure.rows("a time");
    const step = period || 1;
    this.totalTime = procedure.number("TOTAL TIME AT START", this.totalTime) + (procedure.has("TIME RESET") ? 0 : step);
    return { step, total: this.totalTime };
  }

  private heatStep(time: Time): Step {
    const { structure, constraints } = this;
    const { frozen, ...atNodes } = this.nodes.endStep(time, {}).thermal;
    const problem = {
      physics: "poisson" as const,
      materials: (this.conductors ??= structure.conductors()),
      thickness: structure.thickness,
      ties: constraints.ties,
      equations: constraints.equationsOf(true),
      ...atNodes,
      ...this.elements.endStep(time).thermal,
    };
    return { analysis: "heat", problem, frozen };
  }

  private elasticStep(time: Time, earlier: Earlier): Omit<Step, "analysis"> {
    const { structure, constraints } = this;
    const { frozen, temperatureFrom, ...atNodes } = this.nodes.endStep(time, earlier).elastic;
    const initial = this.nodes.initialTemperatures;
    const even = initial?.every((value) => value === initial[0]) ?? true;
    const problem = {
      physics: "elasticity" as const,
      materials: (this.materials ??= structure.elasticMaterials(even ? (initial?.[0] ?? 0) : undefined)),
      thickness: structure.thickness,
      initialTemperature: initial,
      springs: structure.springs,
      masses: structure.masses,
      ties: constraints.ties,
      couplings: constraints.couplings,
      equations: constraints.equationsOf(false),
      ...atNodes,
      ...this.elements.endStep(time).elastic,
    };
    return { problem, frozen, temperatureFrom };
  }
}

export function readSteps(structure: Structure, constraints: Constraints, cards: Card[]): Step[] {
  const reader = new StepReader(structure, constraints, cards);
  let [head, own]: [Card | undefined, Card[]] = [undefined, []];
  for (const card of cards) {
    if (card.keyword !== "STEP" && card.keyword !== "END STEP") {
      if (!head && ANALYSES[card.keyword]) throw card.block.error(`expected *STEP before *${card.keyword}.`);
      own.push(card);
      continue;
    }
    if ((card.keyword === "STEP") === (head !== undefined))
      throw card.block.error(`expected *${head ? "END STEP" : "STEP"} first.`);
    if (head) reader.readStep(head, own);
    else reader.readConditions(own);
    [head, own] = [head ? undefined : card, []];
  }
  if (head) throw head.block.error("expected *END STEP, but the file ends. It may be cut short.");
  for (const card of own.filter(({ block }) => block.role === "condition" || block.keyword === "EQUATION"))
    card.warn("notApplied", `*${card.keyword} stands after the last step.`);
  return reader.steps;
}
