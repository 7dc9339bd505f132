import { Ints, Pointer } from "./arrays";

/** Shorter lists are sorted faster in place. */
const BITMAP_LENGTH = 32;
const BITMAP_WORDS = 2048;
/** All zero between calls. */
const BITMAP = changetype<Pointer<u64>>(memory.data(8 * BITMAP_WORDS, 8));

function shellSort(list: Ints, length: i32): void {
  let gap = 1;
  while (gap * 9 < length) gap = 3 * gap + 1;
  for (; gap > 0; gap /= 3) {
    for (let i = gap; i < length; i++) {
      const value = list[i];
      let j = i;
      for (; j >= gap && list[j - gap] > value; j -= gap) list[j] = list[j - gap];
      list[j] = value;
    }
  }
}

/** Sets a bit for each item and reads them back in order, unless the items lie too far apart. */
function bitmapSort(list: Ints, length: i32): bool {
  let least = list[0];
  let most = least;
  for (let i = 1; i < length; i++) {
    least = min(least, list[i]);
    most = max(most, list[i]);
  }
  const words = ((most - least) >> 6) + 1;
  if (words > min(BITMAP_WORDS, 4 * length)) return false;
  for (let i = 0; i < length; i++) BITMAP[(list[i] - least) >> 6] |= u64(1) << u64(list[i] - least);
  for (let word = 0, count = 0; word < words; word++) {
    for (let bits = BITMAP[word]; bits != 0; bits &= bits - 1) list[count++] = least + (word << 6) + <i32>ctz(bits);
    BITMAP[word] = 0;
  }
  return true;
}

/** Sorts indices of which no two are equal. */
export function sortDistinct(list: Ints, length: i32): void {
  if (length < BITMAP_LENGTH || !bitmapSort(list, length)) shellSort(list, length);
}
