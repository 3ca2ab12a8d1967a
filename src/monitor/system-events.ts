import type { RecordId } from "surrealdb";
import type { Database } from "../db/database.ts";
import { from } from "../orm/builders.ts";
import { chunks } from "../queue/groups.ts";
import { idText } from "../queue/ids.ts";
import { pollDelay } from "./poll-delay.ts";
import { passesLevel, type SystemEvent, type TailFilter } from "./tail-event.ts";

interface Row {
  id: RecordId;
  app?: string;
  name?: string;
  tenant?: string;
  data?: unknown;
  created?: unknown;
  timestamp?: unknown;
}

/** How many rows with no time a look at the past shows. */
const MAX_UNDATED = 100;

const timeOf = ({ created, timestamp }: Row): Date | undefined =>
  [created, timestamp].find((value) => value instanceof Date);

/**
 * New rows of `system_event`. The table is the application's, its ids are random and its rows need no time, so
 * the only way to miss none is to compare its ids with those seen before. A large table is polled less often.
 */
export class SystemEvents {
  readonly #db: Database;
  readonly #filter: TailFilter;
  readonly #past: { since: Date; undated: boolean };
  #seen: Set<string> | undefined;
  #dueAt = 0;

  /** Of the rows that exist already, it gives those after `past.since`, and if asked some that have no time. */
  constructor(db: Database, filter: TailFilter, past: { since: Date; undated: boolean }) {
    this.#db = db;
    this.#filter = filter;
    this.#past = past;
  }

  async read(now: Date): Promise<SystemEvent[]> {
    const { app, name, tenant, commandId, statuses } = this.#filter;
    const started = performance.now();
    if (commandId !== undefined || statuses || !passesLevel(this.#filter, "info") || started < this.#dueAt)
      return [];
    const given = Object.entries({ app, name, tenant }).filter(([, value]) => value !== undefined);
    const table = from<Row>("system_event");
    const stubs = await (given.length > 0 ? table.where(Object.fromEntries(given)) : table)
      .select("id", "created", "timestamp")
      .all(this.#db);
    const cost = performance.now() - started;
    const rows: Row[] = [];
    for (const batch of chunks(this.#unseen(stubs), 500))
      rows.push(...(await from<Row>(batch.map(({ id }) => id)).all(this.#db)));
    const fallback = this.#seen ? now : this.#past.since;
    this.#seen = new Set(stubs.map(({ id }) => idText(id)));
    this.#dueAt = performance.now() + pollDelay(cost, 250);
    return rows
      .map(
        (row): SystemEvent => ({
          type: "system",
          at: timeOf(row) ?? fallback,
          level: "info",
          app: String(row.app ?? ""),
          name: String(row.name ?? ""),
          tenant: row.tenant,
          id: idText(row.id),
          data: row.data,
          position: "",
        }),
      )
      .sort((a, b) => a.at.getTime() - b.at.getTime());
  }

  #unseen(stubs: readonly Row[]): Row[] {
    const seen = this.#seen;
    if (seen) return stubs.filter(({ id }) => !seen.has(idText(id)));
    const { since, undated } = this.#past;
    return [
      ...(undated ? stubs.filter((row) => !timeOf(row)).slice(-MAX_UNDATED) : []),
      ...stubs.filter((row) => (timeOf(row) ?? since) > since),
    ];
  }
}
