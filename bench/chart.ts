import { readTable } from "./page.js";

export const CHARTED_TABLES = ["native", "direct"];

interface Bar {
  label: string;
  peer: string;
  /** Our time over the peer's. */
  ratio: number;
}

const [LEFT, WIDTH, ROW, TOP] = [230, 380, 26, 50];

/** The peers' seconds stand between the column of ours and that of the ratio. */
function barsOf(page: string, name: string): Bar[] {
  const { headings, lines } = readTable(page, name);
  const [first, last] = [headings.indexOf("ours") + 1, headings.findIndex((text) => text.startsWith("ours /"))];
  return lines.flatMap((cells) => {
    const ratio = Number(String(cells[last]).replaceAll("*", ""));
    const times = cells.slice(first, last).map((cell) => Number(cell) || Infinity);
    const label = name === "direct" ? `${cells[0]}, direct` : `${cells[0]}`;
    return ratio ? [{ label, peer: headings[first + times.indexOf(Math.min(...times))], ratio }] : [];
  });
}

/** Horizontal bars against the line where both sides are equally fast. They show the tables of the page. */
export function ratioChart(page: string): string {
  const bars = CHARTED_TABLES.flatMap((name) => barsOf(page, name));
  const most = Math.max(1.2, ...bars.map(({ ratio }) => ratio));
  const x = (ratio: number): string => (LEFT + (WIDTH * ratio) / most).toFixed(1);
  const height = TOP + ROW * bars.length + 10;
  const rows = bars.flatMap(({ label, peer, ratio }, k) => {
    const y = TOP + ROW * k;
    return [
      `<text x="${LEFT - 8}" y="${y + 14}" text-anchor="end">${label}</text>`,
      `<rect x="${LEFT}" y="${y}" width="${((WIDTH * ratio) / most).toFixed(1)}" height="${ROW - 8}" fill="${ratio <= 1 ? "#2b7bba" : "#d9822b"}"/>`,
      `<text x="${x(most)}" dx="8" y="${y + 14}">${ratio.toFixed(2)} of ${peer}</text>`,
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 ${height}" font-family="sans-serif" font-size="13" fill="#222">`,
    `<rect width="800" height="${height}" fill="#fff"/>`,
    `<text x="12" y="20" font-weight="bold">Our time over that of the fastest native solver (shorter is better)</text>`,
    ...rows,
    `<line x1="${x(1)}" x2="${x(1)}" y1="${TOP - 6}" y2="${height - 10}" stroke="#222" stroke-dasharray="4 3"/>`,
    `<text x="${x(1)}" y="${TOP - 10}" text-anchor="middle">equal</text>`,
    "</svg>\n",
  ].join("\n");
}
