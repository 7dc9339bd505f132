// Coarse functions that are given on an interface, and extended into the interior by a solve.
import { scale } from "../dense/vector";
import { Doubles, Ints } from "../memory/arrays";
import { outputDoubles, outputInts, scratchMark, scratchRelease } from "../memory/scratch";
import { BlockMatrix } from "../sparse/matrix";
import { Blocks, multiplyBlocks, WHOLE } from "./blocks";

/** Divides each node's block of `modes`, of `area` entries, equally among the entries of its row. */
export function splitModes(rows: i32, starts: Ints, area: i32, modes: Doubles, values: Doubles): void {
  for (let row = 0; row < rows; row++) {
    const share = 1 / <f64>(starts[row + 1] - starts[row]);
    for (let e = starts[row]; e < starts[row + 1]; e++)
      scale(area, share, modes.from(row * area), values.from(e * area));
  }
}

/** Writes −A·traces into zeroed dense columns, for the interior rows A. */
export function interiorLoads(a: BlockMatrix, traces: Blocks, columnCount: i32, loads: Doubles): void {
  const mark = scratchMark();
  const product = multiplyBlocks(Blocks.leftFactor(a, a.rows), traces, columnCount, WHOLE);
  const height = traces.height;
  const width = traces.width;
  const stride = a.rows * height;
  for (let row = 0; row < a.rows; row++) {
    for (let e = product.starts[row]; e < product.starts[row + 1]; e++) {
      const corner = loads.from(row * height + product.columns[e] * width * stride);
      for (let i = 0; i < height; i++)
        for (let j = 0; j < width; j++) corner[i + j * stride] = -product.blockAt(e)[i * width + j];
    }
  }
  scratchRelease(mark);
}

function readDenseRow(height: i32, width: i32, count: i32, dense: Doubles, stride: i32, blocks: Doubles): void {
  for (let k = 0; k < count; k++, blocks = blocks.from(height * width), dense = dense.from(width * stride)) {
    for (let i = 0; i < height; i++) for (let j = 0; j < width; j++) blocks[i * width + j] = dense[i + j * stride];
  }
}

/**
 * Outputs the leading `rows` of `traces`, with the empty ones taken in turn from the dense `extension` of `interior`
 * nodes. Column k becomes `toGlobal[k]`.
 */
export function joinExtension(
  traces: Blocks,
  rows: i32,
  columnCount: i32,
  toGlobal: Ints,
  interior: i32,
  extension: Doubles,
): void {
  const height = traces.height;
  const area = height * traces.width;
  const starts = outputInts(rows + 1);
  const columns = outputInts(traces.starts[rows] + interior * columnCount);
  const values = outputDoubles((traces.starts[rows] + interior * columnCount) * area);
  for (let row = 0; row < rows; row++) {
    const first = traces.starts[row];
    const given = traces.starts[row + 1] - first;
    const length = given > 0 ? given : columnCount;
    const to = starts[row];
    starts[row + 1] = to + length;
    for (let k = 0; k < length; k++) columns[to + k] = toGlobal[given > 0 ? traces.columns[first + k] : k];
    if (given > 0) values.from(to * area).copyFrom(traces.blockAt(first), given * area);
    else {
      readDenseRow(height, traces.width, columnCount, extension, interior * height, values.from(to * area));
      extension = extension.from(height);
    }
  }
}
