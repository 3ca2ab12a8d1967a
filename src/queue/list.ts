import type { Database } from "../db/database.ts";
import { type CommandStatus, isFinished } from "../registry/command-result.ts";
import type { Group } from "./groups.ts";
import { type JournalEntry, walkJournalBackwards } from "./journal.ts";
import { readRows } from "./read.ts";
import type { CommandRow } from "./row.ts";

/** Which commands to take. Every field that is given must match. */
export interface CommandFilter {
  status?: CommandStatus;
  app?: string;
  name?: string;
  tenant?: string;
}

/** A journal entry, and how many of its commands are already passed. */
export type Position = [micros: number, tiebreak: string, passed: number];

function matches(group: Group, filter: CommandFilter): boolean {
  return (["app", "name", "tenant"] as const).every(
    (field) => filter[field] === undefined || filter[field] === group[field],
  );
}

function candidates({ id, groups }: JournalEntry, filter: CommandFilter, from: Position | undefined) {
  const [, micros, tiebreak] = id.id;
  if (from?.[0] === micros && tiebreak > from[1]) return [];
  const ids = groups
    .filter((group) => matches(group, filter))
    .flatMap((group) => group.ids)
    .reverse();
  const passed = from?.[0] === micros && from[1] === tiebreak ? from[2] : 0;
  return ids.map((id, index) => ({ id, position: [micros, tiebreak, index + 1] as Position })).slice(passed);
}

/**
 * The matching rows, newest first: by when they finished if the filter asks for a finished status, else by
 * when they were submitted. Each comes with the position to go on from. Rows are read `batch` at a time.
 */
export async function* walkCommands(
  db: Database,
  filter: CommandFilter,
  batch: number,
  from?: Position,
): AsyncGenerator<[CommandRow, Position]> {
  const kind = filter.status && isFinished(filter.status) ? filter.status : "submitted";
  for await (const entries of walkJournalBackwards(db, kind, from?.[0])) {
    const pending = entries.flatMap((entry) => candidates(entry, filter, from));
    for (let size = batch; pending.length > 0; size = Math.min(size * 2, 1000)) {
      const next = pending.splice(0, size);
      const rows = await readRows(
        db,
        next.map(({ id }) => id),
      );
      for (const [index, { position }] of next.entries()) {
        const row = rows[index];
        if (!row || (filter.status && (row.status ?? "new") !== filter.status)) continue;
        // A retried command is listed by the entry for its latest ending.
        if (kind !== "submitted" && row.retried_at && row.retried_at.getTime() * 1000 > position[0]) continue;
        yield [row, position];
      }
    }
  }
}
