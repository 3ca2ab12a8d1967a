import { splitRoute } from "../../queue/cluster/version-route.ts";
import { versionOf } from "../../queue/cluster/versions.ts";
import type { TicketId, TicketKey, TicketSummary } from "../../queue/waiting/tickets.ts";
import { commandKey } from "../../registry/registry.ts";
import type { Served } from "./served.ts";

/** The tickets of one command, tenant and limit key. */
export interface Lane {
  readonly name: string;
  readonly prefix: [app: string, name: string, tenant: string, route: string];
  readonly command: Served;
  readonly tenant: Tenant;
  readonly cards: Map<string, Card>;
  /** Until when other workers count as racing for its next ticket. */
  crowdedUntil?: number;
}

/** A ticket; or, with no `ticket`, the point after which its lane has not been read. */
export interface Card {
  readonly lane: Lane;
  readonly key: TicketKey;
  readonly ticket: TicketId | undefined;
  size: number;
  itemBytes: number;
  /** What is known of its ticket, which a claim then need not read. */
  summary: TicketSummary | undefined;
  /** Until when it counts as one that another worker is claiming from. */
  contestedUntil?: number;
  /** This worker has claimed from it. */
  begun?: boolean;
  /** The sweep during which it was last known to be right. */
  sweep: number;
}

export interface Tenant {
  readonly name: string;
  /** In the order in which they should run. */
  readonly cards: Card[];
  /** How many more commands it may start before its turn ends. */
  credit: number;
}

const FRONTIER = "";
export const KEEP_AWAY = 500;
const CROWDED_FOR = 2000;

/** Notes that another worker is claiming from a ticket, so that this one prefers the next for a while. */
function contest(card: Card): void {
  card.contestedUntil = performance.now() + KEEP_AWAY;
}

/** Notes that a claim on these tickets conflicted. Those that this worker had not begun are the likelier cause. */
export function noteConflict(cards: readonly Card[]): void {
  const fresh = cards.filter(({ begun }) => !begun);
  for (const card of fresh.length > 0 ? fresh : cards) {
    contest(card);
    card.lane.crowdedUntil = performance.now() + CROWDED_FOR;
  }
}

function precedes({ key: a, ticket }: Card, { key: b, ticket: other }: Card): boolean {
  if (a[4] !== b[4]) return a[4] < b[4];
  if (a[5] !== b[5]) return a[5] < b[5];
  return a[6] !== b[6] ? a[6] < b[6] : Boolean(ticket) && !other;
}

/** The first position whose card does not precede `card`. */
function positionFor(cards: readonly Card[], card: Card): number {
  let [low, high] = [0, cards.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (precedes(cards[middle] as Card, card)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A lane's cards, in the order in which they should run. */
export function cardsOf(lane: Lane): Card[] {
  return [...lane.cards.values()].sort((a, b) => (precedes(a, b) ? -1 : 1));
}

/** A lane's frontier, if fewer than `count` commands are known to lie before it. */
export function frontierWithin(lane: Lane, count: number): Card | undefined {
  const frontier = lane.cards.get(FRONTIER);
  let known = 0;
  for (const card of frontier ? lane.cards.values() : []) if (card.ticket) known += card.size;
  return known < count ? frontier : undefined;
}

export function laneName(key: TicketKey): string {
  return `${key[0]}\0${key[1]}\0${key[2]}\0${key[3]}`;
}

function cardName(key: TicketKey): string {
  return `${key[4]}\0${key[5]}\0${key[6]}`;
}

/**
 * What this worker believes of the front of the queue. It may be out of date in either direction:
 * a claim finds out what has gone, and the next sweep what is missing.
 */
export class Board {
  /** In the order of their turns. */
  readonly tenants = new Map<string, Tenant>();
  /** Lanes whose commands have a limit key that nobody has worked out yet. */
  readonly unrouted = new Set<Lane>();
  readonly #lanes = new Map<string, Lane>();
  readonly #commands: ReadonlyMap<string, Served>;
  #sweep = 0;
  #clockOffset = 0;

  constructor(commands: ReadonlyMap<string, Served>) {
    this.#commands = commands;
  }

  /** The database's time in microseconds, counted on from the last read. */
  get now(): number {
    return performance.now() * 1000 + this.#clockOffset;
  }

  set now(micros: number) {
    this.#clockOffset = micros - performance.now() * 1000;
  }

  /** Notes a ticket's size; 0 removes it. Returns whether it is work for this worker. */
  see(summary: TicketSummary): boolean {
    const { id, size } = summary;
    const known = this.#lanes.get(laneName(id.id))?.cards.get(cardName(id.id));
    if (size === 0) {
      if (known) this.remove(known);
      return false;
    }
    if (!known) return this.#add(id.id, summary);
    known.sweep = this.#sweep;
    // Tickets only shrink, so a larger size is old news.
    if (size >= known.size) return true;
    contest(known);
    const { ids = known.summary?.ids?.slice(-size), revs = known.summary?.revs?.slice(-size) } = summary;
    Object.assign(known, { size, summary: { ...summary, ids, revs } });
    return true;
  }

  /** Notes what this worker's own claim left on a ticket. */
  took(card: Card, left: TicketSummary): void {
    if (left.size === 0) this.remove(card);
    else
      Object.assign(card, {
        size: left.size,
        summary: left,
        contestedUntil: undefined,
        begun: true,
        sweep: this.#sweep,
      });
  }

  /** Up to `most` of a command's routed lanes, those read first. */
  lanesOf(command: Served, most: number, matches: (lane: Lane) => boolean): Lane[] {
    const found: Lane[] = [];
    for (const lane of this.#lanes.values())
      if (lane.command === command && !this.unrouted.has(lane) && matches(lane) && found.push(lane) === most)
        break;
    return found;
  }

  /** Says whether the lane of `key` may hold unread tickets after it, and about how large they are. */
  setFrontier(key: TicketKey, more: boolean, size = 1): void {
    const old = this.#lanes.get(laneName(key))?.cards.get(FRONTIER);
    // The new one goes in first, or the tenant could be left empty and lose its turn.
    if (more) this.#add(key, { size });
    if (old) this.remove(old);
  }

  /** Forgets a ticket that another worker took, and those behind it, which have probably gone too. */
  miss(card: Card): void {
    const behind = [...card.lane.cards.values()].filter((other) => precedes(card, other));
    if (behind.length > 0) this.setFrontier(card.key, true, Math.max(...behind.map(({ size }) => size)));
    for (const other of [card, ...behind]) this.remove(other);
  }

  has(card: Card): boolean {
    return card.lane.cards.get(card.ticket ? cardName(card.key) : FRONTIER) === card;
  }

  remove(card: Card): void {
    const {
      lane,
      lane: { tenant },
    } = card;
    const position = tenant.cards.indexOf(card, positionFor(tenant.cards, card));
    if (position === -1) return;
    tenant.cards.splice(position, 1);
    if (tenant.cards.length === 0) this.tenants.delete(tenant.name);
    if (this.has(card)) lane.cards.delete(card.ticket ? cardName(card.key) : FRONTIER);
    if (lane.cards.size > 0) return;
    this.#lanes.delete(lane.name);
    this.unrouted.delete(lane);
  }

  /** Sends a tenant to the back of the line. */
  endTurn(tenant: Tenant): void {
    tenant.credit = 0;
    this.tenants.delete(tenant.name);
    this.tenants.set(tenant.name, tenant);
  }

  beginSweep(): void {
    this.#sweep++;
  }

  /** Forgets whatever the sweep did not confirm, which also keeps the board small. */
  endSweep(): void {
    for (const { cards } of this.tenants.values()) {
      for (const card of cards.filter(({ sweep }) => sweep < this.#sweep).reverse()) this.remove(card);
    }
  }

  #add(key: TicketKey, summary: Partial<TicketSummary> & { size: number }): boolean {
    const { id: ticket, size, item_bytes: itemBytes = 0 } = summary;
    const lane = this.#lanes.get(laneName(key)) ?? this.#openLane(key);
    if (!lane) return false;
    const card = {
      lane,
      key,
      ticket,
      size,
      itemBytes,
      summary: ticket && (summary as TicketSummary),
      sweep: this.#sweep,
    };
    lane.cards.set(ticket ? cardName(key) : FRONTIER, card);
    lane.tenant.cards.splice(positionFor(lane.tenant.cards, card), 0, card);
    return true;
  }

  #openLane(key: TicketKey): Lane | undefined {
    const [app, name, tenantName, route] = key;
    const command = this.#commands.get(commandKey({ app, name }));
    if (!command) return undefined;
    const tenant = this.tenants.get(tenantName) ?? { name: tenantName, cards: [], credit: 0 };
    const lane: Lane = {
      name: laneName(key),
      prefix: [app, name, tenantName, route],
      command,
      tenant,
      cards: new Map(),
    };
    this.tenants.set(tenantName, tenant);
    this.#lanes.set(lane.name, lane);
    const { keys, leftTo } = splitRoute(route);
    if (command.keyed && keys === "" && (!leftTo || leftTo === versionOf(command.definition)))
      this.unrouted.add(lane);
    return lane;
  }
}
