// The halves of a solve with a pivoted factor, or with its transpose. Trailing unknowns that were eliminated all lie in
// its last front, so a load on them alone, or their values alone, need only that front.
import { Doubles } from "../memory/arrays";
import { scratchDoubles, scratchMark, scratchRelease } from "../memory/scratch";
import { backward, forward, PivotedFactor } from "./pivoted";

/** b ← D⁻¹L⁻¹b. */
export function sweepForward(factor: PivotedFactor, lastOnly: bool, transpose: bool, b: Doubles): void {
  const mark = scratchMark();
  const local = scratchDoubles(factor.widest);
  for (let front = lastOnly ? factor.last : factor.first; front;) {
    forward(front, transpose ? front.upper : front.lower, b, local);
    front = front.next;
  }
  scratchRelease(mark);
}

/** x ← U⁻ᵀb, which keeps b. */
export function sweepBackward(factor: PivotedFactor, lastOnly: bool, transpose: bool, b: Doubles, x: Doubles): void {
  const mark = scratchMark();
  const local = scratchDoubles(factor.widest);
  for (let front = factor.last; front;) {
    backward(front, transpose ? front.upper : front.lower, transpose ? front.lower : front.upper, b, x, local);
    front = lastOnly ? null : front.previous;
  }
  scratchRelease(mark);
}
