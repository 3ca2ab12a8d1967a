import type { RecordId } from "surrealdb";
import type { Database } from "../../db/database.ts";
import type { Change } from "../change/change.ts";
import { AT_COMMIT, COMMIT_TIME } from "../change/computed.ts";
import { transact } from "../change/transact.ts";
import { groupBy } from "../groups.ts";
import { idText } from "../ids.ts";
import { pauseIdsOf } from "../limits/pause.ts";
import { type Refusal, type Toll, TollBooth } from "../limits/tolls.ts";
import type { ClaimedRow, CommandRow } from "../row.ts";
import {
  isGood,
  type Place,
  placesOn,
  shorten,
  type Ticket,
  type TicketSummary,
} from "../waiting/tickets.ts";
import { isOvertaken, type Stamp } from "./fence.ts";

/** The first `count` commands of a ticket. */
export interface Pick {
  ticket: TicketSummary;
  count: number;
  /** They are expected to end before anyone could see them run, so their rows need not be marked `running` now. */
  areQuick?: boolean;
  toll?: Toll;
  /** Picks that have the same are taken whole or not at all, so that a lost race leaves no short batch. */
  whole?: object;
}

/** What came of one pick. */
export interface Take {
  rows: ClaimedRow[];
  /** What the claim left of its ticket; absent if the ticket had gone. */
  left: Ticket | undefined;
  /** The rates that kept it from taking more. */
  refusals?: Refusal[];
}

/** A record of `command_claim`. One that only stamps a request has neither list. */
export interface ClaimRecord {
  id: RecordId;
  sequence: number;
  claim: string;
  ids?: CommandRow["id"][];
  /** The revision whose place it took, for each of `ids`. */
  revs?: number[];
}

async function wholeTickets(change: Change, picks: readonly Pick[]): Promise<(Ticket | undefined)[]> {
  const isKnown = ({ ticket }: Pick): boolean => change.isHopeful && ticket.ids !== undefined;
  const read = await change.read<Ticket>(
    picks.filter((pick) => !isKnown(pick)).map(({ ticket }) => ticket.id),
  );
  return picks.map((pick) => (isKnown(pick) ? (pick.ticket as Ticket) : read.shift()));
}

/** Marks the rows of these places `running`, and returns the places that are still good. */
async function mark(change: Change, places: readonly Place[], claim: string): Promise<Place[]> {
  const rows = change.isHopeful
    ? places.map(({ id, rev, line: [app, name, tenant] }) =>
        change.assume({ id, app, name, tenant, rev: rev || undefined, status: "new" }),
      )
    : await change.rows(places.map(({ id }) => id));
  return places.filter((place, index) => {
    const row = rows[index];
    if (!isGood(row, place)) return false;
    // Another client has put it off, or the clock has gone back.
    const isEarly = row.run_at instanceof Date && row.run_at.getTime() * 1000 > change.now;
    change.move(row, isEarly ? {} : { status: "running", claim, started: AT_COMMIT, updated: AT_COMMIT });
    return !isEarly;
  });
}

/**
 * Moves places from their tickets to the stamp's record, and reads their rows. Through that record they can be handed
 * back if the worker dies, or if this reply is lost.
 */
export async function claim(
  db: Database,
  worker: RecordId,
  stamp: Stamp,
  picks: readonly Pick[],
): Promise<Take[]> {
  const token = `${worker.id}.${stamp.sequence}`;
  const pauses = groupBy(picks, ({ ticket: { id } }) => `${id.id[0]}\0${id.id[1]}`).flatMap(([{ ticket }]) =>
    pauseIdsOf({ app: ticket.id.id[0], name: ticket.id.id[1] }),
  );
  const { value, at, sentAt, read } = await transact(db, async (change) => {
    const { writes } = change;
    const tickets = await wholeTickets(change, picks);
    const isShort = ({ count }: Pick, index: number): boolean => (tickets[index]?.size ?? 0) < count;
    const broken = new Set(picks.filter(isShort).flatMap(({ whole }) => whole ?? []));
    const lists = picks.map(({ count, toll, whole }, index) => {
      const ticket = whole && broken.has(whole) ? undefined : tickets[index];
      return { toll, places: ticket ? placesOn(ticket, count) : [] };
    });
    const booth = picks.some(({ toll }) => toll) ? new TollBooth(change, String(worker.id)) : undefined;
    const counts = await booth?.pass(lists);
    const taken = picks.map(({ areQuick, toll }, index) => {
      const ticket = tickets[index];
      const places: Place[] = lists[index]?.places.slice(0, counts?.[index]) ?? [];
      return {
        places,
        left: ticket && shorten(writes, ticket, places.length),
        // Marking a row is what shows that its toll was not paid for nothing.
        isMarked: !areQuick || Boolean(ticket?.firm ?? toll),
        refusals: toll && booth?.refusals.get(toll),
        paid: booth?.paid,
      };
    });
    if (writes.isEmpty) return taken;
    const marked = new Set(
      await mark(
        change,
        taken.flatMap(({ places, isMarked }) => (isMarked ? places : [])),
        token,
      ),
    );
    for (const take of taken)
      if (take.isMarked) take.places = take.places.filter((place) => marked.has(place));

    const held = taken.flatMap(({ places }) => places);
    const [ids, revs] = [held.map(({ id }) => id), held.map(({ rev }) => rev)];
    writes.refuseIf(`!${writes.bind(worker)}.beat_at`, "dead");
    writes.refuseIf(`${writes.bind(pauses)}[WHERE since]`, "paused");
    writes.refuseIf(isOvertaken(writes.bind(stamp)), "overtaken");
    if (marked.size > 0 && change.isHopeful)
      writes.refuseIf(
        `${writes.bind([...marked].map(({ id }) => id))}[WHERE run_at.is_datetime() AND run_at > ${COMMIT_TIME}]`,
        "stale",
      );
    writes.read(`(SELECT * OMIT self, updated FROM ${writes.bind(ids)})`, marked.size > 0);
    writes.put({ ...stamp, claim: token, ids, revs } satisfies ClaimRecord);
    return taken;
  });

  const rows = new Map(((read ?? []) as CommandRow[]).map((row) => [idText(row.id), row]));
  return value.map(({ places, left, isMarked, refusals, paid }) => ({
    left,
    refusals,
    rows: places.flatMap((place) => {
      const row = rows.get(idText(place.id));
      if (!isGood(row, place)) return [];
      const claimed = row as ClaimedRow;
      claimed.claim = token;
      claimed.claimedRev = place.rev;
      claimed.started = at as Date;
      claimed.attempt = (row.failures ?? 0) + 1;
      if (row.has_parts) claimed.hadRunData = true;
      if (paid) Object.assign(claimed, paid.get(place), { chargedAt: sentAt });
      return isMarked ? Object.assign(claimed, { status: "running", rev: place.rev + 1 }) : claimed;
    }),
  }));
}
