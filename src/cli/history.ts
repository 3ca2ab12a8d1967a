import { type Command, InvalidArgumentError } from "commander";
import stringWidth from "string-width";
import { DIMENSIONS, type Dimension } from "../archive/dimensions.ts";
import { archiveOption, resolveArchive } from "../archive/options.ts";
import type { ReportRow } from "../archive/report.ts";
import { resolveDatabase } from "../config/database.ts";
import { formatDuration } from "../config/duration.ts";
import { readEnvironment } from "../config/environment.ts";
import { parseOptions } from "../config/issues.ts";
import { ConfigError } from "../errors.ts";
import { setArchived } from "../queue/archive-state.ts";
import { safeLine } from "../terminal-text.ts";
import { addYesFlag, confirm } from "./confirm.ts";
import { withDatabase } from "./database.ts";
import { addDatabaseFlags, databaseFlags } from "./database-flags.ts";
import { commaList, durationFlag } from "./flag-values.ts";
import { inform, print, printJson } from "./output.ts";

interface Flags {
  archive?: string;
  by?: Dimension[];
  since?: number;
  timeZone: string;
  app?: string;
  name?: string;
  tenant?: string;
  json?: boolean;
}

const DEFAULT_SINCE = 30 * 864e5;

function dimensions(text: string, earlier?: string[]): string[] {
  const names = [...new Set(commaList(text, earlier))];
  if (names.every((name) => DIMENSIONS.includes(name as Dimension))) return names;
  throw new InvalidArgumentError(`Choose from ${DIMENSIONS.join(", ")}.`);
}

function timeZoneFlag(text: string): string {
  try {
    return new Intl.DateTimeFormat("en", { timeZone: text }).resolvedOptions().timeZone;
  } catch {
    throw new InvalidArgumentError("Use a time zone such as Europe/Oslo.");
  }
}

function printTable(rows: readonly ReportRow[], by: readonly Dimension[]): void {
  const lines = [
    [...by, "total", "failed", "canceled", "failure rate", "p50", "p95", "p99"],
    ...rows.map((row) => [
      ...by.map((dimension) => safeLine(row[dimension] || "-")),
      ...[row.total, row.failed, row.canceled].map((count) => count.toLocaleString("en")),
      row.failureRate === null ? "-" : `${(row.failureRate * 100).toFixed(1)}%`,
      ...[row.p50, row.p95, row.p99].map((ms) => (ms === null ? "-" : formatDuration(ms))),
    ]),
  ];
  const widths: number[] = [];
  for (const line of lines)
    for (const [at, cell] of line.entries()) widths[at] = Math.max(widths[at] ?? 0, stringWidth(cell));
  for (const line of lines) {
    const cells = line.map((cell, at) => {
      const padding = " ".repeat((widths[at] ?? 0) - stringWidth(cell));
      return at < by.length ? cell + padding : padding + cell;
    });
    print(cells.join("  "));
  }
}

async function show(flags: Flags, command: Command): Promise<void> {
  const { by = DIMENSIONS, since = DEFAULT_SINCE, timeZone, app, name, tenant } = flags;
  const target = resolveArchive(
    parseOptions(archiveOption, flags.archive, "Cannot use --archive"),
    readEnvironment(),
  );
  if (!target)
    throw new ConfigError(
      "There is no archive to read. Set SURREAL_COMMANDS_ARCHIVE_URL, for the workers too, or pass --archive.",
    );
  const [{ Archive }, { readReport }] = await Promise.all([
    import("../archive/archive.ts"),
    import("../archive/report.ts"),
  ]);
  const archive = new Archive(target, resolveDatabase(databaseFlags(command)));
  const rows = await readReport(archive, { by, since, timeZone, app, name, tenant }).finally(() =>
    archive.close(),
  );
  if (flags.json) printJson(rows);
  else if (rows.length > 0) printTable(rows, by);
  else inform(`The archive has no such command of ${archive.queue} from the last ${formatDuration(since)}.`);
}

async function detach(_: unknown, command: Command): Promise<void> {
  if (!(await confirm(command, "Let workers with no archive prune commands that were never copied?"))) return;
  await withDatabase(command, (db) => setArchived(db, false));
  print("Pruning no longer waits for an archive. A worker that starts with one attaches it again.");
}

export function addHistoryCommands(program: Command): void {
  const history = program
    .command("history")
    .description("show volume, failure rate and durations from the ClickHouse archive")
    .enablePositionalOptions()
    .option("--by <names>", `group by some of ${DIMENSIONS.join(",")} (default: all)`, dimensions)
    .option("--since <duration>", "how far back (default: 30d)", durationFlag)
    .option("--time-zone <zone>", "where a day begins", timeZoneFlag, "UTC")
    .option("--app <app>", "only this app")
    .option("--name <name>", "only commands of this name")
    .option("--tenant <tenant>", "only this tenant")
    .option("--archive <url>", "ClickHouse address (SURREAL_COMMANDS_ARCHIVE_URL)")
    .option("--json", "print JSON");
  addDatabaseFlags(history).action(show);
  addYesFlag(addDatabaseFlags(history.command("detach")))
    .description("stop holding pruning back for an archive; asks first")
    .action(detach);
}
