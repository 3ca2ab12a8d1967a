import type { BoundQuery } from "surrealdb";
import { isConflict } from "../../conflict.ts";
import type { Transaction } from "../../db/writes/transaction.ts";
import { ConnectionError, TimeoutError } from "../../errors.ts";
import type { Outcome } from "../../queue/lifecycle/outcome.ts";
import { PermanentError } from "../../registry/errors/permanent-error.ts";
import type { Unit } from "../replay/unit.ts";
import type { Run } from "../run/run.ts";
import { scopes } from "../run/scope.ts";
import { persist, type Services } from "./services.ts";

const MAX_JITTER = 50;

/** What a handler or a step has given to `ctx.commitWith`, and its `ctx.transaction()`. */
export interface OwnWrites {
  queries: readonly BoundQuery[];
  transaction: Transaction | undefined;
}

/** The writes of a handler, or of one of its steps, that commit with its success or not at all. */
export class Effects {
  readonly queries: BoundQuery[] = [];
  readonly #run: Run;
  readonly #services: Services;
  /** Absent for the handler's. */
  readonly #step: Unit | undefined;
  #transaction: Promise<Transaction> | undefined;
  #noConnection: TimeoutError | undefined;
  readonly #onAbort = (): void => void (this.#run.committing || this.rollBack());

  constructor(run: Run, services: Services, step?: Unit) {
    this.#run = run;
    this.#services = services;
    this.#step = step;
  }

  transaction(ready?: Promise<void>): Promise<Transaction> {
    if (!this.#transaction) {
      this.#transaction = Promise.resolve(ready).then(async () =>
        Object.assign(await this.#services.pool.begin(), { checkUse: () => this.#checkUse() }),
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

  /** A step that wrote here would be stored before its write was, and no replay would make that again. */
  #checkUse(): void {
    const step = scopes.getStore()?.step;
    if (!step || step === this.#step || step.state === "closed" || scopes.getStore()?.run !== this.#run)
      return;
    throw new PermanentError(
      `The step ${JSON.stringify(step.path.at(-1))} uses a transaction that was opened outside it. Call ctx.transaction() within the step, so that both commit together.`,
    );
  }
}
