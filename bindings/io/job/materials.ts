// *MATERIAL and its properties, in the library's terms.
import { type Conductor, diffusionLaw, elasticLaw, type ElasticMaterial, nonnegative } from "../../fem/materials.js";
import { type Card, padded } from "./card.js";

const PROPERTIES = ["ELASTIC", "DENSITY", "EXPANSION", "CONDUCTIVITY"] as const;
const FIELDS_PER_LINE = 8;
/** The deck's order of the strains is 11, 22, 33, 12, 13, 23, and ours has 23 before 13. */
const STRAINS = [0, 1, 2, 3, 5, 4];

export type Material = { head: Card } & Partial<Record<(typeof PROPERTIES)[number], Card>>;

export interface TableRow {
  temperature: number;
  constants: number[];
}

export function readMaterials(cards: Card[]): Map<string, Material> {
  const materials = new Map<string, Material>();
  let latest: Material | undefined;
  for (const card of cards) {
    const property = PROPERTIES.find((name) => name === card.keyword);
    if (card.keyword === "MATERIAL") materials.set(card.keysOf(card.required("NAME"))[0], (latest = { head: card }));
    else if (property && latest) latest[property] = card;
    else if (property) throw card.block.error(`expected *MATERIAL before *${property}.`);
  }
  return materials;
}

/** Each row has so many constants and then a temperature, eight to a line. Rows that all agree become one. */
export function readTable(card: Card, width: number, lines = card.rows("a constant")): TableRow[] {
  const each = Math.ceil(width / FIELDS_PER_LINE);
  if (lines.length === 0 || lines.length % each !== 0)
    throw card.block.error(`expected ${width > 1 ? `${width} constants` : "a value"} under *${card.keyword}.`);
  const rows = Array.from({ length: lines.length / each }, (_, row) => {
    const own = lines.slice(row * each, (row + 1) * each);
    const numbers = padded(
      own.flatMap((line, k) => (k + 1 < each ? padded(line, FIELDS_PER_LINE) : line)),
      width + 1,
    );
    return { temperature: numbers.pop()!, constants: numbers };
  });
  const varies = rows.some(({ constants }) => constants.some((constant, k) => constant !== rows[0].constants[k]));
  return varies ? rows.sort((a, b) => a.temperature - b.temperature) : [rows[0]];
}

function stiffnessOf(entry: (low: number, high: number) => number): { stiffness: number[][] } {
  return { stiffness: STRAINS.map((p) => STRAINS.map((q) => entry(Math.min(p, q), Math.max(p, q)))) };
}

const upperEntry = (d: number[], low: number, high: number): number => d[(high * (high + 1)) / 2 + low];

/** The number of constants of each TYPE, and what they stand for. */
const ELASTIC_TYPES = {
  ISO: [2, ([young, poissonRatio]) => ({ young, poissonRatio })],
  ORTHO: [9, (d) => stiffnessOf((low, high) => (high < 3 ? upperEntry(d, low, high) : low === high ? d[3 + high] : 0))],
  ANISO: [21, (d) => stiffnessOf((low, high) => upperEntry(d, low, high))],
  "ENGINEERING CONSTANTS": [9, (d) => ({ young: d.slice(0, 3), poissonRatio: d.slice(3, 6), shear: d.slice(6) })],
} satisfies Record<string, [number, (constants: number[]) => object]>;

function tensorTable(card: Card): { temperature: number; value: Conductor["conductivity"] }[] {
  const type = card.choice("TYPE", ["ISO", "ORTHO", "ANISO"]) ?? "ISO";
  return readTable(card, { ISO: 1, ORTHO: 3, ANISO: 6 }[type]).map(({ temperature, constants: k }) => {
    const full = [
      [k[0], k[3], k[4]],
      [k[3], k[1], k[5]],
      [k[4], k[5], k[2]],
    ];
    return { temperature, value: { ISO: k[0], ORTHO: k, ANISO: full }[type] };
  });
}

/** Mass is conserved, so the density is that at the initial temperature. */
function densityAt(card: Card, temperature: number | undefined): number {
  const rows = readTable(card, 1);
  if (rows.length > 1 && temperature === undefined)
    card.refuse("a density that varies with uneven initial temperatures");
  const density = interpolate(
    rows.map((row) => [row.temperature, row.constants[0]]),
    temperature ?? 0,
  );
  return card.checked(() => nonnegative("The density", density));
}

/** Linear between pairs whose first entries rise, and constant beyond them. */
export function interpolate(pairs: number[][], at: number): number {
  const next = pairs.findIndex(([x]) => x > at);
  if (next <= 0) return pairs.at(next)![1];
  const [[x0, y0], [x1, y1]] = pairs.slice(next - 1, next + 1);
  return y0 + ((y1 - y0) * (at - x0)) / (x1 - x0);
}

export function property({ head, ...cards }: Material, name: (typeof PROPERTIES)[number]): Card {
  const card = cards[name];
  if (!card) throw head.block.error(`the material ${JSON.stringify(head.values.NAME)} needs *${name} for this job.`);
  return card;
}

/** `initialTemperature` is given where it is the same everywhere. */
export function elasticMaterial(material: Material, initialTemperature: number | undefined): ElasticMaterial {
  const { DENSITY, EXPANSION } = material;
  const card = property(material, "ELASTIC");
  const type = card.choice("TYPE", Object.keys(ELASTIC_TYPES) as (keyof typeof ELASTIC_TYPES)[]) ?? "ISO";
  const [width, elasticity] = ELASTIC_TYPES[type];
  const rows = readTable(card, width);
  const byTemperature = rows.map(({ temperature, constants }) => ({ temperature, ...elasticity(constants) }));
  const elastic: ElasticMaterial = rows.length > 1 ? { byTemperature } : elasticity(rows[0].constants);
  card.checked(() => elasticLaw(elastic, 3, undefined));
  if (DENSITY) elastic.density = densityAt(DENSITY, initialTemperature);
  if (!EXPANSION) return elastic;
  const expanding = { ...elastic, expansion: tensorTable(EXPANSION), expansionZero: EXPANSION.number("ZERO", 0) };
  EXPANSION.checked(() => elasticLaw(expanding, 3, undefined));
  return expanding;
}

export function conductor(material: Material): Conductor {
  const card = property(material, "CONDUCTIVITY");
  const [{ value: conductivity }, ...others] = tensorTable(card);
  if (others.length > 0) card.refuse("a conductivity that depends on the temperature");
  card.checked(() => diffusionLaw({ conductivity }, 3, undefined));
  return { conductivity };
}
