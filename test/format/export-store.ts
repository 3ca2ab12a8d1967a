import { fork } from "node:child_process";
import { once } from "node:events";
import { rmSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { createNodeEngines } from "@surrealdb/node";
import { createQueue } from "surreal-commands";
import { createPool } from "surreal-commands/db";
import { Surreal } from "surrealdb";
import { stopHost } from "../../src/db/connection/store-control.ts";
import { temporaryFolder } from "../support/store.ts";

export async function until(holds) {
  while (!(await holds())) await sleep(20);
}

/** Has `fill` use a new store beside a worker, kills that, and writes the store and what `fill` returned under `name`. */
export async function exportStore(name, fill) {
  const folder = temporaryFolder();
  const database = { url: `rocksdb://${folder}`, namespace: "test", database: "test" };
  const [queue, pool] = [createQueue(database), createPool(database)];
  await queue.pauseCommands("shop", "paused");
  const worker = fork(new URL("first-worker.ts", import.meta.url), [JSON.stringify(database)]);
  await once(worker, "message");
  const facts = await fill(queue, pool).finally(() => worker.kill("SIGKILL"));

  await Promise.all([queue.close(), pool.close()]);
  await stopHost(folder);
  const engine = new Surreal({ engines: createNodeEngines() });
  await engine.connect(database.url, database);
  const target = new URL(name, import.meta.url).pathname;
  writeFileSync(`${target}.surql`, await engine.export());
  writeFileSync(`${target}.json`, `${JSON.stringify(facts, null, 2)}\n`);
  rmSync(folder, { recursive: true });
}
