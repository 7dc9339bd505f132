/** One figure of a paper beside ours. */
export interface Row {
  /** Where the paper gives it, such as "Table 1". */
  table: string;
  case: string;
  quantity: string;
  published: number;
  /** What a right implementation gives, where that is not the published figure, and why. */
  departure?: { expected: number; reason: string };
  /** The largest allowed distance from the expected figure. */
  tolerance: number;
  /** The figure is a ceiling: anything below it passes too. */
  atMost?: boolean;
  measured: number;
}

/** The experiments of one paper, written with the public interface alone. */
export interface Study {
  /** First author or authors and year, as `substruct reproduce` takes it. */
  name: string;
  citation: string;
  /** The rows of a full run that are known to fail, so that a default run does not pass for the whole paper. */
  misses?: string;
  /** Yields each row once it is measured, the cheapest first. Without `full`, all take under a minute together. */
  rows(full: boolean): AsyncIterable<Row>;
}
