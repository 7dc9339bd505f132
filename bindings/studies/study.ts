/**
 * What a row's check shows: that we match print, that we match a corrected figure, that we only keep a bound on a
 * printed figure, or something for which the paper prints no figure.
 */
export type Kind = "matched" | "corrected" | "bounded" | "unprinted";

/** One of our figures, with the paper's if it has one. `Rows` builds these. */
export interface Row {
  /** Where the paper gives it, such as "Table 1". */
  table: string;
  case: string;
  quantity: string;
  /** Only ever what is printed. */
  published: number | null;
  kind: Kind;
  expected: number;
  /** The largest allowed distance from the expected figure. */
  tolerance: number;
  /** The expected figure is a ceiling or a floor. */
  side?: "atMost" | "atLeast";
  /** Where the expected figure comes from, unless that is print. */
  reason?: string;
  /** What is known of why we may differ here. With it, a miss is listed as a difference and is no failure. */
  known?: string;
  measured: number;
}

/** The experiments of one paper, written with the public interface alone. */
export interface Study {
  /** First author or authors and year, as `substruct reproduce` takes it. */
  name: string;
  citation: string;
  /** What we chose where the paper is silent, or against its text in order to match its tables. */
  choices: string[];
  /** The printed figures that have no row, and why. Times and storage never have one. */
  omitted: string[];
  /** Yields each row once it is measured, the cheapest first. Without `full`, all take a minute or two at most. */
  rows(full: boolean): AsyncIterable<Row>;
}
