import { isConflict } from "../../conflict.ts";
import type { Database } from "../../db/database.ts";
import { Loop } from "../../db/loop.ts";
import { QueryError } from "../../errors.ts";
import { announce } from "../../queue/cluster/notices.ts";
import { batchSize } from "../../queue/groups.ts";
import { type Ending, finish } from "../../queue/lifecycle/finish.ts";
import type { Outcome } from "../../queue/lifecycle/outcome.ts";
import type { ClaimedRow } from "../../queue/row.ts";
import { type LogWriter, type PendingPage, pageOf } from "../logging/log-writer.ts";
import type { Reporter } from "../logging/reporter.ts";
import type { Job } from "./job.ts";
import { handedBack } from "./outcome.ts";

interface Pending {
  outcome: Outcome;
  row: ClaimedRow;
  job: Job;
  page: PendingPage | undefined;
  bytes: number;
}

const endingOf = ({ row, outcome, page }: Pending): Ending => ({
  row,
  outcome,
  page: page && pageOf(page),
});

const MAX_BATCH = 1000;
const MAX_UNWRITTEN = 1500;
/** A write costs as much as thirty rows, so while more outcomes are coming, small ones are spaced out. */
const GATHER_PER_MS_OF_WRITING = 6;
const LONGEST_GATHER = 150;
const WORTH_A_WRITE = 100;

/**
 * Writes outcomes in batches, and keeps each until it is stored: through an outage of any length, a command
 * that has run is not run again.
 */
export class OutcomeWriter {
  readonly loop: Loop;
  readonly #db: Database;
  readonly #reporter: Reporter;
  readonly #logs: LogWriter;
  readonly #onWritten: (rows: ClaimedRow[]) => void;
  readonly #pending: Pending[] = [];
  #limit = MAX_BATCH;
  #gatherUntil = 0;
  #moreToCome = false;

  constructor(db: Database, reporter: Reporter, logs: LogWriter, onWritten: (rows: ClaimedRow[]) => void) {
    this.#logs = logs;
    this.#db = db;
    this.#reporter = reporter;
    this.#onWritten = onWritten;
    this.loop = new Loop(() => this.#step(), reporter.problem);
  }

  /** Whether claiming should wait for writing to catch up. */
  get isBehind(): boolean {
    return this.#pending.length > MAX_UNWRITTEN;
  }

  add(outcome: Outcome, row: ClaimedRow, job: Job, moreToCome = false): void {
    this.#moreToCome = moreToCome;
    this.#reporter.outcome(outcome, job.command.retry);
    if (outcome.stored) job.claim.settle();
    else {
      const page = this.#logs.take(row);
      this.#pending.push({ outcome, row, job, page, bytes: outcome.bytes + (page?.bytes ?? 0) });
    }
    this.loop.wake();
  }

  /** For a run whose claim was taken away. The fence refuses its hand-back, unless what took it did not reach the disk. */
  addLost(row: ClaimedRow, job: Job): void {
    const outcome = handedBack(row);
    this.#pending.push({ outcome, row, job, page: undefined, bytes: outcome.bytes });
    this.loop.wake();
  }

  /** Settles once everything added so far is stored. */
  flush(): Promise<void> {
    this.#moreToCome = false;
    return this.loop.rested();
  }

  async #step(): Promise<number> {
    const batch = this.#pending.slice(0, batchSize(this.#pending, this.#limit));
    const [first] = batch;
    if (!first) return Number.POSITIVE_INFINITY;
    const started = performance.now();
    const wait = this.#gatherUntil - started;
    if (wait > 0 && this.#moreToCome && this.#pending.length < WORTH_A_WRITE) return wait;
    try {
      await this.#write(batch.map(endingOf));
    } catch (error) {
      if (!(error instanceof QueryError) || isConflict(error)) throw error;
      // Halving finds the outcome that the database refuses, and spares its neighbours.
      this.#limit = Math.ceil(batch.length / 2);
      if (batch.length > 1) return 0;
      await this.#failInstead(endingOf(first), error);
    }
    this.#gatherUntil =
      started + Math.min((performance.now() - started) * GATHER_PER_MS_OF_WRITING, LONGEST_GATHER);
    this.#limit = Math.min(this.#limit * 2, MAX_BATCH);
    for (const { job } of this.#pending.splice(0, batch.length)) job.claim.settle();
    this.#onWritten(batch.map(({ row }) => row));
    return 0;
  }

  /** The engine works on a transaction with one core, so a large batch goes as two. Both are safe to send again. */
  async #write(endings: readonly Ending[]): Promise<void> {
    // They may share a dependant or a caller, whose record both halves would write.
    const isSplit =
      endings.length >= WORTH_A_WRITE * 2 && endings.every(({ row }) => !row.dependants && !row.callers);
    const batches = isSplit
      ? [0, 1].map((half) => endings.filter((_, index) => index % 2 === half))
      : [endings];
    for (const result of await Promise.allSettled(batches.map((batch) => finish(this.#db, batch))))
      if (result.status === "rejected") throw result.reason;
  }

  /**
   * Fails a command whose own values the database refuses. A database that refuses every write, as one with
   * a full disk does, must not fail anything: so the outcome is tried once more after proof that writes work.
   */
  async #failInstead(ending: Ending, error: QueryError): Promise<void> {
    await announce(this.#db, "changes");
    const { id, app, name, tenant, duration } = ending.outcome;
    const message = `The database refused its outcome: ${error.message}`.slice(0, 2000);
    await finish(this.#db, [ending]).catch((again) => {
      if (!(again instanceof QueryError)) throw again;
      return finish(this.#db, [
        {
          row: ending.row,
          outcome: { id, app, name, tenant, duration, status: "failed", message, bytes: 0 },
        },
      ]);
    });
  }
}
