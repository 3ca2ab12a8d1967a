import { type Command, InvalidArgumentError } from "commander";
import { DIMENSIONS, type Dimension } from "../../archive/dimensions.ts";
import { archiveOption, resolveArchive } from "../../archive/options.ts";
import type { ReportRow } from "../../archive/report.ts";
import { resolveDatabase } from "../../config/database.ts";
import { readEnvironment } from "../../config/environment.ts";
import { parseOptions } from "../../config/issues.ts";
import { formatDuration } from "../../config/time-units.ts";
import { ConfigError } from "../../errors.ts";
import { setArchived } from "../../queue/journal/archive-state.ts";
import { addYesFlag, confirm } from "../confirm.ts";
import { withDatabase } from "../database.ts";
import { addDatabaseFlags, databaseFlags } from "../database-flags.ts";
import { commaList, durationFlag } from "../flag-values.ts";
import { inform, print, printJson } from "../output.ts";
import { addNameFlags, filterFlags } from "../queue-flags.ts";
import { whole } from "../screen/figures.ts";
import { printPainted } from "../screen/paint.ts";

interface Flags {
  archive?: string;
  by?: Dimension[];
  since?: number;
  timezone: string;
  json?: boolean;
}

const DEFAULT_SINCE = 30 * 864e5;

function dimensions(text: string, earlier?: string[]): string[] {
  const names = [...new Set(commaList(text, earlier))];
  if (names.every((name) => DIMENSIONS.includes(name as Dimension))) return names;
  throw new InvalidArgumentError(`Choose from ${DIMENSIONS.join(", ")}.`);
}

function timezoneFlag(text: string): string {
  try {
    return new Intl.DateTimeFormat("en", { timeZone: text }).resolvedOptions().timeZone;
  } catch {
    throw new InvalidArgumentError("Use a time zone such as Europe/Oslo.");
  }
}

async function printTable(rows: readonly ReportRow[], by: readonly Dimension[]): Promise<void> {
  const { table } = await import("../screen/table.ts");
  const figure = (title: string, text: (row: ReportRow) => string) => ({ title, text, right: true });
  const columns = [
    ...by.map((title) => ({ title, text: (row: ReportRow) => row[title] || "-" })),
    ...(["total", "failed", "canceled"] as const).map((title) => figure(title, (row) => whole(row[title]))),
    figure("failure rate", ({ failureRate: rate }) => (rate === null ? "-" : `${(rate * 100).toFixed(1)}%`)),
    ...(["p50", "p95", "p99"] as const).map((title) =>
      figure(title, ({ [title]: ms }) => (ms === null ? "-" : formatDuration(ms))),
    ),
  ];
  printPainted(table(columns, rows));
}

async function show(flags: Flags, command: Command): Promise<void> {
  const { by = DIMENSIONS, since = DEFAULT_SINCE, timezone } = flags;
  const { app, name, tenant } = filterFlags(command);
  const target = resolveArchive(
    parseOptions(archiveOption, flags.archive, "Cannot use --archive"),
    readEnvironment(),
  );
  if (!target)
    throw new ConfigError(
      "There is no archive to read. Set SURREAL_COMMANDS_ARCHIVE_URL, for the workers too, or pass --archive.",
    );
  const [{ Archive }, { readReport }] = await Promise.all([
    import("../../archive/archive.ts"),
    import("../../archive/report.ts"),
  ]);
  const archive = new Archive(target, resolveDatabase(databaseFlags(command)));
  const rows = await readReport(archive, { by, since, timezone, app, name, tenant }).finally(() =>
    archive.close(),
  );
  if (flags.json) printJson(rows);
  else if (rows.length > 0) await printTable(rows, by);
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
    .option("--timezone <zone>", "where a day begins", timezoneFlag, "UTC")
    .option("--archive <url>", "ClickHouse address (SURREAL_COMMANDS_ARCHIVE_URL)")
    .option("--json", "print JSON");
  addDatabaseFlags(addNameFlags(history)).action(show);
  addYesFlag(addDatabaseFlags(history.command("detach")))
    .description("stop holding pruning back for an archive; asks first")
    .action(detach);
}
