import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Row } from "./bench.ts";
import { drawChart } from "./chart.ts";
import { ON_SERVER, OURS } from "./entrants.ts";
import { describeMachine } from "./report.ts";
import { formatNumber, percentile } from "./statistics.ts";
import { DBOS } from "./suites/workflows.ts";

const SHOWN = /^(Everyday|Drain [\d,]+, concurrency|Submit [\d,]+ in bulk|Submit to start when idle, p50)/;
const DOCS = join(import.meta.dirname, "../docs");

const medianOf = ({ samples }: Row, entrant: string): number => percentile(samples.get(entrant) ?? [], 50);

function cell(row: Row, ...entrants: string[]): string {
  const entrant = entrants.find((name) => row.samples.has(name));
  return entrant ? formatNumber(medianOf(row, entrant)) + (entrant.endsWith("tuned") ? " (tuned)" : "") : "";
}

function withRange(row: Row, entrant: string): string {
  const values = row.samples.get(entrant) ?? [];
  const [median, least, most] = [medianOf(row, entrant), Math.min(...values), Math.max(...values)].map(
    formatNumber,
  );
  return `${median} (${least} to ${most})`;
}

/** Replaces what stands between the page's marks of that name. */
function writeTable(mark: string, [first, ...figures]: string[], lines: string[][]): void {
  const table = [[first, ...figures], ["---", ...figures.map(() => "--:")], ...lines].map(
    (cells) => `| ${cells.join(" | ")} |`,
  );
  const page = join(DOCS, "operate/performance.md");
  const marked = new RegExp(`(<!-- ${mark} -->\n).*(\n<!-- end of ${mark} -->)`, "s");
  const text = [describeMachine(), "", ...table].join("\n");
  writeFileSync(
    page,
    readFileSync(page, "utf8").replace(marked, (_, start, end) => start + text + end),
  );
}

function writeQueues(rows: readonly Row[]): void {
  writeTable(
    "results",
    ["Work", "surreal-commands", "BullMQ", "Ratio", "On a SurrealDB server", "Graphile Worker", "pg-boss"],
    rows
      .filter(({ title }) => SHOWN.test(title))
      .map((row) => [
        `${row.title}, ${row.unit === "/s" ? "a second" : row.unit}`,
        withRange(row, OURS),
        withRange(row, "BullMQ"),
        (medianOf(row, OURS) / medianOf(row, "BullMQ")).toFixed(2),
        cell(row, ON_SERVER),
        cell(row, "Graphile Worker", "Graphile Worker, tuned"),
        cell(row, "pg-boss", "pg-boss, tuned"),
      ]),
  );
  writeFileSync(
    join(DOCS, "images/performance.svg"),
    drawChart(rows.filter(({ title }) => /^Drain .*, concurrency/.test(title))),
  );
}

function writeDurable(rows: readonly Row[]): void {
  writeTable(
    "durable results",
    ["Work, in seconds", "surreal-commands", "DBOS", "Times as fast", "Seconds on a SurrealDB server"],
    rows
      .filter(({ samples }) => samples.has(DBOS))
      .map((row) => [
        row.title,
        withRange(row, OURS),
        withRange(row, DBOS),
        (medianOf(row, DBOS) / medianOf(row, OURS)).toFixed(2),
        cell(row, ON_SERVER),
      ]),
  );
}

/** The manual's tables, each with the suites whose figures it shows. */
export const MANUAL_TABLES = [
  { suites: ["everyday", "throughput", "latency"], write: writeQueues },
  { suites: ["workflows"], write: writeDurable },
];
