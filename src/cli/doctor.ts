import type { Command } from "commander";
import { type DatabaseConfig, resolveDatabase } from "../config/database.ts";
import { describeEndpoint } from "../config/describe-database.ts";
import { connect, DEFAULT_CONNECT_POLICY } from "../db/connection/connect.ts";
import type { Connection } from "../db/connection/connection.ts";
import type { Database } from "../db/database.ts";
import type { Dialect } from "../db/surql/dialect.ts";
import { AuthenticationError, messageOf } from "../errors.ts";
import { nearestName } from "../monitor/nearest-name.ts";
import { readOverview } from "../monitor/overview.ts";
import { readDefinitions } from "../queue/cluster/definitions.ts";
import { needsIntake } from "../queue/format/intake.ts";
import { MIGRATIONS } from "../queue/format/migrations.ts";
import { openQueueLink } from "../queue/format/open.ts";
import { liveDelivers } from "../queue/health/live-probe.ts";
import { claimsAreAtomic, RACE_ADVICE } from "../queue/health/race-probe.ts";
import { recount } from "../queue/health/recount.ts";
import { hasBookkeeping, restoreBookkeeping } from "../queue/health/restore.ts";
import { reticket } from "../queue/health/reticket.ts";
import { commandKey, fullName } from "../registry/registry.ts";
import { safeLine } from "../terminal-text.ts";
import { databaseFlags } from "./database-flags.ts";
import { printJson } from "./output.ts";
import { addQueueCommand } from "./queue-flags.ts";
import { EXIT } from "./run.ts";
import { plural } from "./screen/figures.ts";
import { paint, printPainted } from "./screen/paint.ts";

type Finding = [status: "ok" | "warning" | "failed", detail: string];

interface Check {
  name: string;
  status: Finding[0] | "skipped";
  detail: string;
}

const POLICY = { ...DEFAULT_CONNECT_POLICY, connectionAttempts: 1 };
const LIVE_PATIENCE = 5000;
const MARKS = {
  ok: ["green", "✓"],
  warning: ["yellow", "!"],
  failed: ["red", "✗"],
  skipped: ["dim", "-"],
} as const;

const NEWEST_TESTED = { major: 4, minor: 0 };

export function judgeVersion({ version, major }: Dialect): Finding {
  const minor = Number.parseInt(version.split(".")[1] ?? "", 10);
  if (major < 2) return ["failed", `SurrealDB ${version} is too old. Use 2.6 or later.`];
  if (major === 2)
    return [
      "warning",
      `SurrealDB ${version} syncs to disk only with SURREAL_SYNC_DATA=true. Check that it is set.`,
    ];
  const isNewer =
    major > NEWEST_TESTED.major || (major === NEWEST_TESTED.major && minor > NEWEST_TESTED.minor);
  const note = ` (newer than ${NEWEST_TESTED.major}.${NEWEST_TESTED.minor}, the last that this package was tested on)`;
  return ["ok", `SurrealDB ${version}${isNewer ? note : ""}`];
}

async function checkSchema(db: Database, fix: boolean): Promise<Finding> {
  if (fix && (await restoreBookkeeping(db)))
    return ["ok", "the table command had lost its event; defined again"];
  const isTakingIn = await needsIntake(db);
  return (await hasBookkeeping(db))
    ? [
        "ok",
        `up to date (${MIGRATIONS.at(-1)?.name})${isTakingIn ? "; a worker has yet to finish taking in older rows" : ""}`,
      ]
    : [
        "failed",
        "The table command has lost its event, so other clients' rows will not run. Start a worker, or pass --fix.",
      ];
}

async function checkWorkers(db: Database): Promise<Finding> {
  const [{ commands, workers }, known] = await Promise.all([readOverview(db), readDefinitions(db)]);
  const alive = workers.filter(({ state }) => state === "alive").length;
  const unserved = commands
    .filter(({ workers, counts }) => workers === 0 && counts.new > 0)
    .map((command) => {
      const nearest =
        !known.some((other) => commandKey(other) === commandKey(command)) && nearestName(command, known);
      return `${fullName(command)} (${command.counts.new} waiting${nearest ? `; nearest known: ${nearest}` : ""})`;
    });
  if (unserved.length > 0)
    return ["failed", `No live worker serves ${unserved.join(", ")}. Start one, or cancel them.`];
  return alive > 0
    ? ["ok", `${plural(alive, "live worker")}; every waiting command is served`]
    : ["warning", "None is running."];
}

async function* examine(config: DatabaseConfig, fix: boolean): AsyncGenerator<Check> {
  const place = describeEndpoint(config.endpoint);
  const link = openQueueLink(config, POLICY);
  let direct: Connection;
  let fault: { name: string; error: unknown } | undefined;
  try {
    direct = await connect(config, POLICY);
  } catch (error) {
    fault = { name: error instanceof AuthenticationError ? "credentials" : "connection", error };
  }
  const checks: Record<string, () => Promise<Finding>> = {
    connection: async () => ["ok", place],
    credentials: async () => ["ok", `accepted for ${config.namespace}/${config.database}`],
    version: async () => judgeVersion(await direct.dialect()),
    schema: () => checkSchema(link, fix),
    live: async () =>
      (await liveDelivers(await link.connection(), direct, LIVE_PATIENCE))
        ? ["ok", "notifications are delivered"]
        : ["warning", "No notification came. Commands still run, up to a second late."],
    claims: async () =>
      (await claimsAreAtomic(config))
        ? ["ok", "no lost write in a race of four connections"]
        : ["failed", `Racing writes overwrote each other, so a command can run twice. ${RACE_ADVICE}`],
    ...(fix && {
      tickets: async () => ["ok", `${plural(await reticket(link), "stranded command")} put back in line`],
      counts: async () => ["ok", `recounted; they were off by ${await recount(link)}`],
    }),
    workers: () => checkWorkers(link),
  };
  let blocker: string | undefined;
  for (const [name, check] of Object.entries(checks)) {
    if (blocker) {
      yield { name, status: "skipped", detail: `not checked, as ${blocker} failed` };
      continue;
    }
    const [status, detail] = await (fault?.name === name ? Promise.reject(fault.error) : check()).catch(
      (error): Finding => {
        if (["connection", "credentials", "schema"].includes(name)) blocker = name;
        return ["failed", messageOf(error)];
      },
    );
    yield { name, status, detail };
  }
}

async function doctor(
  { json, fix = false }: { json?: boolean; fix?: boolean },
  command: Command,
): Promise<void> {
  const checks: Check[] = [];
  for await (const check of examine(resolveDatabase(databaseFlags(command)), fix)) {
    const [style, mark] = MARKS[check.status];
    checks.push(check);
    if (!json) printPainted([`${paint(style, mark)} ${check.name.padEnd(11)} ${safeLine(check.detail)}`]);
  }
  const ok = checks.every(({ status }) => status !== "failed");
  if (json) printJson({ ok, checks });
  if (!ok) process.exitCode = EXIT.failure;
}

export function addDoctorCommand(program: Command): void {
  addQueueCommand(program, "doctor", "check the database, and that every waiting command has a worker")
    .option("--fix", "also recount the rows, and put stranded ones back in line; reads every row")
    .action(doctor);
}
