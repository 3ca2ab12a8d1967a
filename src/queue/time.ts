import { Duration } from "surrealdb";
import type { Database } from "../db/database.ts";

/** The database's time in SurrealQL. Nothing in the queue trusts a client's clock. */
export const NOW = "(time::now() + $command_clock)";

/** Milliseconds as a SurrealDB duration. */
export function toDuration(ms: number | undefined): Duration | undefined {
  return ms === undefined ? undefined : new Duration([Math.floor(ms / 1000), Math.floor((ms % 1000) * 1e6)]);
}

/** The database's time, in microseconds. */
export async function readClock(db: Database): Promise<number> {
  const [now] = await db.query<[number]>(`RETURN time::micros(${NOW})`);
  return now;
}

/** Moves the queue's clock forward for every client of this database. For tests. */
export async function advanceClock(db: Database, ms: number): Promise<void> {
  await db.query("DEFINE PARAM OVERWRITE $command_clock VALUE $command_clock + $by", { by: toDuration(ms) });
}
