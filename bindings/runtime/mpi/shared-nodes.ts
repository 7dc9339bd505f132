import { invalidInput } from "../../checks.js";
import { joinVectors, pick, sequence, unknownsOf } from "../../linear/lists.js";
import type { Ranks } from "../../parallel/ranks.js";

/** Pairs of a node and another rank that has it, for each rank that named nodes. */
function findCompany(named: Float64Array[]): number[][] {
  const holders = new Map<number, number[]>();
  joinVectors(named)
    .sort()
    .forEach((node, k, sorted) => node === sorted[k + 1] && holders.set(node, []));
  named.forEach((nodes, rank) => nodes.forEach((node) => holders.get(node)?.push(rank)));
  const company = named.map((): number[] => []);
  holders.forEach((ranks, node) => {
    for (const rank of ranks) for (const other of ranks) if (other !== rank) company[rank].push(node, other);
  });
  return company;
}

/** Which of a rank's nodes other ranks have too. */
export class SharedNodes {
  /** The nodes that no lower rank has, so that a sum over all ranks counts each node once. */
  readonly owned: Int32Array;
  /** The nodes in the order of their numbers. */
  readonly ascending: Int32Array;

  private constructor(
    private readonly ranks: Ranks,
    /** The number of each node in the whole problem. */
    readonly numbers: Float64Array,
    readonly neighbours: number[],
    /** For each neighbour, the nodes in common, in an order on which both agree. */
    readonly common: Int32Array[],
  ) {
    const lent = new Uint8Array(numbers.length);
    common.forEach((nodes, k) => neighbours[k] < ranks.index && nodes.forEach((node) => (lent[node] = 1)));
    this.owned = sequence(numbers.length).filter((node) => !lent[node]);
    this.ascending = sequence(numbers.length).sort((a, b) => numbers[a] - numbers[b]);
  }

  /** This rank's node with a number of the whole problem, or −1. */
  nodeOf(number: number): number {
    const { numbers, ascending } = this;
    let [low, high] = [0, ascending.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (numbers[ascending[middle]] < number) low = middle + 1;
      else high = middle;
    }
    return numbers[ascending[low]] === number ? ascending[low] : -1;
  }

  /** For each shared node, all ranks that have it, ascending. */
  holders(): Map<number, number[]> {
    const holders = new Map<number, number[]>();
    this.common.forEach((nodes, k) =>
      nodes.forEach((node) => holders.set(node, [...(holders.get(node) ?? [this.ranks.index]), this.neighbours[k]])),
    );
    for (const ranks of holders.values()) ranks.sort((a, b) => a - b);
    return holders;
  }

  /** Each node is named to a rank that follows from its number alone, so that no rank ever hears of all nodes. */
  static async find(ranks: Ranks, numbers: Float64Array): Promise<SharedNodes> {
    const sorted = numbers.slice().sort();
    if (sorted.some((number, k) => number === sorted[k + 1])) throw invalidInput("toGlobal has an unknown twice.");
    const outgoing = Array.from({ length: ranks.count }, (): number[] => []);
    sorted.forEach((number) => outgoing[number % ranks.count].push(number));
    const company = findCompany(await ranks.allToAll((rank) => Float64Array.from(outgoing[rank])));
    const pairs = joinVectors(await ranks.allToAll((rank) => Float64Array.from(company[rank])));

    const places = new Map<number, number>();
    const sharedWith = outgoing.map((): number[] => []);
    for (let k = 0; k < pairs.length; k += 2) {
      places.set(pairs[k], -1);
      sharedWith[pairs[k + 1]].push(pairs[k]);
    }
    numbers.forEach((number, node) => places.has(number) && places.set(number, node));
    const neighbours = [...sharedWith.keys()].filter((rank) => sharedWith[rank].length > 0);
    const common = neighbours.map((rank) =>
      Int32Array.from(Float64Array.from(sharedWith[rank]).sort(), (number) => places.get(number)!),
    );
    return new SharedNodes(ranks, numbers, neighbours, common);
  }

  /** Tells each neighbour something of the nodes in common, and returns what each has told of them. */
  swap<Message>(messageFor: (nodes: Int32Array) => Message): Promise<Message[]> {
    return this.ranks.exchange(this.neighbours, (k) => messageFor(this.common[k]));
  }

  /** The sum over all ranks of `width` values a node. It runs in rank order, so every rank gets the same bits. */
  async sum(values: Float64Array, width: number): Promise<Float64Array> {
    const theirs = await this.swap((nodes) => pick(values, unknownsOf(nodes, width)));
    const total = new Float64Array(values.length);
    const add = (earlier: boolean): void =>
      this.common.forEach((nodes, k) => {
        if (this.neighbours[k] < this.ranks.index === earlier)
          unknownsOf(nodes, width).forEach((i, at) => (total[i] += theirs[k][at]));
      });
    add(true);
    for (let i = 0; i < total.length; i++) total[i] += values[i];
    add(false);
    return total;
  }
}
