import { Value } from "surrealdb";
import { buildDraft } from "../../client/submit/drafts.ts";
import { messageOf } from "../../errors.ts";
import { EXPIRED } from "../../queue/lifecycle/cancel.ts";
import type { Draft } from "../../queue/lifecycle/draft.ts";
import type { Outcome } from "../../queue/lifecycle/outcome.ts";
import { messageBox } from "../../queue/mail/mailboxes.ts";
import type { ClaimedRow } from "../../queue/row.ts";
import { inheritTags } from "../../queue/tags/tag.ts";
import { type Storable, toStorable } from "../../queue/values/storable.ts";
import { isPermanent } from "../../registry/errors/permanent-error.ts";
import { isRetryAfter } from "../../registry/errors/retry-after.ts";
import { retryDelay } from "../../registry/options/retry.ts";
import { reportError } from "./error-report.ts";
import type { Pause, Run } from "./run.ts";

function outcomeOf(row: ClaimedRow, status: Outcome["status"], run?: Run): Outcome {
  const { id, app, name, tenant = "" } = row;
  return {
    id,
    app,
    name,
    tenant,
    status,
    progress: run?.progress,
    duration: run?.elapsed ?? 0,
    bytes: 200,
  };
}

/** The row's own choice wins; the definition's serves submitters that do not know it. */
function followUpOf(
  { row, command }: Run,
  status: "completed" | "failed",
  maxBytes: number,
): Draft | undefined {
  const { onSuccess, onFailure } = command.definition.settings;
  const next = status === "completed" ? (row.on_success ?? onSuccess) : (row.on_failure ?? onFailure);
  if (!next) return undefined;
  const draft = buildDraft(
    next,
    next.args ?? {},
    { tenant: row.tenant, context: row.context ?? undefined },
    maxBytes,
  );
  inheritTags(draft, row.tags);
  return { ...draft, parents: [row.id], run_on_parent_failure: true, user: row.user, trace: row.trace };
}

export function handedBack(row: ClaimedRow): Outcome {
  return outcomeOf(row, "new");
}

export function expired(row: ClaimedRow): Outcome {
  return { ...outcomeOf(row, "canceled"), message: EXPIRED };
}

export function asleep(run: Run, { delay, awaits, isPause }: Pause): Outcome {
  const forMessage = awaits?.some(({ box }) => box.startsWith(messageBox("")));
  const waitReason = forMessage ? "message" : awaits ? "child" : "snoozed";
  return { ...outcomeOf(run.row, "new", run), waitReason, delay, awaits, isPause };
}

function isStoredWhole(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  return !(
    value instanceof Date ||
    value instanceof Uint8Array ||
    value instanceof Set ||
    value instanceof Value
  );
}

/** A handler's return value in the form in which it is stored. */
export function storedResult(returned: unknown, maxBytes: number): Storable {
  const { value, bytes } = toStorable(returned, "result", maxBytes);
  return { value: isStoredWhole(value) ? value : value === undefined ? {} : { output: value }, bytes };
}

/** Throws `ValidationError` for a result that cannot be stored. */
export function success(run: Run, returned: unknown, maxBytes: number): Outcome {
  const { row, command } = run;
  const outcome = outcomeOf(row, "completed", run);
  const followUp = followUpOf(run, "completed", maxBytes);
  const isNeeded = Boolean(followUp ?? row.dependants);
  const isKept = command.definition.settings.keep !== "none";
  if (!isKept && !isNeeded) outcome.remove = true;
  if (outcome.remove && !row.callers) {
    // A caller may have come by its unique key since the claim. Otherwise a result that cannot be stored is no fault.
    if (row.unique) outcome.result = attempt(() => storedResult(returned, maxBytes).value);
  } else {
    outcome.discard = !isKept && isNeeded;
    const { value, bytes } = storedResult(returned, maxBytes);
    outcome.result = value;
    outcome.bytes += bytes;
  }
  outcome.followUp = followUp;
  return outcome;
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** When to try again, if at all. A `retryOn`, `stopOn` or `wait` that throws has not said yes, and that is noted. */
function retryAfter(run: Run, error: Error): { delay?: number; note?: string } {
  try {
    return isPermanent(error) ? {} : { delay: retryDelay(run.command.retry, run.row.attempt, error) };
  } catch (fault) {
    return { note: ` (It was not retried, since its retry policy threw: ${messageOf(fault)})` };
  }
}

/** The outcome of a failed attempt: a later one, or the end. */
export function failure(run: Run, thrown: unknown, maxBytes: number): Outcome {
  const { name, message, stack } = reportError(thrown);
  if (isRetryAfter(thrown))
    return { ...outcomeOf(run.row, "new", run), message, waitReason: "backoff", delay: thrown.delay };

  const { delay, note = "" } = retryAfter(run, thrown instanceof Error ? thrown : new Error(message));
  const details = { message: message + note, error: { attempt: run.row.attempt, name, message, stack } };
  if (delay !== undefined)
    return { ...outcomeOf(run.row, "new", run), ...details, waitReason: "backoff", delay };
  const outcome = { ...outcomeOf(run.row, "failed", run), ...details };
  try {
    return { ...outcome, followUp: followUpOf(run, "failed", maxBytes) };
  } catch (error) {
    return { ...outcome, message: `${message} (Its onFailure was not submitted: ${messageOf(error)}.)` };
  }
}
