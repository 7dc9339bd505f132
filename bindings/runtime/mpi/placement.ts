import type { Context } from "../../distributed/context.js";
import type { Source } from "../../distributed/source.js";
import type { Prepared, PrepareOptions } from "../../input/prepare.js";
import { FIXED, hasParts } from "../../input/problem.js";
import { indicesOf } from "../../linear/lists.js";
import { SMALL } from "../../solver/choice.js";
import type { CheckedOptions } from "../../solver/options.js";
import type { Crew, Placement } from "../../solver/placement.js";
import { PartSource } from "./part-source.js";
import type { MpiRanks } from "./ranks.js";
import { prepareShare, type Share } from "./share.js";
import type { SharedNodes } from "./shared-nodes.js";

/** What is known of parts that the library has cut itself. */
export interface OwnCut {
  /** They are boxes of a grid. */
  regular: boolean;
}

/** The MPI processes as a crew. Each makes every call itself, so no command has to be sent. */
function selfCommanded(ranks: MpiRanks): Crew {
  const nothing = (): void => undefined;
  return { ranks, warnings: [], run: (_, part) => ranks.together(part), interrupt: nothing, stop: nothing };
}

/** Each rank brings its own share of the system. */
export class SharePlacement implements Placement<Share> {
  shared: SharedNodes | undefined;
  /** The unknowns of all ranks that are not fixed. */
  freeUnknowns = 0;

  constructor(
    private readonly ranks: MpiRanks,
    private readonly options: CheckedOptions,
    private readonly ownCut?: OwnCut,
  ) {}

  prepare(share: Share, given: PrepareOptions): Promise<Prepared> {
    const { ranks, ownCut } = this;
    const { method, subdomains } = this.options;
    return this.together(async () => {
      const { prepared, shared } = await prepareShare(ranks, share, given, this.shared);
      const { problem, conditions } = prepared;
      this.shared = shared;
      const owned = indicesOf(conditions.owned!, 1);
      const all = await ranks.allGather({
        size: owned.length,
        free: owned.filter((i) => problem.status[i] !== FIXED).length,
        entries:
          "summands" in problem.source
            ? problem.source.summands.reduce((sum, { matrix }) => sum + matrix.values.length, 0)
            : 0,
        partitioned: Number(subdomains !== undefined || (hasParts(problem) && !ownCut)),
      });
      const sum = (key: keyof (typeof all)[0]): number => all.reduce((total, part) => total + part[key], 0);
      prepared.total = {
        size: sum("size"),
        free: sum("free"),
        entries: sum("entries"),
        partitioned: sum("partitioned") > 0,
      };
      this.freeUnknowns = prepared.total.free;
      // Each rank's matrix is a subdomain for a method that asks for those, and where the system is small and symmetric.
      const asSubdomain = method.name !== "auto" || (prepared.total.free <= SMALL && problem.symmetric);
      if (prepared.form === "matrix" && asSubdomain && !prepared.partsAreRows) prepared.form = "subdomains";
      return prepared;
    });
  }

  async reviseKernel({ conditions }: Prepared): Promise<void> {
    conditions.leftKernel = undefined;
  }

  together<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.ranks.together(work);
  }

  anywhere(condition: boolean): Promise<boolean> {
    return this.together(async () => (await this.ranks.allGather(condition)).includes(true));
  }

  async start(): Promise<Crew> {
    return selfCommanded(this.ranks);
  }

  newSource(context: Context): Source {
    return new PartSource(context, this.shared!, this.ownCut?.regular ?? false);
  }
}
