/** A first-fit allocator over a range of addresses. It only keeps the books; the engine grows the memory. */
export class Heap {
  /** Free runs below `top`, sorted by address and never adjacent. */
  private readonly gaps: { start: number; end: number }[] = [];
  private readonly sizes = new Map<number, number>();
  usedBytes = 0;

  constructor(private top: number) {}

  /** An address aligned to a cache line. `reach` is told the end of a new run, and may refuse it by throwing. */
  allocate(bytes: number, reach: (end: number) => void): number {
    const size = Math.max(1, Math.ceil(bytes / 64)) * 64;
    const index = this.gaps.findIndex(({ start, end }) => end - start >= size);
    let address = this.top;
    if (index < 0) {
      reach(address + size);
      this.top += size;
    } else {
      const gap = this.gaps[index];
      address = gap.start;
      gap.start += size;
      if (gap.start === gap.end) this.gaps.splice(index, 1);
    }
    this.sizes.set(address, size);
    this.usedBytes += size;
    return address;
  }

  free(address: number): void {
    const size = this.sizes.get(address)!;
    this.sizes.delete(address);
    this.usedBytes -= size;
    const freed = { start: address, end: address + size };
    let index = this.firstGapAfter(address);
    if (this.gaps[index]?.start === freed.end) freed.end = this.gaps.splice(index, 1)[0].end;
    if (index > 0 && this.gaps[index - 1].end === freed.start) freed.start = this.gaps.splice(--index, 1)[0].start;
    if (freed.end === this.top) this.top = freed.start;
    else this.gaps.splice(index, 0, freed);
  }

  private firstGapAfter(address: number): number {
    let [low, high] = [0, this.gaps.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.gaps[middle].start < address) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
