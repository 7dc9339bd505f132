import { denseValues, type ElementSelection, selectElements } from "../input/elements.js";
import type { ElementSet, Problem } from "../input/problem.js";
import { joinLists } from "../linear/lists.js";
import type { OnRoot, Ranks } from "../parallel/ranks.js";
import type { Piece } from "./piece.js";

/** Element matrices that stay on the ranks which computed them, until the rank that assembles them asks. */
export class HeldElements {
  /** Rank r has the elements firsts[r]..firsts[r + 1]. */
  constructor(
    private readonly ranks: Ranks,
    private readonly firsts: Int32Array,
    private readonly matrices: Float64Array[],
  ) {}

  /** Gives their matrices to pieces that were cut from the pattern alone. */
  async fill(pieces: Piece[]): Promise<void> {
    const { ranks, firsts, matrices } = this;
    const selections = pieces.map(({ source, block }) => {
      const selection = source as ElementSelection;
      return selection.chosen ? selectElements(selection.elements, selection.chosen, block, true) : selection;
    });
    const wanted = Int32Array.from(new Set(joinLists(selections.map(({ numbers }) => numbers!)).items)).sort();
    const requests = await ranks.allToAll((rank) => wanted.filter((e) => e >= firsts[rank] && e < firsts[rank + 1]));
    const replies = await ranks.allToAll((rank) =>
      Array.from(requests[rank], (e) => matrices[e - firsts[ranks.index]]),
    );
    const byNumber = new Map(replies.flat().map((matrix, k) => [wanted[k], matrix]));
    selections.forEach(({ elements, numbers }, i) => {
      const own = Array.from(numbers!, (e) => byNumber.get(e)!);
      pieces[i].source = { elements: { ...elements, ...denseValues(own) }, numbers };
    });
  }

  /** The root's problem with all its matrices. */
  async gather(pattern: OnRoot<Problem>): Promise<OnRoot<Problem>> {
    const all = await this.ranks.gather(this.matrices);
    if (!pattern) return undefined;
    const { elements } = pattern.source as { elements: ElementSet };
    return { ...pattern, source: { elements: { ...elements, ...denseValues(all!.flat()) } } };
  }
}
