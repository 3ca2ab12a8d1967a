import { formatDuration } from "../config/time-units.ts";
import type { Database } from "../db/database.ts";
import { readDefinitions } from "../queue/cluster/definitions.ts";
import { idText } from "../queue/ids.ts";
import { type FullLimit, findFullLimit } from "../queue/limits/full-limits.ts";
import { readPauses } from "../queue/limits/pause.ts";
import { messageBox } from "../queue/mail/mailboxes.ts";
import { readStates } from "../queue/read/read.ts";
import type { CommandRow } from "../queue/row.ts";
import { readClock } from "../queue/time.ts";
import { hasWait } from "../queue/waiting/dependencies.ts";
import { isFinished, type WaitReason } from "../registry/command-result.ts";
import { commandKey, fullName } from "../registry/registry.ts";
import { nearestName } from "./nearest-name.ts";
import { isPaused } from "./overview.ts";
import { listWorkers, serversOf } from "./workers.ts";

/** Why a command has not started. `queued` means that nothing holds it back but its turn. */
export interface Waiting {
  reason: WaitReason | "paused" | "unserved" | "limited" | "queued";
  /** The reason as a sentence. */
  message: string;
  /** When it is due, if that is still to come. */
  until?: Date;
  /** For `unserved`: the served command whose name is most like this one's. */
  nearest?: string;
}

/** For a row that sleeps until a child answers or a message comes. `left` is how long it waits at most. */
function mailWait({ wait_reason, awaits = [] }: CommandRow, until?: Date, left?: string): Waiting {
  const limit = left ? `, for at most another ${left}` : "";
  if (wait_reason === "child")
    return { reason: "child", until, message: `Waiting for what it called to end${limit}.` };
  const prefix = messageBox("");
  const names = awaits.flatMap(({ box }) =>
    box.startsWith(prefix) ? JSON.stringify(box.slice(prefix.length)) : [],
  );
  return { reason: "message", until, message: `Waiting for the message ${names.join(" or ")}${limit}.` };
}

/** What a row alone says of its wait, at the database's time `now`. */
function ownWait(row: CommandRow, now: number): Waiting | undefined {
  const { wait_reason: reason, run_at: until, failures = 0, awaits, order } = row;
  if (order?.held)
    return {
      reason: "ordered",
      message: `Behind an earlier command with the key ${JSON.stringify(order.file[3])}.`,
    };
  if (awaits && !until) return mailWait(row);
  if (!(until instanceof Date) || until.getTime() <= now) return undefined;
  const left = formatDuration(Math.ceil(until.getTime() - now));
  if (awaits) return mailWait(row, until, left);
  if (reason === "backoff")
    return { reason, until, message: `Backing off: attempt ${failures + 1} is due in ${left}.` };
  if (reason === "snoozed") return { reason, until, message: `Asleep: it wakes in ${left}.` };
  return { reason: "delayed", until, message: `Not due for another ${left}.` };
}

/** A row that its parents have released keeps its `wait_reason` until it runs. Its wait is what goes. */
async function blockedBy(db: Database, { id, parents = [] }: CommandRow): Promise<Waiting | undefined> {
  const [first, ...others] = (await readStates(db, parents)).filter(
    (state) => state && !isFinished(state.status),
  );
  if (!first && !(await hasWait(db, id))) return undefined;
  const more = others.length > 0 ? ` and ${others.length} more` : "";
  const message = first
    ? `Blocked by its parent ${idText(first.id)} (${first.status ?? "new"})${more}.`
    : "Blocked: its parents have ended, and no worker has released it yet.";
  return { reason: "blocked", message };
}

function describeLimit({ kind, limit, period = 0, shared, pausedUntil }: FullLimit): string {
  if (pausedUntil)
    return `A handler has paused ${shared ? `the shared limit ${shared}` : "its rate limit"} until ${pausedUntil.toISOString()}.`;
  const size = kind === "rate" ? `${limit} per ${formatDuration(period)}` : `${limit} at once`;
  if (shared) return `At the shared limit ${shared}, of ${size}.`;
  if (kind === "rate") return `At its rate limit of ${size}.`;
  return kind === "tenant" ? `At its tenant's limit of ${size}.` : `At its concurrency limit of ${limit}.`;
}

/** Why a row waits; nothing if it does not. */
export async function explainWait(db: Database, row: CommandRow): Promise<Waiting | undefined> {
  if ((row.status ?? "new") !== "new") return undefined;
  const blocked = row.wait_reason === "blocked" && (await blockedBy(db, row));
  if (blocked) return blocked;
  const [now, pauses, workers, definitions] = await Promise.all([
    readClock(db),
    readPauses(db),
    listWorkers(db),
    readDefinitions(db),
  ]);
  const own = ownWait(row, now / 1000);
  if (own) return own;
  if (isPaused(pauses, row)) {
    const target = pauses.some(({ app, name }) => app === row.app && name === undefined)
      ? row.app
      : fullName(row);
    return { reason: "paused", message: `Paused, along with all of ${target}.` };
  }

  const definition = definitions.find((known) => commandKey(known) === commandKey(row));
  const servers = serversOf(workers, row);
  if (servers.length === 0) {
    const nearest = definition ? undefined : nearestName(row, definitions);
    const hint = nearest ? `The nearest known name is ${nearest}.` : "Start one that does.";
    return { reason: "unserved", nearest, message: `No live worker knows ${fullName(row)}. ${hint}` };
  }
  const full = await findFullLimit(db, row, definition);
  if (full) return { reason: "limited", message: describeLimit(full) };
  const busy = servers.every(({ running, maxTasks }) => running >= maxTasks);
  return {
    reason: "queued",
    message: busy ? "Ready, but every worker that knows it is busy." : "Ready, and waiting its turn.",
  };
}
