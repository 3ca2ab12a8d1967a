import type { Database } from "../../db/database.ts";
import type { Change, Head } from "../change/change.ts";
import { AT_COMMIT } from "../change/computed.ts";
import { transact } from "../change/transact.ts";
import type { ClaimRecord } from "./claim.ts";
import { isOvertaken, isOwned, type Stamp } from "./fence.ts";

/**
 * Puts an owned row back in line, in its old turn and without spending an attempt. After a crash it counts the
 * crash, and notes whether the run was one that must not be repeated.
 */
export function handBack(change: Change, row: Head, cause: "crash" | "release"): void {
  change.move(row, {
    status: "new",
    updated: AT_COMMIT,
    fail_on_crash: undefined,
    wait_reason: row.wait_reason === "blocked" ? undefined : row.wait_reason,
    ...(row.status === "running" && row.has_parts && { stream_start: row.stream_start ?? row.started }),
    ...(cause === "crash" && { crashes: (row.crashes ?? 0) + 1, crashed: row.crashed || row.fail_on_crash }),
  });
}

/** Hands back what these claims still own, provided that their records are still as given. */
export async function handBackClaims(
  change: Change,
  records: readonly ClaimRecord[],
  cause: "crash" | "release",
): Promise<void> {
  await change.rows(records.flatMap(({ ids = [] }) => ids));
  for (const { id, sequence, claim, ids = [], revs = [] } of records) {
    change.writes.expect(id, { sequence });
    for (const [index, row] of (await change.rows(ids)).entries())
      if (row && isOwned(row, { claim, claimedRev: revs[index] as number })) handBack(change, row, cause);
  }
}

/**
 * Undoes a claim whose reply was lost, whether it was applied, was not, or is yet to arrive.
 * Safe to send twice.
 */
export async function releaseClaim(db: Database, stamp: Stamp): Promise<void> {
  await transact(db, async (change) => {
    const { writes } = change;
    const [record] = await change.read<ClaimRecord>([stamp.id]);
    if (record) await handBackClaims(change, [record], "release");
    else writes.expect(stamp.id, { sequence: undefined });
    writes.refuseIf(isOvertaken(writes.bind(stamp)), "overtaken");
    writes.put({ ...stamp });
  });
}
