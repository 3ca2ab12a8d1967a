import type { Row } from "./bench.ts";
import { OURS } from "./entrants.ts";
import { formatNumber, percentile } from "./statistics.ts";

const [WIDTH, LABEL, LONGEST_BAR, LINE] = [760, 240, 440, 22];

/** The rows' medians as horizontal bars on one scale, as SVG. */
export function drawChart(rows: readonly Row[]): string {
  const groups = rows.map(({ title, samples }) => ({
    title,
    bars: [...samples]
      .map(([name, values]) => ({ name, value: percentile(values, 50) }))
      .sort((a, b) => b.value - a.value),
  }));
  const largest = Math.max(...groups.flatMap(({ bars }) => bars.map(({ value }) => value)));
  const shapes: string[] = [];
  let y = 4;
  for (const { title, bars } of groups) {
    y += LINE + 6;
    shapes.push(`<text x="12" y="${y}" font-weight="bold">${title}, jobs a second</text>`);
    for (const { name, value } of bars) {
      y += LINE;
      const length = Math.max(1, Math.round((value / largest) * LONGEST_BAR));
      shapes.push(
        `<text x="${LABEL - 8}" y="${y}" text-anchor="end">${name}</text>`,
        `<rect x="${LABEL}" y="${y - 13}" width="${length}" height="16" fill="${name.startsWith(OURS) ? "#a21caf" : "#94a3b8"}"/>`,
        `<text x="${LABEL + length + 6}" y="${y}">${formatNumber(value)}</text>`,
      );
    }
  }
  const size = `width="${WIDTH}" height="${y + LINE}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13"><title>Drain rates</title>\n<rect ${size} fill="#fff"/>\n${shapes.join("\n")}\n</svg>\n`;
}
