import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Client } from "../client/client.ts";
import { queueOf } from "../client/create-queue.ts";
import type { Queue } from "../client/queue.ts";
import { type DurationInput, duration } from "../config/duration.ts";
import { parseOptions } from "../config/issues.ts";
import { stopHost } from "../db/connection/store-control.ts";
import { createPool, type Pool } from "../db/pool/pool.ts";
import { transact } from "../queue/change/transact.ts";
import { adoptAll } from "../queue/lifecycle/adopt.ts";
import { advanceClock } from "../queue/time.ts";
import { putTriggers } from "../queue/triggers/stored.ts";
import { registry } from "../registry/registry.ts";
import type { WorkerOptions } from "../worker/options.ts";
import { WorkerProcess } from "../worker/worker.ts";

/** How a test queue's worker runs. It is silent unless `logLevel` says otherwise. */
export type TestQueueOptions = Pick<
  WorkerOptions,
  "commands" | "maxTasks" | "keep" | "webhooks" | "logger" | "logLevel" | "maxPayloadBytes"
>;

/** A queue on a store of its own. Nothing runs except during `runUntilIdle`. */
export interface TestQueue extends Queue {
  /** A pool on the database that handlers see as `ctx.db`. */
  readonly db: Pool;
  /** Runs commands until none is running and none can start before more time passes. */
  runUntilIdle(): Promise<void>;
  /** Moves the queue's clock on: delays, backoff, sleeps, expiry, rates, schedules and `keep`. Not `Date.now()`. */
  advanceTime(by: DurationInput): Promise<void>;
}

/**
 * Starts a throwaway queue on the real engine, in a temporary folder that `close()` deletes. Top-level functions such
 * as `submitCommand` do not use it.
 *
 * @example
 * await using queue = await createTestQueue({ commands: [greet] });
 * const id = await queue.submitCommand(greet, { name: "Ada" }, { delay: "1d" });
 * await queue.advanceTime("1d");
 * await queue.runUntilIdle();
 */
export async function createTestQueue(options: TestQueueOptions = {}): Promise<TestQueue> {
  const folder = await mkdtemp(join(tmpdir(), "surreal-commands-test-"));
  // All given, so that nothing in the environment can point a test at real data.
  const database = {
    url: `rocksdb://${folder}`,
    user: "test",
    password: crypto.randomUUID(),
    namespace: "test",
    database: "test",
  };
  const client = new Client({ ...database, maxPayloadBytes: options.maxPayloadBytes });
  client.unserved.isEnabled = false;
  const db = createPool({ ...database, minConnections: 0 });
  const close = async (): Promise<void> => {
    await Promise.all([client.close(), db.close()]);
    await stopHost(folder);
    await rm(folder, { recursive: true, force: true, maxRetries: 5 });
  };
  // No worker runs between the calls of `runUntilIdle`, and changes before the first must count too.
  const triggered = (options.commands ?? registry.list()).filter(({ settings }) => settings.on);
  await transact(client.link, (change) => putTriggers(change, triggered)).catch(async (error) => {
    await close();
    throw error;
  });

  return {
    ...queueOf(client),
    db,
    close,
    [Symbol.asyncDispose]: close,
    async runUntilIdle() {
      await client.submitter.flushed();
      const worker = await WorkerProcess.start(
        {
          logLevel: "silent",
          archive: false,
          ...options,
          ...database,
        },
        { alwaysReplays: true },
      );
      await worker.untilIdle().finally(() => worker.stop(true));
    },
    async advanceTime(by) {
      await client.submitter.flushed();
      // So that the delays of what triggers have fired count from before.
      await adoptAll(client.link);
      await advanceClock(client.link, parseOptions(duration, by, "Cannot advance time"));
    },
  };
}
