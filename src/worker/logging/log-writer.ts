import type { Logger } from "pino";
import type { Database } from "../../db/database.ts";
import { Loop } from "../../db/loop.ts";
import { ConnectionError, messageOf } from "../../errors.ts";
import { batchSize } from "../../queue/groups.ts";
import type { ClaimedRow } from "../../queue/row.ts";
import { type NewLine, type NewLogPage, writeLogPages } from "../../queue/run-data/logs.ts";

/** A line whose `at` is by this process's own timer. */
export type PendingLine = Omit<NewLine, "age"> & { at: number };

/** Lines of one run that are yet to be stored. */
export interface PendingPage {
  row: ClaimedRow;
  position: number;
  lines: PendingLine[];
  bytes: number;
}

const MAX_PAGES = 100;
/** While the database is away, lines past this are dropped. */
const MAX_PENDING_BYTES = 32 * 2 ** 20;
/** A run that ends this soon after a line has that stored with its outcome, for no further write of its row. */
const GATHER = 25;
/** An outcome waits this long for lines that are on their way, so that whoever sees the one can read the others. */
const LONGEST_FLUSH = 1000;

export function pageOf({ row, position, lines }: PendingPage): NewLogPage {
  const now = performance.now();
  return { row, position, lines: lines.map(({ at, ...line }) => ({ ...line, age: Math.round(now - at) })) };
}

/** Stores the log lines of all runs, many to a transaction. */
export class LogWriter {
  readonly loop: Loop;
  readonly #db: Database;
  readonly #log: Logger;
  readonly #open = new Map<ClaimedRow, PendingPage>();
  /** Sent, and not yet acknowledged. It is sent again unchanged, so that nothing is stored twice. */
  #batch: PendingPage[] = [];
  #bytes = 0;
  #isUrgent = false;
  #onWritten: (() => void)[] = [];

  constructor(db: Database, log: Logger) {
    this.#db = db;
    this.#log = log;
    // Only a lost connection gets here, and the worker reports that already.
    this.loop = new Loop(
      () => this.#step(),
      () => {},
    );
  }

  /** Queues a run's line number `position`. */
  add(row: ClaimedRow, position: number, line: PendingLine): void {
    if (this.#bytes > MAX_PENDING_BYTES) return;
    const pending = this.#open.get(row) ?? { row, position, lines: [], bytes: 0 };
    const bytes = line.message.length + (line.fields?.length ?? 0) + 100;
    pending.lines.push(line);
    pending.bytes += bytes;
    this.#bytes += bytes;
    if (this.#open.size === 0) this.loop.wake();
    this.#open.set(row, pending);
  }

  /** Hands over a run's unsent lines, for the caller to store. */
  take(row: ClaimedRow): PendingPage | undefined {
    const pending = this.#open.get(row);
    if (pending && this.#open.delete(row)) this.#bytes -= pending.bytes;
    return pending;
  }

  /** Waits briefly for those of a run's lines that have been sent, or with `all` for the rest too. Never rejects. */
  async written(row: ClaimedRow, all = false): Promise<void> {
    const isWaiting = (): boolean =>
      (all && this.#open.has(row)) || this.#batch.some((page) => page.row === row);
    for (const deadline = performance.now() + LONGEST_FLUSH; isWaiting() && performance.now() < deadline; ) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, deadline - performance.now());
        this.#onWritten.push(() => resolve(clearTimeout(timer)));
        if (all) void this.flush();
      });
    }
  }

  /** Settles once every line so far is stored or given up. */
  flush(): Promise<void> {
    this.#isUrgent = true;
    return this.loop.rested();
  }

  async #step(): Promise<number> {
    if (this.#batch.length === 0) {
      const open = [...this.#open.values()];
      const oldest = open[0]?.lines[0]?.at;
      if (oldest === undefined) {
        this.#isUrgent = false;
        return Number.POSITIVE_INFINITY;
      }
      const wait = oldest + GATHER - performance.now();
      if (wait > 0 && !this.#isUrgent) return wait;
      this.#batch = open.slice(0, batchSize(open, MAX_PAGES));
      for (const { row } of this.#batch) this.#open.delete(row);
    }
    try {
      await writeLogPages(this.#db, this.#batch.map(pageOf));
    } catch (error) {
      if (error instanceof ConnectionError) throw error;
      this.#log.warn(`Could not store log lines (${messageOf(error)}).`);
    }
    for (const { bytes } of this.#batch.splice(0)) this.#bytes -= bytes;
    for (const resolve of this.#onWritten.splice(0)) resolve();
    return 0;
  }
}
