import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { DatabaseConfig } from "../../config/database.ts";
import { describeEndpoint } from "../../config/describe-database.ts";
import type { Link } from "../../db/connection/link.ts";
import { messageOf } from "../../errors.ts";
import { claimsAreAtomic, RACE_ADVICE } from "../../queue/health/race-probe.ts";

/** Long enough to stay out of the way of a worker's first commands. */
const DELAY = 5000;

/** A local store can be given by its address too. It is always RocksDB, and alone knows this method. */
async function isLocalStore(link: Link): Promise<boolean> {
  return (await link.connection()).call("store.status").then(
    () => true,
    (error) => messageOf(error).includes("local store"),
  );
}

/** Logs an error if the server's storage engine is caught letting two claims win. Never throws. */
export async function checkEngine(
  link: Link,
  config: DatabaseConfig,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  if (config.endpoint.kind === "store") return;
  try {
    await sleep(DELAY, undefined, { signal, ref: false });
    if ((await isLocalStore(link)) || (await claimsAreAtomic(config, signal))) return;
    log.error(
      `${describeEndpoint(config.endpoint)} let two racing writes both win, so commands can run twice and limits can be exceeded. ${RACE_ADVICE}`,
    );
  } catch (error) {
    if (!signal.aborted) log.debug(`Could not check the server's storage engine: ${messageOf(error)}`);
  }
}
