import { RecordId } from "surrealdb";
import { type Change, type Head, isAsleep, statusOf } from "../change/change.ts";
import { AT_COMMIT, FromNow, type Time } from "../change/computed.ts";
import { joinRoute } from "../cluster/version-route.ts";
import type { CommandId } from "../ids.ts";
import type { Waits } from "./dependencies.ts";
import { issueTickets, type ReadyPlace } from "./tickets.ts";
import type { TimedPlace } from "./timers.ts";
import { holdUntil, setTimers } from "./timers.ts";

/** The places of commands that sleep until their mail comes. Their records are laid out as waits are. */
export const SLEEPERS = "command_asleep";

const sleeperId = (id: CommandId): RecordId => new RecordId(SLEEPERS, [id]);

/** Other clients' rows may have anything in a field. */
function timeIn(value: unknown): Time | undefined {
  return value instanceof FromNow || value instanceof Date ? value : undefined;
}

/** Expiry, debouncing and mail all go by whether a command has started, so the claim of such a row must mark it. */
export function isFirm({ unique, run_at, expires_at, awaits }: Head): boolean {
  return Boolean(expires_at ?? awaits ?? (unique && run_at));
}

function placeOf(row: Head): TimedPlace {
  const { id, rev = 0, app, name, tenant, priority, args_bytes } = row;
  return {
    id,
    rev,
    line: [
      app,
      name,
      String(tenant ?? ""),
      joinRoute(row.left_to, row.order?.route ?? ""),
      0 - (Math.trunc(Number(priority)) || 0),
    ],
    bytes: Number(args_bytes) || undefined,
    firm: isFirm(row),
    run_at: timeIn(row.run_at),
    created: timeIn(row.created),
  };
}

/**
 * Gives a place to each row that a change leaves `new`: in its wait while parents hold it back, among the sleepers
 * or in its key's file, on a timer until it is due, and otherwise on a ticket.
 * So workers only ever read work that could start.
 */
export function placeRows(change: Change, waits: Waits): void {
  const { writes, now } = change;
  const free: TimedPlace[] = [];
  const expiring: [Time, CommandId][] = [];
  for (const row of change.moved) {
    const sleeps = isAsleep(row) && statusOf(row) === "new" && !change.isRemoved(row);
    if (!sleeps && change.wasAsleep(row)) writes.delete(sleeperId(row.id));
    if (statusOf(row) !== "new" || !change.isRevised(row)) continue;
    // No worker can know such a command.
    if (typeof row.app !== "string" || typeof row.name !== "string") continue;
    const place = placeOf(row);
    if (sleeps) writes.put({ id: sleeperId(row.id), place: { rev: place.rev, line: place.line } });
    else if (!row.order?.held && !waits.hold(row, place)) free.push(place);
    const expiry = timeIn(row.expires_at);
    if (expiry) expiring.push([expiry, row.id]);
  }

  const ready: ReadyPlace[] = [];
  const later: [Time, ReadyPlace][] = [];
  for (const place of [...waits.write(), ...free]) {
    const { run_at: due, created = AT_COMMIT } = place;
    const from = due ?? created;
    const isEarly = due instanceof FromNow ? due.ms > 0 : due !== undefined && due.getTime() * 1000 > now;
    const since = isEarly || from instanceof FromNow ? AT_COMMIT : from.getTime() * 1000;
    if (isEarly) later.push([from, Object.assign(place, { since })]);
    else ready.push(Object.assign(place, { since }));
  }
  issueTickets(writes, ready);
  holdUntil(writes, later);
  setTimers(writes, expiring, (review) => ({ review }));
}
