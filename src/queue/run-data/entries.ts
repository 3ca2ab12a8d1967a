import { RecordId } from "surrealdb";
import type { Database } from "../../db/database.ts";
import type { Time } from "../change/computed.ts";
import type { CommandStep } from "../format/rows.generated.ts";
import type { CommandId } from "../ids.ts";
import { endOf, scanRanges } from "../ranges.ts";

export const ENTRIES = "command_step";

/** One record of a command's history. It is never changed. `tables.ts` explains its fields. */
export type Entry = { -readonly [Field in keyof CommandStep as Exclude<Field, "id">]: CommandStep[Field] } & {
  id: RecordId<typeof ENTRIES, [command: CommandId, number: number]>;
};

export type NewEntry = Omit<Entry, "wake_at"> & { wake_at?: Time };

export const entryId = (command: CommandId, number: number): Entry["id"] =>
  new RecordId(ENTRIES, [command, number]);

/** An entry may be as large as a payload, so a read takes only so many of one command. */
export const ENTRIES_PER_READ = 250;

/** For each of these, a page of its command's entries from that number on. Also the database's time, in microseconds. */
export function scanEntries(
  db: Database,
  starts: readonly { command: CommandId; from: number }[],
  fields = "*",
): Promise<{ pages: Entry[][]; now: number }> {
  const scans = starts.map(({ command, from }) => ({
    after: [command, from - 1],
    before: endOf([command]),
    limit: ENTRIES_PER_READ,
  }));
  return scanRanges<Entry>(db, ENTRIES, fields, scans);
}
