import type { BoundQuery, Uuid } from "surrealdb";
import { ClosedError, ConnectionError, messageOf, QueryError, UnsupportedError } from "../../errors.ts";
import type { Connection } from "../connection/connection.ts";
import type { Database, Variables } from "../database.ts";
import type { Dialect } from "../surql/dialect.ts";

/** What a transaction needs from the lease that it runs on. */
export interface TransactionHost {
  readonly connection: Connection;
  send<T extends unknown[]>(query: BoundQuery | string, variables?: Variables, txn?: Uuid): Promise<T>;
}

/**
 * An interactive transaction, on SurrealDB 3 and later. It reads one snapshot, and conflicts only with
 * transactions that write the same records. Its writes send no LIVE notification.
 */
export class Transaction implements Database {
  readonly #host: TransactionHost;
  readonly #id: Uuid;
  readonly #onEnd: () => void;
  readonly #afterCommit: (() => unknown)[] = [];
  #state: "open" | "committed" | "rolled back" | "ended" = "open";
  #queue: Promise<unknown> = Promise.resolve();
  #failure: Error | undefined;
  /** @internal Throws if the code that is executing may not use it. */
  checkUse: (() => void) | undefined;

  /** @internal */
  constructor(host: TransactionHost, id: Uuid, onEnd: () => void) {
    this.#host = host;
    this.#id = id;
    this.#onEnd = onEnd;
  }

  /** False from the first call of `commit()` or `rollback()`. */
  get isOpen(): boolean {
    return this.#state === "open";
  }

  /** Queries run in the order of the calls. After one has failed, the transaction can only roll back. */
  async query<T extends unknown[] = unknown[]>(
    query: BoundQuery | string,
    variables?: Variables,
  ): Promise<T> {
    this.#assertOpen();
    this.checkUse?.();
    const result = this.#queue.then(() => this.#host.send<T>(query, variables, this.#id));
    this.#queue = result.catch((error) => {
      // The engine keeps whatever a failed statement had written so far.
      if (error instanceof QueryError || error instanceof ConnectionError) this.#failure ??= error;
    });
    return result;
  }

  async dialect(): Promise<Dialect> {
    this.#assertOpen();
    return { ...(await this.#host.connection.dialect()), inTransaction: true };
  }

  /**
   * Runs `callback` once the commit has succeeded, and never otherwise. `commit()` waits for it. What it
   * throws becomes a process warning, since the writes stand.
   */
  afterCommit(callback: () => unknown): void {
    this.#assertOpen();
    this.#afterCommit.push(callback);
  }

  /** Makes the writes permanent. After a `ConnectionError` it is unknown whether they were. */
  async commit(): Promise<void> {
    this.#assertOpen();
    this.#state = "ended";
    await this.#queue;
    if (this.#failure) {
      await this.#cancel();
      if (this.#failure instanceof ConnectionError) throw this.#failure;
      throw new QueryError(
        `Rolled back, because a query in the transaction failed: ${this.#failure.message}`,
        {
          cause: this.#failure,
        },
      );
    }
    try {
      await this.#host.connection.call("commit", [this.#id]);
      this.#state = "committed";
    } finally {
      // Before the callbacks, which may need the pool's last connection.
      this.#onEnd();
    }
    for (const callback of this.#afterCommit) {
      try {
        await callback();
      } catch (error) {
        process.emitWarning(`An afterCommit callback failed: ${messageOf(error)}`);
      }
    }
  }

  /** Discards the writes. Does nothing once the transaction has ended. */
  async rollback(): Promise<void> {
    if (!this.isOpen) return;
    this.#state = "ended";
    await this.#queue;
    await this.#cancel();
  }

  /** Rolls back at the end of an `await using` block, unless it was committed. It never commits. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.rollback();
  }

  async #cancel(): Promise<void> {
    this.#state = "rolled back";
    try {
      await this.#host.connection.call("cancel", [this.#id]);
    } catch (error) {
      // A transaction ends with its socket.
      if (!(error instanceof ConnectionError || error instanceof ClosedError)) throw error;
    } finally {
      this.#onEnd();
    }
  }

  #assertOpen(): void {
    if (!this.isOpen) throw new ClosedError(`This transaction was ${this.#state}. Begin another.`);
  }
}

/** Opens a transaction on the host's connection. `onEnd` runs when it has ended, or could not begin. */
export async function beginTransaction(host: TransactionHost, onEnd: () => void): Promise<Transaction> {
  try {
    const { major, version } = await host.connection.dialect();
    if (major < 3) {
      throw new UnsupportedError(
        `SurrealDB ${version} has no interactive transactions. ` +
          "Send the statements together with batch([...]), or upgrade to SurrealDB 3.",
      );
    }
    return new Transaction(host, await host.connection.call<Uuid>("begin"), onEnd);
  } catch (error) {
    onEnd();
    throw error;
  }
}

/** Commits if `work` returns and rolls back if it throws, unless `work` has ended the transaction itself. */
export async function settle<T>(tx: Transaction, work: (tx: Transaction) => T | Promise<T>): Promise<T> {
  try {
    const result = await work(tx);
    if (tx.isOpen) await tx.commit();
    return result;
  } catch (error) {
    // The caller needs the first error, not one from cleaning up after it.
    await tx.rollback().catch(() => {});
    throw error;
  }
}
