// The halves of a solve with a pivoted factor. Trailing unknowns all lie in its last front, so a load on them alone, or
// their values alone, need only that front.
import { Doubles } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease } from "../memory/scratch";
import { backward, forward, PivotedFactor } from "./pivoted";

/** b ← D⁻¹L⁻¹b. */
export function sweepForward(factor: PivotedFactor, lastOnly: bool, b: Doubles): void {
  const mark = scratchMark();
  const local = scratchDoubles(factor.widest);
  for (let front = lastOnly ? factor.last : factor.first; front;) {
    forward(front, front.lower, b, local);
    front = front.next;
  }
  scratchRelease(mark);
}

/** x ← U⁻ᵀb, which keeps b. */
export function sweepBackward(factor: PivotedFactor, lastOnly: bool, b: Doubles, x: Doubles): void {
  const mark = scratchMark();
  const local = scratchDoubles(factor.widest);
  for (let front = factor.last; front;) {
    backward(front, front.lower, front.upper, b, x, local);
    front = lastOnly ? null : front.previous;
  }
  scratchRelease(mark);
}
