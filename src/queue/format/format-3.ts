import type { RecordId } from "surrealdb";
import type { Database } from "../../db/database.ts";
import type { Fields } from "../change/record-statements.ts";
import { transact } from "../change/transact.ts";
import { chunks } from "../groups.ts";
import { readCursor } from "../journal/journal.ts";
import { endOf, type Key } from "../ranges.ts";
import { readClock } from "../time.ts";
import { setTimers } from "../waiting/timers.ts";
import type { Stage } from "./convert.ts";
import { FORMAT } from "./format-check.ts";
import { TO_HISTORIES } from "./histories.ts";
import { dropRepeats } from "./repeats.ts";
import { walkTable } from "./walk-table.ts";

// Format 2 left records as format 1 had written them. Format 3 has one shape for each, so no reader need know another.

export const FORMAT_1_TABLES = ["command_ticket", "command_timer", "command_wait", "command_edge"];

/** A step's value may be large, and an update writes its whole record. */
const AT_ONCE = 100;

/** Changes the records for which `patchOf` gives fields. With `prefix`, only those whose keys begin with it. */
function rewrite<Row>(
  table: string,
  fields: string,
  patchOf: (row: Row, now: number) => Fields | undefined,
  prefix?: Key,
): Stage {
  return async function* (db, from = prefix && [...prefix, 0]) {
    const [now, until] = [await readClock(db), prefix && endOf(prefix)];
    for await (const { rows, position } of walkTable<Row & { id: RecordId }>(
      db,
      table,
      fields,
      from,
      until,
    )) {
      const patches = rows.flatMap((row) => {
        const patch = patchOf(row, now);
        return patch ? { id: row.id, patch } : [];
      });
      for (const some of chunks(patches, AT_ONCE))
        await transact(db, ({ writes }) => {
          for (const { id, patch } of some) writes.update(id, patch);
        });
      yield position;
    }
  };
}

/** The rows say all that these records did, but for when a unique key's period ends. */
function empty(table: string): Stage {
  type Row = { id: RecordId<string, unknown[]>; unique?: RecordId };
  return async function* (db, from) {
    for await (const { rows, position } of walkTable<Row>(db, table, "unique", from)) {
      await transact(db, ({ writes }) => {
        for (const { id } of rows) writes.delete(id);
        const periods = rows.flatMap(({ id, unique }) =>
          unique ? [[new Date(Number(id.id[0]) / 1000), unique] as const] : [],
        );
        setTimers(writes, periods, (keys) => ({ keys }));
      });
      yield position;
    }
  };
}

/** An intake that is still asked for means that no worker of format 2 has put the journal right. */
async function* dropRepeatsOnce(db: Database, from: unknown): ReturnType<Stage> {
  if ((await readCursor(db, "intake")).length > 0) yield* dropRepeats(db, from);
}

const requests = rewrite<{ ids: RecordId[]; holders?: (RecordId | undefined)[] }>(
  "command_request",
  "ids, holders",
  ({ ids, holders }) =>
    holders && { ids: ids.map((id, at) => holders[at] ?? id), holders: undefined, format: FORMAT },
);

// Format 1 marked each row that it claimed, so its claims own none by revision.
const claims = rewrite<{ ids?: RecordId[]; revs?: number[]; format?: number }>(
  "command_claim",
  "ids, revs, record::id(id)[0].format AS format",
  ({ ids, revs, format }) => (ids && !revs ? { revs: ids.map(() => (format ? 0 : -1)) } : undefined),
);

const logEntries = rewrite<{ groups: { page?: RecordId }[] }>(
  "command_event",
  "groups",
  ({ groups }) =>
    groups.some(({ page }) => page)
      ? { groups: groups.map(({ page, ...group }) => ({ ...group, pages: [page] })), format: FORMAT }
      : undefined,
  ["logged"],
);

const totals = rewrite<{ spells?: unknown; at?: number }>(
  "command_count",
  "spells, at",
  ({ spells, at }, now) => (spells ? undefined : { spells: [[0, now]], at: at ?? 0, format: FORMAT }),
);

const schedules = rewrite<{ recent?: RecordId[]; last_command?: RecordId }>(
  "command_schedule",
  "recent, last_command",
  ({ recent, last_command }) => (last_command && !recent ? { recent: [last_command] } : undefined),
);

const workers = rewrite<{ format?: number; commands: object[] }>(
  "command_worker",
  "format, commands",
  ({ format, commands }) =>
    format
      ? undefined
      : { format: 1, commands: commands.map((command) => ({ ...command, version: "", declares: [] })) },
);

export const TO_FORMAT_3: readonly Stage[] = [
  ...FORMAT_1_TABLES.map(empty),
  requests,
  claims,
  workers,
  logEntries,
  totals,
  ...TO_HISTORIES,
  schedules,
  dropRepeatsOnce,
];
