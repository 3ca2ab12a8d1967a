import type { RecordId } from "surrealdb";
import type { Database } from "../db/database.ts";
import { IN_SEQUENCE, refuse, type Slot } from "./fence.ts";

/** How many of one concurrency limit's permits a worker wants to hold from now on. */
export interface PermitRequest {
  id: RecordId;
  limit: number;
  want: number;
  /** Permits in use, which it keeps even if the limit has been lowered. */
  keep: number;
}

/**
 * Sets what a worker holds of each limit, and returns what it got. All holders of a limit write one record,
 * since only writes conflict. A dead worker's permits are simply not counted. Safe to send twice.
 */
export async function holdPermits(
  db: Database,
  worker: RecordId,
  slot: Slot,
  requests: readonly PermitRequest[],
): Promise<number[]> {
  const [granted] = await db.query<[number[]]>(
    `{ IF !$me.beat_at { ${refuse("dead")} };
       ${IN_SEQUENCE};
       UPSERT $slot.id SET sequence = $slot.sequence RETURN NONE;
       LET $grants = $requests.map(|$request| {
         LET $others = ($request.id.holders ?? [])[WHERE worker != $me AND worker.beat_at];
         LET $count = math::max([$request.keep, math::min([$request.want, $request.limit - math::sum($others.count)])]);
         RETURN { id: $request.id, count: $count,
           holders: IF $count > 0 { array::append($others, { worker: $me, count: $count }) } ELSE { $others } };
       });
       FOR $grant IN $grants {
         IF $grant.holders { UPSERT $grant.id SET holders = $grant.holders RETURN NONE } ELSE { DELETE $grant.id };
       };
       RETURN $grants.count; }`,
    { me: worker, slot, requests },
  );
  return granted;
}

/** Deletes the records of limits that only dead workers hold. */
export async function dropAbandonedPermits(db: Database): Promise<void> {
  await db.query("DELETE command_limit WHERE !holders[WHERE worker.beat_at]");
}
