import { RecordId } from "surrealdb";
import type { Connection } from "../../db/connection/connection.ts";
import type { Database } from "../../db/database.ts";
import type { Subscription } from "../../db/live/subscription.ts";
import type { CommandStatus } from "../../registry/command-result.ts";
import { Cursors } from "../format/tables.ts";
import type { Group } from "../groups.ts";
import { endOf, type Key, scanRanges } from "../ranges.ts";
import type { Histogram } from "./histogram.ts";

/** `submitted`, `removed`, `logged`, or the status that commands moved to. */
export type EntryKind = "submitted" | "removed" | "logged" | CommandStatus;

export interface JournalGroup extends Group {
  /** The status that they left. With `new` and `durations`, they ran without being marked `running`. */
  was?: CommandStatus;
  /** Milliseconds that each ran, in the order of `ids`. */
  durations?: number[];
  /** How long those that ended had been ready before they started. */
  waits?: Histogram;
  /** They were deleted on success. */
  removed?: boolean;
  /** For `logged`: the records of `command_log` that hold the lines, in the order of `ids`. */
  pages?: RecordId[];
}

/**
 * One transaction's changes of one kind. The journal is the index that the `command` table does without:
 * an entry per batch costs far less than an index entry per row. Its time is when the transaction ran,
 * which can be a little before it committed.
 */
export interface JournalEntry {
  id: RecordId<"command_event", [kind: EntryKind, micros: number, tiebreak: string]>;
  groups: JournalGroup[];
}

/** Entries of one kind, oldest first: after a key's tail, and up to a time. */
export async function readJournal(
  db: Database,
  kind: EntryKind,
  after: Key,
  untilMicros: number,
  limit: number,
): Promise<JournalEntry[]> {
  const scan = { after: [kind, ...after], before: endOf([kind, untilMicros]), limit };
  return (await scanRanges<JournalEntry>(db, "command_event", "*", [scan])).pages[0] ?? [];
}

/** Reports the ids of commands as they finish or are removed. */
export function watchEndings(
  connection: Connection,
  onEnded: (ids: RecordId[]) => void,
): Promise<Subscription> {
  return connection.live<{ ids: RecordId[][] }>(
    "LIVE SELECT id, groups.ids AS ids FROM command_event WHERE kind IN ['completed', 'failed', 'canceled', 'removed']",
    ({ action, value }) => action !== "DELETE" && onEnded(value.ids.flat()),
  );
}

/** Deletes the entries that no longer describe any row, and returns how many. */
export async function trimEntries(db: Database, entries: readonly JournalEntry[]): Promise<number> {
  // On 2.x the inner closure would not see $kind.
  const inUse =
    (await db.dialect()).major < 3
      ? "IF $kind = 'submitted' { $ids.any(|$id| $id.app != NONE) } ELSE { $kind IN $ids.status }"
      : "$ids.any(|$id| IF $kind = 'submitted' { $id.app != NONE } ELSE { $id.status = $kind })";
  const [removed] = await db.query<[true[]]>(
    `DELETE $stale.filter(|$entry| {
       LET $kind = $entry.kind;
       LET $ids = array::flatten($entry.groups.ids);
       LET $used = ${inUse};
       RETURN !$used;
     }) RETURN VALUE true`,
    { stale: entries.map(({ id }) => id) },
  );
  return removed.length;
}

/** Where a background walk of the journal has got to. */
export async function readCursor(db: Database, name: string): Promise<Key> {
  return (await Cursors.using(db).get(name))?.after ?? [];
}

export async function writeCursor(db: Database, name: string, key: Key): Promise<void> {
  await db.query("UPSERT $cursor SET after = $key RETURN NONE", {
    cursor: new RecordId("command_cursor", name),
    key,
  });
}
