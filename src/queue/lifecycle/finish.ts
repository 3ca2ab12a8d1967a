import type { BoundQuery } from "surrealdb";
import type { Database } from "../../db/database.ts";
import type { Change, Head, RowPatch } from "../change/change.ts";
import { AT_COMMIT, COMMIT_TIME, Computed, FromNow } from "../change/computed.ts";
import { readDefaults } from "../cluster/defaults.ts";
import { Mailboxes, mailboxId } from "../mail/mailboxes.ts";
import type { ClaimedRow } from "../row.ts";
import { addLogPages, type NewLogPage } from "../run-data/logs.ts";
import { createFrom, type Draft } from "./draft.ts";
import { asClaimant, isOwned, markRunning } from "./fence.ts";
import type { Outcome } from "./outcome.ts";
import { handBack } from "./release.ts";
import { discardLater } from "./remove.ts";

/** How a run ended, and the last of its log lines. */
export interface Ending {
  row: ClaimedRow;
  outcome: Outcome;
  page?: NewLogPage;
}

const KEPT_ERRORS = 100;

const withError = (error: string): string =>
  `array::slice(array::append(errors ?? [], { attempt: ${error}.attempt, name: ${error}.name, message: ${error}.message, stack: ${error}.stack, at: ${COMMIT_TIME} }), -${KEPT_ERRORS})`;

function patchOf(row: Head, outcome: Outcome): RowPatch {
  const { status, result, message, error, progress, delay, waitReason, awaits } = outcome;
  const patch: RowPatch = {
    status,
    updated: AT_COMMIT,
    wait_reason: waitReason,
    awaits,
    crashes: undefined,
    crashed: undefined,
    fail_on_crash: undefined,
  };
  if (status === "completed") Object.assign(patch, { result, error_message: "" });
  else if (message !== undefined) patch.error_message = message;
  if (status === "failed" || error) patch.failures = (row.failures ?? 0) + 1;
  if (error) patch.errors = new Computed(withError, error);
  if (outcome.discard) patch.overdue = AT_COMMIT;
  if (progress !== undefined) patch.progress = progress;
  if (delay !== undefined) patch.run_at = new FromNow(delay);
  else if (awaits) patch.run_at = undefined;
  if (status !== "new") return patch;
  // A wake goes on with the stream of chunks, and a new attempt starts another.
  patch.stream_start = waitReason === "backoff" ? undefined : (row.stream_start ?? row.started);
  if (row.has_parts && !outcome.isPause) patch.left_run = row.started;
  return patch;
}

function end(
  change: Change,
  head: Head,
  { row, outcome, page }: Ending,
  complete: (draft: Draft) => Draft,
): void {
  const { status, waitReason, duration, followUp, remove } = outcome;
  if (status === "new" && !waitReason) {
    handBack(change, head, "release");
    return;
  }
  // The journal need not say that a quick success started: its duration does. Log lines need the start before them.
  if (status !== "completed" || page) markRunning(change, head, row);
  else if (head.status !== "running") change.touch(head, { claim: row.claim, started: row.started });
  if (followUp)
    change.touch(head, {
      dependants: [...(head.dependants ?? []), createFrom(change, complete(followUp)).id],
    });
  // A caller gets the result even of a row that goes.
  if (remove) change.remove(Object.assign(head, { result: outcome.result }), { duration });
  else change.move(head, patchOf(head, outcome), duration);
}

/** Tells mailboxes what their owners sleep on. One whose mail has come meanwhile is woken in this same change. */
async function sleepOnMail(change: Change, rows: readonly Head[]): Promise<void> {
  const waits = rows.flatMap(({ id, awaits = [] }) => awaits.map(({ box, count }) => ({ id, box, count })));
  if (waits.length === 0) return;
  const mailboxes = await change.open(Mailboxes).load(waits.map(({ id, box }) => mailboxId(id, box)));
  for (const [index, mailbox] of mailboxes.entries())
    Object.assign(mailbox, { wanted: waits[index]?.count, isChanged: true });
}

/** Returns how many of the rows were still owned. */
async function plan(
  change: Change,
  heads: readonly (Head | undefined)[],
  endings: readonly Ending[],
): Promise<number> {
  const owned = endings.flatMap((ending, index) => {
    const head = heads[index];
    return head && isOwned(head, ending.row) ? [[head, ending] as const] : [];
  });
  const complete = await readDefaults(
    change,
    owned.flatMap(([, { outcome }]) => outcome.followUp ?? []),
  );
  for (const [head, ending] of owned) end(change, head, ending, complete);
  await sleepOnMail(
    change,
    owned.flatMap(([head, { outcome }]) => (outcome.awaits ? head : [])),
  );
  discardLater(
    change,
    owned.flatMap(([head, { outcome }]) => (outcome.discard ? head : [])),
  );
  await addLogPages(
    change,
    endings.flatMap(({ page }) => page ?? []),
  );
  return owned.length;
}

/** Stores outcomes. Safe to send twice: a row that its claim no longer owns is left alone. */
export async function finish(db: Database, endings: readonly Ending[]): Promise<void> {
  await asClaimant(
    db,
    endings.map(({ row }) => row),
    (change, heads) => plan(change, heads, endings),
  );
}

/**
 * Stores one outcome and runs a handler's own queries with it: all or nothing. Does neither, and returns false, if
 * the claim no longer owns the row.
 */
export async function finishWith(
  db: Database,
  ending: Ending,
  queries: readonly BoundQuery[],
): Promise<boolean> {
  // On a copy: in the handler's transaction nothing is stored until that commits.
  return (
    (
      await asClaimant(db, [{ ...ending.row }], (change, heads) => plan(change, heads, [ending]), {
        queries,
      })
    ).value > 0
  );
}
