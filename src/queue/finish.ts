import type { BoundQuery } from "surrealdb";
import type { Database } from "../db/database.ts";
import type { AttemptError, CommandStatus } from "../registry/command-result.ts";
import { createFrom, type Draft } from "./draft.ts";
import { type Held, isRefusal, ownedBy, refuse } from "./fence.ts";
import { groupBy } from "./groups.ts";
import type { CommandRow } from "./row.ts";
import { NOW, toDuration } from "./time.ts";

/** How one run of a command ended. */
export interface Outcome extends Held {
  app: string;
  name: string;
  tenant: string;
  /** `new` puts it back in the queue. */
  status: Exclude<CommandStatus, "running">;
  result?: unknown;
  /** Why it failed or was canceled. */
  message?: string;
  error?: Omit<AttemptError, "at">;
  /** For `new`: why it waits, and for how many milliseconds. No reason means that it was only handed back. */
  waitReason?: CommandRow["wait_reason"];
  delay?: number;
  progress?: unknown;
  followUp?: Draft;
  /** Delete the row instead of storing the success. */
  remove?: boolean;
  /** A success that concerns no other record, and can take the batched path. */
  plain?: boolean;
  /** It went in with the handler's own writes. */
  stored?: boolean;
  /** The handler's time, in milliseconds. */
  duration: number;
  bytes: number;
}

const BATCHED = `{
  LET $command_batch = true;
  LET $now = ${NOW};
  FOR $done IN $kept {
    IF !(UPDATE $done.id SET status = 'completed', result = $done.result, error_message = '', updated = $now
      WHERE ${ownedBy("$done")} RETURN VALUE true) { ${refuse("stale")} };
  };
  FOR $done IN $removed {
    IF array::len(DELETE $done.ids WHERE ${ownedBy("$done")} RETURN VALUE true) != array::len($done.ids) { ${refuse("stale")} };
  };
  CREATE command_event:['completed', time::micros($now), $batch] SET kind = 'completed', groups = $groups RETURN NONE;
}`;

const REMOVE_COMPLETED =
  "FOR $done IN $removed { DELETE $done.id WHERE claim = $done.claim AND status = 'completed' }";

function oneByOne(whenStale: string): string {
  return `{
    LET $now = ${NOW};
    FOR $outcome IN $outcomes {
      LET $stored = UPDATE $outcome.id SET status = $outcome.status, updated = $now, result = $outcome.result,
        error_message = $outcome.message ?? error_message, attempts -= $outcome.refund,
        errors = IF $outcome.error {
          array::slice(array::append(errors ?? [], { attempt: $outcome.error.attempt, name: $outcome.error.name,
            message: $outcome.error.message, stack: $outcome.error.stack, at: $now }), -100)
        } ELSE { errors },
        progress = $outcome.progress ?? progress, wait_reason = $outcome.waitReason,
        run_at = IF $outcome.delay != NONE { $now + $outcome.delay } ELSE { run_at },
        dependants = IF $outcome.followUp { array::append(dependants ?? [], $outcome.followUp.id) } ELSE { dependants },
        crashes = IF $outcome.untouched { crashes }, crashed = IF $outcome.untouched { crashed }, fail_on_crash = NONE
        WHERE ${ownedBy("$outcome")} RETURN VALUE true;
      IF !$stored { ${whenStale} } ELSE IF $outcome.followUp { ${createFrom("$outcome.followUp")} };
    };
  }`;
}

function forDatabase(outcome: Outcome) {
  const waits = outcome.status === "new";
  return {
    ...outcome,
    message: outcome.status === "completed" ? "" : outcome.message,
    delay: toDuration(outcome.delay),
    refund: (waits && !outcome.error) || outcome.status === "canceled" ? 1 : 0,
    untouched: waits && !outcome.waitReason,
  };
}

async function finishBatched(db: Database, outcomes: readonly Outcome[]): Promise<void> {
  const groups = groupBy(
    outcomes,
    ({ app, name, tenant, remove }) => `${app}\0${name}\0${tenant}\0${remove}`,
  ).map((members) => {
    const [{ app, name, tenant, remove }] = members;
    const [ids, durations] = [members.map(({ id }) => id), members.map(({ duration }) => duration)];
    return { app, name, tenant, ids, durations, was: "running", removed: remove || undefined };
  });
  await db.query(BATCHED, {
    kept: outcomes.filter(({ remove }) => !remove).map(({ id, claim, result }) => ({ id, claim, result })),
    removed: groupBy(
      outcomes.filter(({ remove }) => remove),
      ({ claim }) => claim,
    ).map((members) => ({
      claim: members[0].claim,
      ids: members.map(({ id }) => id),
    })),
    groups,
    batch: String(outcomes[0]?.id.id),
  });
}

/**
 * Stores outcomes. Safe to send twice: a row that its claim no longer owns is left alone.
 */
export async function finish(db: Database, outcomes: readonly Outcome[]): Promise<void> {
  const plain = outcomes.filter((outcome) => outcome.plain);
  let rest = outcomes.filter((outcome) => !outcome.plain);
  try {
    if (plain.length > 0) await finishBatched(db, plain);
  } catch (error) {
    // The batch's journal entry lists every member, so one stale member sends all down the careful path.
    if (!isRefusal(error, "stale")) throw error;
    rest = [...outcomes];
  }
  if (rest.length > 0) await db.query(oneByOne("NONE"), { outcomes: rest.map(forDatabase) });
  // In a transaction of its own: on 3.0 the event would not learn which row it was.
  const removed = rest.filter(({ remove }) => remove).map(({ id, claim }) => ({ id, claim }));
  if (removed.length > 0) await db.query(REMOVE_COMPLETED, { removed });
}

/**
 * Stores one outcome and runs a handler's own queries with it: all or nothing. On a bare connection pass
 * `wrap`, to make them one transaction. Refused as stale when the claim no longer owns the row.
 */
export async function finishWith(
  db: Database,
  outcome: Outcome,
  queries: readonly BoundQuery[],
  wrap: boolean,
): Promise<void> {
  const text = [oneByOne(refuse("stale")), ...queries.map(({ query }) => query.replace(/;\s*$/, ""))].join(
    "\n;\n",
  );
  const variables = Object.assign({}, ...queries.map(({ bindings }) => bindings), {
    outcomes: [forDatabase(outcome)],
  });
  await db.query(wrap ? `BEGIN; ${text}\n; COMMIT` : text, variables);
}
