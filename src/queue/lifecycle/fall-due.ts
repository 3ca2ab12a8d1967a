import type { Database } from "../../db/database.ts";
import { transact } from "../change/transact.ts";
import { groupBy } from "../groups.ts";
import { breakCycles } from "../mail/cycles.ts";
import { issueTickets, unpack } from "../waiting/tickets.ts";
import type { Timer, TimerId } from "../waiting/timers.ts";
import { expireIfLate } from "./cancel.ts";
import { discard } from "./remove.ts";
import { dropSpentKeys } from "./unique.ts";

/** A ticket has the turn of its oldest command, so only those that fell due within this many microseconds share one. */
const SAME_TURN = 1e6;

/**
 * Carries out timers and deletes them. One that another worker got to first is skipped, and so is one that is not
 * due, unless `early`. A ticket is issued without reading its rows.
 */
export async function fireTimers(db: Database, ids: readonly TimerId[], early = false): Promise<void> {
  await transact(db, async (change) => {
    const { writes } = change;
    const timers = (await change.read<Timer>(ids)).filter(
      (timer): timer is Timer => timer !== undefined && (early || timer.id.id[0] <= change.now),
    );
    for (const { id } of timers) {
      writes.expect(id, { is_set: true });
      writes.delete(id);
    }
    const places = timers.flatMap(({ id, tickets = [] }) =>
      tickets.flatMap(({ line, since = id.id[0], ...packed }) =>
        unpack(line, packed).map((place) => Object.assign(place, { since })),
      ),
    );
    for (const together of groupBy(places, ({ since }) => String(Math.floor(since / SAME_TURN))))
      issueTickets(writes, together);
    for (const row of await change.rows(timers.flatMap(({ review = [] }) => review))) {
      if (!row) continue;
      expireIfLate(change, row);
      change.review(row);
    }
    await breakCycles(
      change,
      timers.flatMap(({ cycles = [] }) => cycles),
    );
    await discard(
      change,
      timers.flatMap(({ discard = [] }) => discard),
    );
    dropSpentKeys(
      writes,
      timers.flatMap(({ keys = [] }) => keys),
    );
  });
}
