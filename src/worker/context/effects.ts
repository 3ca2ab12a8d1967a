import type { BoundQuery } from "surrealdb";
import { isConflict } from "../../conflict.ts";
import type { Transaction } from "../../db/writes/transaction.ts";
import { ConnectionError, TimeoutError } from "../../errors.ts";
import type { Outcome } from "../../queue/lifecycle/outcome.ts";
import type { OwnWrites } from "../replay/store.ts";
import type { Run } from "../run/run.ts";
import { persist, type Services } from "./services.ts";

const MAX_JITTER = 50;

/** The writes of a handler, or of one of its steps, that commit with its success or not at all. */
export class Effects {
  readonly queries: BoundQuery[] = [];
  readonly #run: Run;
  readonly #services: Services;
  readonly #checkUse: () => void;
  #transaction: Promise<Transaction> | undefined;
  #noConnection: TimeoutError | undefined;
  readonly #onAbort = (): void => void (this.#run.committing || this.rollBack());

  constructor(run: Run, services: Services, checkUse: () => void) {
    this.#run = run;
    this.#services = services;
    this.#checkUse = checkUse;
  }

  transaction(ready?: Promise<void>): Promise<Transaction> {
    if (!this.#transaction) {
      this.#transaction = Promise.resolve(ready).then(async () =>
        Object.assign(await this.#services.pool.begin(), { checkUse: this.#checkUse }),
      );
      this.#transaction.catch((error) => {
        if (error instanceof TimeoutError) this.#noConnection = error;
      });
      // A handler that ignores its abort must not keep a pooled connection for ever.
      this.#run.onAbort(this.#onAbort);
    }
    return this.#transaction;
  }

  get hasTransaction(): boolean {
    return this.#transaction !== undefined;
  }

  async ownWrites(): Promise<OwnWrites> {
    return { queries: this.queries, transaction: await this.#transaction };
  }

  /** Returns the outcome that is still to be written, if the success was not. */
  async commit(outcome: Outcome): Promise<Outcome | undefined> {
    const own = await this.ownWrites();
    this.#run.committing = true;
    const finish = (): Promise<boolean> => this.#services.store.finish({ row: this.#run.row, outcome }, own);
    // A second try after a lost reply finds that it no longer owns the row, and so writes nothing twice.
    const isStored = await (own.transaction ? finish() : persist(this.#run, finish));
    return isStored ? { ...outcome, stored: true } : undefined;
  }

  /** When to run again, after an error that undid the transaction through no fault of the handler's. */
  rerunDelay(error: unknown): number | undefined {
    const starved = error instanceof TimeoutError && error === this.#noConnection;
    const undone = this.#transaction && (starved || isConflict(error) || error instanceof ConnectionError);
    return undone ? Math.random() * MAX_JITTER : undefined;
  }

  /** Does nothing after a commit. */
  async rollBack(): Promise<void> {
    await this.#transaction?.then((transaction) => transaction[Symbol.asyncDispose]()).catch(() => {});
  }
}
