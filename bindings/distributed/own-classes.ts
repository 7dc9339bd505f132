// Interface classes with a single subdomain. They keep unknowns out of the interior, where they would make it singular.
import { joinLists, listAt, listCount, type Lists } from "../linear/lists.js";
import type { Problem } from "../input/problem.js";

export interface Classification {
  sharers: Lists;
  classNodes: Lists;
  interiors: Lists;
}

/** A subdomain that shares no pressure, as where that is discontinuous, has it only up to a constant inside. */
function loosePressures(pressure: Float64Array, { sharers, classNodes, interiors }: Classification): Uint8Array {
  const [held, exposed] = [new Uint8Array(listCount(interiors)), new Uint8Array(pressure.length)];
  for (let c = 0; c < listCount(sharers); c++)
    if (listAt(classNodes, c).some((node) => pressure[node] > 0)) for (const s of listAt(sharers, c)) held[s] = 1;
  held.forEach((shared, s) => {
    const first = shared ? undefined : listAt(interiors, s).find((node) => pressure[node] > 0);
    if (first !== undefined) exposed[first] = 1;
  });
  return exposed;
}

export function withOwnClasses({ hints, modes }: Problem, found: Classification): Classification {
  const pressure = hints?.pivoted && hints.fields && "vectors" in modes ? modes.vectors.at(-1) : undefined;
  const exposed = hints?.exposed ?? (pressure && loosePressures(pressure, found));
  if (!exposed?.includes(1)) return found;
  const [sharers, classNodes, interiors]: ArrayLike<number>[][] = [[], [], []];
  for (let s = 0, c = 0; s < listCount(found.interiors); s++) {
    const inside = listAt(found.interiors, s);
    const own = inside.filter((node) => exposed[node]);
    interiors.push(inside.filter((node) => !exposed[node]));
    if (own.length > 0) {
      sharers.push([s]);
      classNodes.push(own);
    }
    for (; c < listCount(found.sharers) && listAt(found.sharers, c)[0] === s; c++) {
      sharers.push(listAt(found.sharers, c));
      classNodes.push(listAt(found.classNodes, c));
    }
  }
  return { sharers: joinLists(sharers), classNodes: joinLists(classNodes), interiors: joinLists(interiors) };
}
