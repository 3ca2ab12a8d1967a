import type { RecordId } from "surrealdb";
import type { Database } from "../db/database.ts";
import { IN_SEQUENCE, refuse, type Slot } from "./fence.ts";
import { groupBy } from "./groups.ts";
import { pauseIdsOf } from "./pause.ts";
import type { ClaimedRow } from "./row.ts";
import type { TicketId } from "./tickets.ts";
import { NOW } from "./time.ts";

/** The first `count` commands of a ticket. */
export interface Pick {
  ticket: TicketId;
  count: number;
}

export interface ClaimResult {
  /** In the order picked. */
  rows: ClaimedRow[];
  /** For each pick: the ids it tried, and how many its ticket has left. No ids means that the ticket had gone. */
  takes: { ids: RecordId[]; left: number }[];
}

export function claimToken(worker: RecordId, sequence: number): string {
  return `${worker.id}.${sequence}`;
}

const CLAIM = `{
  LET $command_batch = true;
  LET $now = ${NOW};
  IF !$worker.beat_at { ${refuse("dead")} };
  IF $pauses.any(|$pause| $pause.since != NONE) { ${refuse("paused")} };
  ${IN_SEQUENCE};
  LET $takes = $picks.map(|$pick| {
    LET $all = $pick.ticket.ids ?? [];
    LET $ids = array::slice($all, 0, $pick.count);
    RETURN { ticket: $pick.ticket, app: $pick.app, name: $pick.name, tenant: $pick.tenant, was: 'new',
      ids: $ids, left: array::len($all) - array::len($ids) };
  });
  LET $tried = array::flatten($takes.ids);
  LET $rows = UPDATE $tried SET status = 'running', claim = $token_of_claim, attempts += 1, started = $now, updated = $now
    WHERE (status ?? 'new') = 'new' AND run_at <= $now;
  DELETE $takes[WHERE left = 0 AND ids].ticket;
  FOR $take IN $takes[WHERE left > 0] { UPDATE $take.ticket SET ids = array::slice(ids, 0 - $take.left) RETURN NONE };
  IF $rows {
    LET $won = $rows.id;
    UPSERT $slot.id SET sequence = $slot.sequence, claim = $token_of_claim, ids = $won RETURN NONE;
    CREATE command_event:['running', time::micros($now), $token_of_claim] SET kind = 'running', groups =
      IF array::len($won) = array::len($tried) { $takes.{ app, name, tenant, was, ids } }
      ELSE { $rows.map(|$row| { app: $row.app, name: $row.name, tenant: $row.tenant ?? '', was: 'new', ids: [$row.id] }) }
      RETURN NONE;
  };
  RETURN { rows: $rows, takes: $takes.{ ids, left } };
}`;

/**
 * Takes commands off their tickets and marks them running, all in one transaction. The slot's record lists
 * them, so that they can be handed back if the worker dies, or if this reply is lost.
 */
export async function claim(
  db: Database,
  worker: RecordId,
  slot: Slot,
  picks: readonly Pick[],
): Promise<ClaimResult> {
  const named = picks.map(({ ticket, count }) => ({
    ticket,
    count,
    app: ticket.id[0],
    name: ticket.id[1],
    tenant: ticket.id[2],
  }));
  const pauses = groupBy(named, ({ app, name }) => `${app}\0${name}`).flatMap(([first]) => pauseIdsOf(first));
  const [result] = await db.query<[ClaimResult]>(CLAIM, {
    worker,
    slot,
    picks: named,
    pauses,
    token_of_claim: claimToken(worker, slot.sequence),
  });
  return result;
}
