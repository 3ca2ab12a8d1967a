import type { Database } from "../db/database.ts";
import { readCursor, writeCursor } from "../queue/journal.ts";
import { recount, reticket } from "../queue/repair.ts";

/** Most writes that overlapped the installation have ended by the second round; a few take seconds. */
const PAUSES = [1000, 5000];

/**
 * The steps of a loop that finishes taking over a table which other clients were already writing. A row written
 * during the installation is seen neither by the migration nor by the event that it installs.
 */
export function takeoverSteps(db: Database): () => Promise<number> {
  let round = 0;
  return async () => {
    if ((await readCursor(db, "takeover")).length === 0) return Number.POSITIVE_INFINITY;
    await reticket(db);
    await recount(db);
    const pause = PAUSES[round++];
    if (pause === undefined) await writeCursor(db, "takeover", []);
    return pause ?? Number.POSITIVE_INFINITY;
  };
}
