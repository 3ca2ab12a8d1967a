import { RecordId } from "surrealdb";
import type { Database } from "../../db/database.ts";
import { type Change, type Head, statusOf } from "../change/change.ts";
import { type Committed, type TransactOptions, transact } from "../change/transact.ts";
import type { ClaimedRow } from "../row.ts";

/** Who may write a run's outcome: a claim's token, and the revision whose place it took. */
export type Held = Pick<ClaimedRow, "claim" | "claimedRev">;

/** The fence: whether a claim still owns a row. A quick command's row may not be marked `running` yet. */
export function isOwned(row: Pick<Head, "status" | "claim" | "rev">, held: Held): boolean {
  return row.status === "running"
    ? row.claim === held.claim
    : statusOf(row) === "new" && (row.rev ?? 0) === held.claimedRev;
}

/** Marks an owned row `running`, if its claim has left that for later. */
export function markRunning(change: Change, head: Head, { claim, started }: ClaimedRow): void {
  if (head.status !== "running") change.move(head, { status: "running", claim, started, updated: started });
}

/**
 * Runs a transaction on behalf of claims. `plan` gets each row's head, or `undefined` if the row has gone; it asks
 * {@link isOwned} of those that it needs to own. The rows are then brought up to date with what was written.
 */
export async function asClaimant<Value>(
  db: Database,
  rows: readonly ClaimedRow[],
  plan: (change: Change, heads: (Head | undefined)[]) => Value | Promise<Value>,
  options?: TransactOptions,
): Promise<Committed<Value>> {
  let heads: (Head | undefined)[] = [];
  let owned: boolean[] = [];
  const committed = await transact(
    db,
    async (change) => {
      heads = change.isHopeful
        ? rows.map((row) => change.assume({ ...row }))
        : await change.rows(rows.map(({ id }) => id));
      owned = rows.map((row, index) => Boolean(heads[index] && isOwned(heads[index], row)));
      for (const { started } of rows) change.now = Math.max(change.now, started.getTime() * 1000);
      return plan(change, heads);
    },
    { ...options, isFinal: true },
  );
  for (const [index, row] of rows.entries()) {
    const head = heads[index];
    if (!head || !owned[index]) continue;
    row.rev = head.rev;
    row.status = head.status;
    if (head.has_parts) row.has_parts = true;
    if (head.has_calls) row.has_calls = true;
    if (head.stream_start) row.stream_start = head.stream_start;
    if (head.fail_on_crash) row.fail_on_crash = true;
  }
  return committed;
}

/** One of a worker's numbered records, and the number of a request that writes it. */
export interface Stamp {
  id: RecordId;
  sequence: number;
}

export function claimRecordId(worker: RecordId, name: number | string): RecordId {
  return new RecordId("command_claim", [worker, name]);
}

/** SurrealQL that is true of a request that was held up in the network until after a later one for the same record. */
export function isOvertaken(stamp: string): string {
  // Without the parentheses, 2.x looks for the field inside an array key instead of in the record.
  return `(${stamp}.id).sequence > ${stamp}.sequence`;
}
