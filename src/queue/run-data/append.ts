import type { Database } from "../../db/database.ts";
import { FromNow } from "../change/computed.ts";
import { isRefusal } from "../change/refusal.ts";
import { ENTRIES, type Entry } from "./entries.ts";
import type { RunWrite, Written } from "./run-writes.ts";

const APPEND = `IF $rows.{ status, claim } = $owners { INSERT INTO ${ENTRIES} $entries RETURN NONE; true }`;

const isPlain = ({ row, fields, chunks = [], additions = [] }: RunWrite): boolean =>
  row.status === "running" &&
  row.has_parts === true &&
  !fields &&
  chunks.length === 0 &&
  additions.every(({ entry, launch }) => !launch && !(entry.wake_at instanceof FromNow));

/**
 * Stores entries that change no row, and so have no consequences to work out. A command of many steps spends its time
 * on these, and one small statement saves a fifth of it. Answers nothing if there is more to do, or to find out.
 */
export async function appendEntries(
  db: Database,
  writes: readonly RunWrite[],
): Promise<Written[] | undefined> {
  if (!writes.every(isPlain)) return undefined;
  const written = writes.map(({ additions = [] }) => ({
    entries: additions.map(({ entry }) => entry as Entry),
  }));
  try {
    const [isStored] = await db.query<[boolean | undefined]>(APPEND, {
      rows: writes.map(({ row }) => row.id),
      owners: writes.map(({ row: { status, claim } }) => ({ status, claim })),
      entries: written.flatMap(({ entries }) => entries),
    });
    return isStored ? written : undefined;
  } catch (error) {
    if (isRefusal(error, "stale")) return undefined;
    throw error;
  }
}
