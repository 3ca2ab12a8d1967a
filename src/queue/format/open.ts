import type { DatabaseConfig } from "../../config/database.ts";
import { formatDuration } from "../../config/time-units.ts";
import { retryConflicts } from "../../conflict.ts";
import type { ConnectPolicy } from "../../db/connection/connect.ts";
import { Link } from "../../db/connection/link.ts";
import type { Database } from "../../db/database.ts";
import { AuthenticationError, QueryError, UnsupportedError } from "../../errors.ts";
import { applyMigrations, refuseNewerSteps } from "../../schema/apply.ts";
import { checksumOf, readLedger } from "../../schema/ledger.ts";
import { runScript } from "../../schema/script.ts";
import { dismissOlderWorkers } from "../cluster/workers.ts";
import { convert } from "./convert.ts";
import { FORMAT } from "./format-check.ts";
import { BASELINE, MIGRATIONS } from "./migrations.ts";

const LEDGER = "command_migration";

async function installBaseline(db: Database): Promise<void> {
  const entries = BASELINE.steps.map(({ name, up }) => ({ id: name, checksum: checksumOf(up) }));
  const record = `FOR $step IN $entries { CREATE ${LEDGER} SET id = $step.id, checksum = $step.checksum, applied_at = time::now() }`;
  const script = { source: "Installing the queue", text: BASELINE.up };
  await runScript(db, script, [`DEFINE TABLE IF NOT EXISTS ${LEDGER}`, record], { entries }).catch(
    async (error) => {
      // Another process may have won, or only the reply may have been lost.
      if ((await readLedger(db, LEDGER).catch(() => [])).length === 0) throw error;
    },
  );
}

async function refuseOlderWorkers(db: Database): Promise<void> {
  const alive = await dismissOlderWorkers(db);
  if (alive.length === 0) return;
  const names = alive.map(({ id, host, pid }) => `${id.id} (process ${pid} on ${host})`);
  const silence = formatDuration(Math.max(...alive.map(({ dead_after }) => dead_after)));
  throw new UnsupportedError(
    `Cannot upgrade this queue to stored format ${FORMAT} while a worker of an older release is alive: ${names.join(", ")}. ` +
      `Stop it, and try again. One that was killed counts as alive until it has been silent for ${silence}.`,
  );
}

/** When the database is up to date, this is one read. */
async function migrate(db: Database): Promise<void> {
  const readApplied = async (): Promise<string[]> => (await readLedger(db, LEDGER)).map(({ name }) => name);
  let applied = await readApplied();
  if (applied.length === 0) {
    await installBaseline(db);
    applied = await readApplied();
  }
  refuseNewerSteps(
    "This queue was",
    applied.filter((name) => !MIGRATIONS.some((known) => known.name === name)),
  );
  const pending = MIGRATIONS.filter(({ name }) => !applied.includes(name));
  if (pending.length === 0) return;
  // A bare connection leaves conflicts to its caller.
  const patient: Database = {
    dialect: () => db.dialect(),
    query: (query, variables) => retryConflicts(() => db.query(query, variables)),
  };
  await refuseOlderWorkers(patient);
  for (const step of pending) {
    if (step.convert) await convert(patient, step.name, step.convert);
    await applyMigrations(db, [step], LEDGER);
  }
}

async function installSchema(db: Database): Promise<void> {
  await migrate(db).catch((cause) => {
    if (!(cause instanceof QueryError && /not enough permissions|anonymous access/i.test(cause.message)))
      throw cause;
    throw new AuthenticationError(
      "The database refused access to the queue's tables. Set SURREAL_USER and SURREAL_PASSWORD, or SURREAL_TOKEN, " +
        "to a user with the EDITOR or OWNER role. Only such a user can install or upgrade the queue.",
      { cause },
    );
  });
}

/** A shared connection that brings the queue's schema up to date whenever it opens. */
export function openQueueLink(config: DatabaseConfig, policy: ConnectPolicy): Link {
  return new Link(config, policy, installSchema);
}
