import type { Database } from "../../db/database.ts";
import type { Change } from "../change/change.ts";
import { transact } from "../change/transact.ts";
import { passOn } from "../cluster/pass-on.ts";
import { joinRoute } from "../cluster/version-route.ts";
import { idText } from "../ids.ts";
import { endOf, type Key } from "../ranges.ts";
import type { CommandRow } from "../row.ts";
import { type FileKey, Files } from "./order.ts";
import {
  isGood,
  issueTickets,
  type Line,
  type ReadyPlace,
  scanTickets,
  type Ticket,
  type TicketId,
  type TicketSummary,
  takeFrom,
} from "./tickets.ts";

/** The rows on these tickets. A ticket that has gone has none. */
export async function readTicketRows(db: Database, tickets: readonly TicketId[]): Promise<CommandRow[][]> {
  const [rows] = await db.query<[CommandRow[][]]>(
    "RETURN $tickets.map(|$ticket| (SELECT * FROM ($ticket.ids ?? [])))",
    { tickets },
  );
  return rows;
}

/** A limit key, worked out from one revision of a row. */
export interface Routed {
  row: CommandRow;
  route: string;
  /** Its key, if that key's commands run in order. */
  orderedBy?: string;
  /** The version of the definition that could make no key of it. */
  refusedBy?: string;
}

/** The oldest tickets of a lane, whatever their priorities, such that none that is left out is older. */
export async function readOldestTickets(db: Database, lane: Key, limit: number): Promise<TicketSummary[]> {
  const all: TicketSummary[] = [];
  let known = Number.POSITIVE_INFINITY;
  for (let after = lane; ; ) {
    const [page = []] = (await scanTickets(db, [{ after, before: endOf(lane), limit }])).pages;
    all.push(...page);
    const last = page[limit - 1]?.id.id;
    if (!last) break;
    known = Math.min(known, last[5]);
    after = endOf(last.slice(0, 5));
  }
  return all.filter(({ id }) => id.id[5] <= known);
}

/** Moves the commands of ordered keys into their keys' files, and returns the places that they gave up for that. */
async function fileInOrder(
  change: Change,
  places: readonly ReadyPlace[],
  routed: readonly Routed[],
): Promise<Set<ReadyPlace>> {
  const ordered = new Map(
    routed.flatMap((one) =>
      one.orderedBy === undefined ? [] : [[`${idText(one.row.id)} ${one.row.rev ?? 0}`, one]],
    ),
  );
  if (ordered.size === 0) return new Set();
  // One commit has a ticket for each priority. Its commands' ids are in the order of their submits.
  const isMixed = places.some(({ line }) => line[4] !== places[0]?.line[4]);
  const byId = (a: ReadyPlace, b: ReadyPlace): number =>
    isMixed && idText(a.id) < idText(b.id) ? -1 : Number(isMixed);
  const inOrder = places.toSorted((a, b) => Number(a.since) - Number(b.since) || byId(a, b));
  const rows = await change.rows(inOrder.map(({ id }) => id));
  const newcomers = inOrder.flatMap((place, index) => {
    const [row, found] = [rows[index], ordered.get(`${idText(place.id)} ${place.rev}`)];
    if (!found || !isGood(row, place) || row.order) return [];
    const file: FileKey = [row.app, row.name, place.line[2], found.orderedBy as string];
    return { place, row, file, route: found.route };
  });
  await change.open(Files).join(newcomers);
  return new Set(newcomers.map(({ place }) => place));
}

/**
 * Replaces tickets with others that are filed by limit key, so that a key at its limit can be passed over
 * unread. Returns the new tickets, or nothing if another worker got to any of the old ones first.
 */
export async function reroute(
  db: Database,
  ids: readonly TicketId[],
  routed: readonly Routed[],
): Promise<TicketSummary[] | undefined> {
  const routes = new Map(
    routed.map(({ row, route }) => [`${idText(row.id)} ${row.rev ?? 0}`, joinRoute(row.left_to, route)]),
  );
  const { value } = await transact(db, async (change) => {
    const tickets = await change.read<Ticket>(ids);
    if (tickets.includes(undefined)) return undefined;
    const places = (tickets as Ticket[]).flatMap((ticket) => takeFrom(change.writes, ticket));
    const held = new Set(places.map(({ id, rev }) => `${idText(id)} ${rev}`));
    const misfits = routed.flatMap(({ row: { id, rev = 0 }, refusedBy: version }) =>
      version && held.has(`${idText(id)} ${rev}`) ? { id, claim: "", claimedRev: rev, version } : [],
    );
    await passOn(change, misfits);
    const filed = await fileInOrder(change, places, routed);
    const good = places.flatMap((place) => {
      if (filed.has(place)) return [];
      const route = routes.get(`${idText(place.id)} ${place.rev}`);
      return route === undefined ? [] : { ...place, line: place.line.with(3, route) as Line };
    });
    // Their times are known, and so their ids.
    return issueTickets(change.writes, good) as Ticket[];
  });
  return value;
}
