import type { Database } from "../db/database.ts";
import type { CommandId } from "./ids.ts";

/**
 * Deletes the commands that have finished, with their chunks, steps and log lines, and returns those.
 * One whose result an unfinished dependant still needs stays, and so does one changed after `before`.
 */
export async function remove(db: Database, ids: readonly CommandId[], before?: Date): Promise<CommandId[]> {
  const [removed] = await db.query<[CommandId[]]>(
    `(DELETE $ids WHERE status IN ['completed', 'failed', 'canceled'] AND ($cutoff = NONE OR updated <= $cutoff)
       AND !(dependants ?? []).any(|$id| $id.status IN ['new', 'running']) RETURN BEFORE).id`,
    { ids, cutoff: before },
  );
  return removed;
}
