import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { Submitter } from "../../client/submit/submitter.ts";
import type { DatabaseConfig } from "../../config/database.ts";
import type { Link } from "../../db/connection/link.ts";
import { Pool } from "../../db/pool/pool.ts";
import type { PoolSettings } from "../../db/pool/pool-options.ts";
import { Batcher } from "../../db/writes/batcher.ts";
import { ConnectionError } from "../../errors.ts";
import { type Misfit, passOnClaimed } from "../../queue/cluster/pass-on.ts";
import { type Amendment, amendWindows } from "../../queue/limits/rates.ts";
import type { ClaimedRow } from "../../queue/row.ts";
import type { RunWrite } from "../../queue/run-data/run-writes.ts";
import type { LogWriter } from "../logging/log-writer.ts";
import { DatabaseStore } from "../replay/database-store.ts";
import type { Linger } from "../replay/linger.ts";
import type { RunStore } from "../replay/store.ts";
import { Parents } from "../run/parents.ts";
import type { Run } from "../run/run.ts";

/** What handlers use, in the worker's own thread or in one of theirs. */
export interface Services {
  /** The queue's own connection. Nothing that the queue writes waits behind handlers for the pool. */
  link: Link;
  pool: Pool;
  submitter: Submitter;
  parents: Parents;
  store: RunStore;
  linger: Linger;
  /** A sleep of fewer milliseconds than this is expected to end in memory. */
  briefSleep: number;
  /** Waits briefly for a run's log lines to be stored. Never rejects. */
  flushLog(row: ClaimedRow): Promise<void>;
  /** Pauses shared limits, and corrects what a start cost or when it was. */
  amendments: Batcher<Amendment, void>;
  /** Leaves commands to other versions of their definitions. Answers whether there was one. */
  misfits: Batcher<Misfit, boolean>;
  log: Logger;
  /** Absent in a thread, whose lines the worker stores. */
  logWriter?: LogWriter;
  maxPayloadBytes: number;
}

export interface ServiceSettings {
  database: DatabaseConfig;
  pool: PoolSettings;
  maxPayloadBytes: number;
}

const MAX_WRITES = 500;

export function createServices(
  settings: ServiceSettings,
  link: Link,
  log: Logger,
): Omit<Services, "linger" | "briefSleep" | "flushLog"> & { store: DatabaseStore } {
  const { database, pool, maxPayloadBytes } = settings;
  return {
    link,
    log,
    maxPayloadBytes,
    pool: new Pool(database, pool),
    submitter: new Submitter(link),
    parents: new Parents(link),
    misfits: new Batcher(
      (misfits) => passOnClaimed(link, misfits),
      ({ length }) => Math.min(length, MAX_WRITES),
    ),
    amendments: new Batcher(
      (amendments) => amendWindows(link, amendments).then(() => []),
      ({ length }) => Math.min(length, MAX_WRITES),
    ),
    store: new DatabaseStore(link),
  };
}

/** Waits out an outage for as long as the run lasts, so that it costs no attempt. `work` must be safe to repeat. */
export async function persist<T>(run: Run, work: () => Promise<T>): Promise<T> {
  for (;;) {
    if (run.reason) throw run.reason;
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof ConnectionError)) throw error;
    }
    await sleep(100 + Math.random() * 400);
  }
}

/** Sets fields of a run's row and marks it `running`, through any outage. Says whether its claim still owns the row. */
export async function markRow(run: Run, { store }: Services, fields?: RunWrite["fields"]): Promise<boolean> {
  run.firstWriteAfter ??= run.elapsed;
  return Boolean(await persist(run, () => store.write({ row: run.row, fields, bytes: 0 })));
}
