import Benchmark from "benchmark";

export interface Timed {
  result: Float64Array;
  /** The median for one call. */
  seconds: number;
}

export function time(run: () => Float64Array): Timed {
  const result = run().slice();
  for (let warmUp = 0; warmUp < 3; warmUp++) run();
  const { sample } = new Benchmark(run, { maxTime: 0.4 }).run().stats;
  return { result, seconds: sample.sort((a, b) => a - b)[sample.length >> 1] };
}
