import type { Database } from "../../db/database.ts";
import { refreshTables } from "../../db/live/table-cache.ts";
import { type Head, statusOf } from "../change/change.ts";
import { recount } from "../health/recount.ts";
import { Rescuer } from "../health/reticket.ts";
import { readCursor, writeCursor } from "../journal/journal.ts";
import { walkTable } from "./walk-table.ts";

// Takes in rows that were written while the table lacked its event: before an upgrade, by the Python package, or after
// `REMOVE TABLE`. Its cursor holds when that ended, in microseconds, and then the last row that has been seen to.

/** A write that began before the event was defined leaves no note. Most end at once; on a busy server, some take seconds. */
const LAST_WRITE_MS = 5000;

export async function needsIntake(db: Database): Promise<boolean> {
  return (await readCursor(db, "intake")).length > 0;
}

/** Goes on with the intake from where it stopped. Yields the milliseconds to pause after each small piece of work. */
export async function* takeIn(db: Database): AsyncGenerator<number> {
  const [asked, from] = (await readCursor(db, "intake")) as [number?, unknown?];
  if (asked === undefined) return;
  const [now] = await db.query<[number]>("RETURN time::micros()");
  const start = performance.now() + LAST_WRITE_MS - Math.max(0, now - asked) / 1000;
  while (performance.now() < start) yield start - performance.now();
  await refreshTables(db, ["command"]);
  const rescuer = new Rescuer(db);
  for await (const { rows, position } of walkTable<Head>(db, "command", "status, rev, self, created", from)) {
    await rescuer.place(rows.filter((row) => statusOf(row) === "new" && !row.rev && !row.self));
    await writeCursor(db, "intake", [asked, position]);
    yield 0;
  }
  await recount(db);
  await writeCursor(db, "intake", []);
}
