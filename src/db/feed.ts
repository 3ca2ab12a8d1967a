import type { Connection } from "./connection.ts";
import type { Link } from "./link.ts";

const FLOOD_WINDOW = 250;
const FLOOD_NOTIFICATIONS = 250;
const FLOOD_REST = 2000;

const POLL_WHILE_LIVE = 1000;
const LONGEST_POLL = 5000;
const POLL_WHILE_BLIND = 25;

/** Starts LIVE queries, whose handlers each call `count`, and returns the functions that stop them. */
export type Subscribe = (connection: Connection, count: () => void) => Promise<(() => void)[]>;

/**
 * LIVE queries that come back after a lost connection, and step aside in a flood: each one taxes every
 * write to its table, so past a thousand notifications a second, polling is cheaper for everyone.
 */
export class Feed {
  readonly #link: Link;
  readonly #subscribe: Subscribe;
  readonly #onLost: () => void;
  #watched: Connection | undefined;
  #stops: (() => void)[] | undefined;
  #restUntil = 0;
  #windowEnd = 0;
  #notifications = 0;

  constructor(link: Link, subscribe: Subscribe, onLost: () => void) {
    this.#link = link;
    this.#subscribe = subscribe;
    this.#onLost = onLost;
  }

  /** Subscribes if it should. Returns true if it did, and the caller must then read what it missed. */
  async ensure(): Promise<boolean> {
    if (this.#stops || performance.now() < this.#restUntil) return false;
    const connection = await this.#link.connection();
    this.#stops = await this.#subscribe(connection, () => this.#count());
    if (connection !== this.#watched) {
      this.#watched = connection;
      void connection.closed.then(() => this.#watched === connection && this.#lose());
    }
    return true;
  }

  /** How long to wait between polls that each take `cost` milliseconds. Longer once nothing has happened for `idle`. */
  pollDelay(cost: number, idle = 0): number {
    return this.#stops
      ? Math.max(POLL_WHILE_LIVE, Math.min(Math.max(cost * 20, idle), LONGEST_POLL))
      : Math.max(POLL_WHILE_BLIND, Math.min(cost * 12, LONGEST_POLL));
  }

  stop(): void {
    for (const stop of this.#stops ?? []) stop();
    this.#stops = undefined;
  }

  #lose(): void {
    if (!this.#stops) return;
    this.stop();
    this.#onLost();
  }

  #count(): void {
    const now = performance.now();
    if (now > this.#windowEnd) [this.#windowEnd, this.#notifications] = [now + FLOOD_WINDOW, 0];
    if (++this.#notifications <= FLOOD_NOTIFICATIONS) return;
    this.#restUntil = now + FLOOD_REST;
    this.#lose();
  }
}
