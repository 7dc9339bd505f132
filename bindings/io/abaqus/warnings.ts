import type { Warning } from "../../errors.js";
import { describePlace, type Place } from "../scanner.js";

/** A damaged deck could give one for every line. */
const MOST_WARNINGS = 100;

/** Says each thing once, at its first place. */
export class DeckWarnings {
  private readonly found = new Map<string, { code: string; place: Place; repeats: number }>();

  add(code: string, place: Place, message: string): void {
    const known = this.found.get(message);
    if (known) known.repeats++;
    else this.found.set(message, { code, place, repeats: 0 });
  }

  /** In the order of the files and their lines, in which line numbers are counted in one pass. */
  list(): Warning[] {
    const all = [...this.found];
    const files = [...new Set(all.map(([, { place }]) => place.scanner))];
    const rank = ({ scanner }: Place): number => files.indexOf(scanner);
    all.sort(([, a], [, b]) => rank(a.place) - rank(b.place) || a.place.offset - b.place.offset);
    const warnings = all.slice(0, MOST_WARNINGS).map(([message, { code, place, repeats }]) => ({
      code,
      message: `${describePlace(place)}${repeats > 0 ? ` and ${repeats} more` : ""}: ${message}`,
    }));
    const rest = all.length - MOST_WARNINGS;
    return rest > 0
      ? [...warnings, { code: "notApplied", message: `${rest} more warnings are not listed.` }]
      : warnings;
  }
}
