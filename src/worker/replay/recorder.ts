import { QueryError } from "../../errors.ts";
import { batchSize } from "../../queue/groups.ts";
import type { Chunk } from "../../queue/run-data/chunks.ts";
import type { Entry } from "../../queue/run-data/entries.ts";
import type { Addition, RunWrite } from "../../queue/run-data/run-writes.ts";
import type { Storable } from "../../queue/values/storable.ts";
import { persist, type Services } from "../context/services.ts";
import { claimLost } from "../run/aborted-error.ts";
import type { Run } from "../run/run.ts";
import type { OwnWrites } from "./store.ts";

/** Records that are stored together or not at all. */
export interface Item {
  bytes: number;
  chunks?: Chunk[];
  additions?: Addition[];
  fields?: RunWrite["fields"];
  /** A step's own writes. Such an item gets a transaction to itself. */
  own?: OwnWrites;
  /** It is not worth a write of its own, and goes with the next. */
  canWait?: boolean;
  onStored?(entries: Entry[]): void;
  /** What to store instead, if the database refuses it. */
  onRefused?(error: unknown): Item;
}

const MAX_ITEMS = 500;

/** Stores what one run records, in order, one write at a time. So whatever a crash leaves is a beginning of it. */
export class Recorder {
  /** To be written with the next items, unless the row is locked. */
  progress: Storable | undefined;
  /** While the handler's transaction is open, a write to the row would make its commit conflict. */
  isRowLocked = false;
  /** The handler has logged since the last write. A replay will not log that again, so it goes first. */
  hasNewLines = false;
  /** Called after each write, and with the error that has ended all writing. */
  onWritten: (failure?: { error: unknown }) => void = () => {};
  readonly #run: Run;
  readonly #services: Services;
  readonly #items: Item[] = [];
  #writing: Promise<void> | undefined;
  #failure: { error: unknown } | undefined;

  constructor(run: Run, services: Services) {
    this.#run = run;
    this.#services = services;
  }

  /** How many items are not stored yet. */
  get size(): number {
    return this.#items.length;
  }

  /** It waits for `flush`, so that all of one burst share a write. */
  add(item: Item): void {
    this.#items.push(item);
  }

  flush(): void {
    if (this.#hasWork && !this.#failure) this.#writing ??= this.#writeAll();
  }

  /** Settles once all is stored. Throws if something never will be. */
  async flushed(): Promise<void> {
    for (const item of this.#items) item.canWait = false;
    this.flush();
    await this.#writing;
    if (this.#failure) throw this.#failure.error;
  }

  /** Makes every write to the row that the run could need, and then no more, for the sake of the handler's transaction. */
  lockRow(): Promise<void> {
    this.isRowLocked = true;
    this.add({ fields: { has_parts: true }, bytes: 0 });
    return this.flushed();
  }

  get #hasWork(): boolean {
    return this.#items.some(({ canWait }) => !canWait) || (this.progress !== undefined && !this.isRowLocked);
  }

  async #writeAll(): Promise<void> {
    for (let most = MAX_ITEMS; this.#hasWork && !this.#failure; this.onWritten(this.#failure)) {
      const front = this.#items.slice(0, most);
      const own = front.findIndex((item) => item.own);
      const items = front.slice(0, own === 0 ? 1 : batchSize(own > 0 ? front.slice(0, own) : front, most));
      const progress = this.isRowLocked ? undefined : this.progress;
      if (progress) this.progress = undefined;
      try {
        await this.#write(items, progress);
        most = MAX_ITEMS;
      } catch (error) {
        const [first] = items;
        const isRefused = !this.#run.reason && (error instanceof QueryError || first?.own?.transaction);
        // Progress is not worth failing for, and the outcome carries the last value anyway.
        if (isRefused && (items.length > 1 || (progress && !first?.own?.transaction))) most = 1;
        else if (isRefused && first?.onRefused) this.#items[0] = first.onRefused(error);
        else this.#failure = { error };
      }
    }
    this.#writing = undefined;
  }

  async #write(items: Item[], progress: Storable | undefined): Promise<void> {
    const [run, { store, flushLog }] = [this.#run, this.#services];
    const [additions, own] = [items.flatMap(({ additions = [] }) => additions), items[0]?.own];
    const fields = [progress && { progress: progress.value }, ...items.map(({ fields }) => fields)];
    const write = {
      row: run.row,
      additions,
      chunks: items.flatMap(({ chunks = [] }) => chunks),
      fields: fields.some(Boolean) ? Object.assign({}, ...fields) : undefined,
      bytes: items.reduce((sum, { bytes }) => sum + bytes, progress?.bytes ?? 0),
    };
    run.firstWriteAfter ??= run.elapsed;
    if (this.hasNewLines && additions.length > 0) {
      this.hasNewLines = false;
      await flushLog(run.row);
    }
    // A transaction ends with its connection, so it cannot be sent again.
    const written = await (own?.transaction && !run.reason
      ? store.write(write, own)
      : persist(run, () => store.write(write, own)));
    if (!written) run.abort(claimLost());
    if (!written || run.reason) throw run.reason;
    this.#items.splice(0, items.length);
    for (const item of items) item.onStored?.(written.entries.splice(0, item.additions?.length ?? 0));
  }
}
