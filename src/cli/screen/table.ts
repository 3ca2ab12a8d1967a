import truncate from "cli-truncate";
import stringWidth from "string-width";
import { safeLine } from "../../terminal-text.ts";
import { paint, type Style } from "./paint.ts";

/** One column. `text` may hold anything: it is made safe here. */
export interface Column<Row> {
  title: string;
  text(row: Row): string;
  style?(row: Row): Style | undefined;
  right?: boolean;
  /** It may be cut down to this width to make the table fit. */
  least?: number;
  /** Which end to keep when it is cut. */
  keep?: "end";
}

const MAX_CELL = 200;
const PLAIN = /^[ -~]*$/;

const widthOf = (text: string): number => (PLAIN.test(text) ? text.length : stringWidth(text));

/** Cuts a line, painted or not, to a width. */
export function fit(text: string, width: number, keep?: "end"): string {
  return widthOf(text) <= width ? text : truncate(text, width, { position: keep ? "start" : "end" });
}

export function pad(text: string, width: number, right = false): string {
  const spaces = " ".repeat(Math.max(0, width - widthOf(text)));
  return right ? spaces + text : text + spaces;
}

/** A line of titles, and a line for each row. */
export function table<Row>(
  columns: readonly Column<Row>[],
  rows: readonly Row[],
  width = Infinity,
): string[] {
  const laid = columns.map((column) => {
    const cells = rows.map((row) => safeLine(String(column.text(row)).slice(0, MAX_CELL)));
    return {
      ...column,
      cells,
      size: cells.reduce((size, cell) => Math.max(size, widthOf(cell)), column.title.length),
    };
  });
  const gap = width < 100 ? 1 : 2;
  for (let over = laid.reduce((sum, { size }) => sum + size + gap, -gap) - width; over > 0; over--) {
    const [roomiest] = laid
      .filter(({ size, least = size }) => size > least)
      .sort((a, b) => b.size - (b.least ?? 0) - (a.size - (a.least ?? 0)));
    if (!roomiest) break;
    roomiest.size--;
  }
  const line = (cellOf: (column: (typeof laid)[number]) => [string, Style | undefined]): string =>
    laid
      .map((column) => {
        const [text, style] = cellOf(column);
        return pad(paint(style, fit(text, column.size, column.keep)), column.size, column.right);
      })
      .join(" ".repeat(gap))
      .trimEnd();
  return [
    line(({ title }) => [title, "dim"]),
    ...rows.map((row, index) => line(({ cells, style }) => [cells[index] ?? "", style?.(row)])),
  ];
}
