// How a quantity goes from step to step: *AMPLITUDE, and the rules for replacing, adding and removing.
import type { Card } from "./card.js";
import { interpolate } from "./materials.js";
import { byName } from "./orientations.js";

/** At the end of a step. */
export interface Time {
  step: number;
  total: number;
}

export interface Amplitude {
  clock: keyof Time;
  at(time: number): number;
}

function readAmplitude(card: Card): Amplitude {
  card.choice("DEFINITION", ["TABULAR"]);
  const [shiftX, shiftY] = [card.number("SHIFTX", 0), card.number("SHIFTY", 0)];
  const pairs = card
    .rows("a time or an amplitude")
    .flatMap((row) => row.flatMap((time, k) => (k % 2 === 0 ? [[time + shiftX, (row[k + 1] ?? 0) + shiftY]] : [])));
  if (pairs.length === 0 || pairs.some(([time], k) => k > 0 && time < pairs[k - 1][0]))
    throw card.block.error("expected pairs of a time and an amplitude, with times that do not fall.");
  const clock = card.choice("TIME", ["STEP TIME", "TOTAL TIME"]) === "TOTAL TIME" ? "total" : "step";
  return { clock, at: (time) => interpolate(pairs, time) };
}

/** Gives the amplitude that a card names, with its delay. `prefix` is "FILM " for that of a film's coefficient. */
export function readAmplitudes(cards: Card[]): (user: Card, prefix?: string) => Amplitude | undefined {
  const defined = new Map([...byName(cards, "AMPLITUDE")].map(([key, card]) => [key, readAmplitude(card)]));
  return (user, prefix = "") => {
    if (!user.has(`${prefix}AMPLITUDE`)) return undefined;
    const { clock, at } = user.lookUp("amplitude", user.required(`${prefix}AMPLITUDE`), defined);
    const delay = user.number(`${prefix}TIME DELAY`, 0);
    return { clock, at: (time) => at(time - delay) };
  };
}

interface Entry<Data> {
  magnitude: number;
  amplitude?: Amplitude;
  data: Data;
  /** Defined in the present step. */
  fresh: boolean;
}

/** Values by the place where they act. A later step replaces a value, and within one step loads add up. */
export class History<Data> {
  private readonly entries = new Map<number | string, Entry<Data>>();

  constructor(private readonly withinStep: "add" | "replace") {}

  get size(): number {
    return this.entries.size;
  }

  /** `onTop` adds to the value of an earlier step too. */
  define(key: number | string, data: Data, magnitude: number, amplitude?: Amplitude, onTop = false): void {
    const known = this.entries.get(key);
    const base = known && (onTop || (known.fresh && this.withinStep === "add")) ? known.magnitude : 0;
    this.entries.set(key, { magnitude: base + magnitude, amplitude, data, fresh: true });
  }

  clear(): void {
    this.entries.clear();
  }

  /** Keeps the places, with the value 0 and changed data. */
  zero(change: (data: Data) => Data): void {
    for (const [key, { data }] of this.entries)
      this.entries.set(key, { magnitude: 0, data: change(data), fresh: false });
  }

  /** The values at the end of a step. They stay so, unless their amplitude goes by the total time. */
  endStep(time: Time): [data: Data, value: number][] {
    return Array.from(this.entries.values(), (entry) => {
      const { magnitude, amplitude } = entry;
      const value = magnitude * (amplitude?.at(time[amplitude.clock]) ?? 1);
      if (amplitude?.clock !== "total") [entry.magnitude, entry.amplitude] = [value, undefined];
      entry.fresh = false;
      return [entry.data, value];
    });
  }
}
