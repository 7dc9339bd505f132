// Cholesky's factorization of the top separators on all ranks. Their panels are dealt out in turn. Each owner sends its
// panel to the others as soon as it is factored, and then goes on updating its later ones. The root keeps them all.
import type { Context } from "../../distributed/context.js";
import { ZERO_PIVOT } from "../../linear/cholesky.js";
import { sequence } from "../../linear/lists.js";
import { LEAST_SINGLE_PIVOT } from "../../linear/single-cholesky.js";
import type { OnRoot } from "../../parallel/ranks.js";
import { Arena } from "../../wasm/arena.js";
import { Block, type Doubles, type Ints, type Singles } from "../../wasm/block.js";
import { loadRecord, type RecordData } from "../../wasm/record-data.js";

/** A matrix in the storage of its factor. */
export interface Panels {
  analysis: RecordData<"Analysis">;
  values: Doubles | Singles;
  /** The diagonal that each pivot is judged by, in elimination order. */
  original: Float64Array;
}

/** No `entries` if a pivot was bad. */
interface Factored {
  entries?: Int32Array;
  flipped: Int32Array;
}

/** Kernels work in whole tiles, and may touch one past a panel. */
const SPARE_WORDS = 32;

/** Factors the root's panels in place. Returns the positions of the negative pivots, or nothing if a pivot was bad. */
export async function factorPanels(
  { ranks, workspace }: Context,
  given: OnRoot<Panels>,
): Promise<Int32Array | undefined> {
  const plan = await ranks.scatter(() => ({
    analysis: given!.analysis,
    original: given!.original,
    single: given!.values.type === Float32Array,
  }));
  const { single, original } = plan;
  const { panelCount, firstColumns, valueStarts } = plan.analysis.fields;
  const wordsBefore = (panel: number): number => valueStarts[panel] * (single ? 4 : 8);
  const wordsOf = (panel: number): number => wordsBefore(panel + 1) - wordsBefore(panel);
  const inPlace = (panel: number): Ints =>
    new Block<Int32Array>(
      given!.values.engine,
      Int32Array,
      given!.values.address + 4 * wordsBefore(panel),
      wordsOf(panel),
    );
  const own = workspace.child();
  const arena = given ? new Arena(given.values.engine) : own.arena((4 * wordsBefore(panelCount)) / ranks.count);
  try {
    const { kernels } = arena;
    const analysis = loadRecord(arena, plan.analysis);
    const load = (words: Int32Array): Ints =>
      arena
        .ints(words.length + SPARE_WORDS)
        .set(words)
        .part(0, words.length);
    const panels = new Map<number, Ints>();
    for (const panel of sequence(panelCount)) {
      const owner = panel % ranks.count;
      if (given && owner > 0) ranks.send(owner, inPlace(panel).copy());
      else if (owner === ranks.index) panels.set(panel, given ? inPlace(panel) : load(await ranks.receive(0)));
    }
    const longest = Math.max(...Array.from(sequence(panelCount), wordsOf));
    const received = arena.ints(given ? 0 : longest + SPARE_WORDS);

    const finished = new Map<number, Factored>();
    const factor = (panel: number): void =>
      arena.scoped((scratch) => {
        const diagonal = scratch.doubles(original.subarray(firstColumns[panel], firstColumns[panel + 1]));
        const [entries, tolerance] = [panels.get(panel)!, single ? LEAST_SINGLE_PIVOT : ZERO_PIVOT];
        let isSound = 0;
        const [flipped] = scratch.collect(() => {
          isSound = kernels.factorSharedPanel(analysis, single, panel, entries, diagonal, tolerance);
        });
        const message = { entries: isSound ? entries.copy() : undefined, flipped: flipped.copy() };
        finished.set(panel, message);
        for (let rank = 0; rank < ranks.count; rank++) if (rank !== ranks.index) ranks.send(rank, message);
      });

    const negatives: number[] = [];
    if (ranks.isRoot) factor(0);
    for (let source = 0; source < panelCount; source++) {
      const { entries, flipped } = finished.get(source) ?? (await ranks.receive<Factored>(source % ranks.count));
      finished.delete(source);
      if (!entries) return undefined;
      negatives.push(...flipped);
      const factored = panels.get(source) ?? (given ? inPlace(source) : received).set(entries);
      arena.scoped((scratch) => {
        const signs = scratch.ints(flipped);
        for (const [target, words] of panels) {
          if (target <= source) continue;
          kernels.updateSharedPanel(analysis, single, target, words, source, factored, signs.length, signs);
          if (target === source + 1) factor(target);
        }
      });
      await ranks.pause();
    }
    return Int32Array.from(negatives);
  } finally {
    arena.dispose();
    own.dispose();
  }
}
