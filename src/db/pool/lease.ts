import type { BoundQuery, Surreal, Uuid } from "surrealdb";
import { retryConflicts } from "../../conflict.ts";
import { ClosedError, QueryError } from "../../errors.ts";
import type { Connection } from "../connection/connection.ts";
import type { Database, Variables } from "../database.ts";
import type { Dialect } from "../surql/dialect.ts";
import { spellingAdvice } from "../surql/old-spellings.ts";
import { type Batchable, type BatchResults, runBatch } from "../writes/batch.ts";
import { beginTransaction, settle, type Transaction } from "../writes/transaction.ts";

/** What `logQueries` is told. Values are left out: they may be secret. */
export interface QueryLogEntry {
  /** The SurrealQL text, without the values of its parameters. */
  query: string;
  /** Milliseconds from sending it to its answer. The wait for a connection is not included. */
  durationMs: number;
  /** Whether it threw, for any reason. */
  failed: boolean;
}

/** The sole use of one pooled connection, until `release()`. Any use after that throws. */
export class Lease implements Database {
  /** @internal */
  afterRelease: (() => void) | undefined;
  #connection: Connection | undefined;
  readonly #onRelease: () => void;
  readonly #log: ((query: QueryLogEntry) => void) | undefined;

  /** @internal */
  constructor(connection: Connection, onRelease: () => void, log?: (query: QueryLogEntry) => void) {
    this.#connection = connection;
    this.#onRelease = onRelease;
    this.#log = log;
  }

  /** @internal */
  get connection(): Connection {
    if (this.#connection) return this.#connection;
    throw new ClosedError("This lease was released. Acquire another from the pool.");
  }

  /** The plain SurrealDB client on this connection. */
  get sdk(): Surreal {
    // Looked up on each use, so that a client kept past the release cannot reach the next holder's session.
    return new Proxy(this.connection.sdk, {
      get: (_, name) => {
        const { sdk } = this.connection;
        const member: unknown = Reflect.get(sdk, name);
        return typeof member === "function"
          ? (...args: unknown[]) => member.apply(this.connection.sdk, args)
          : member;
      },
    });
  }

  query<T extends unknown[] = unknown[]>(query: BoundQuery | string, variables?: Variables): Promise<T> {
    return this.send<T>(query, variables);
  }

  /** @internal */
  async send<T extends unknown[]>(query: BoundQuery | string, variables?: Variables, txn?: Uuid): Promise<T> {
    const started = performance.now();
    let failed = true;
    try {
      const results = await this.connection.query<T>(query, variables, txn);
      failed = false;
      return results;
    } catch (cause) {
      const isUnparsed = cause instanceof QueryError && cause.message.startsWith("Parse error");
      const advice = isUnparsed && spellingAdvice(typeof query === "string" ? query : query.query);
      throw advice && (await this.dialect()).major >= 3
        ? new QueryError(`${cause.message.trimEnd()}\n${advice}`, { cause })
        : cause;
    } finally {
      this.#log?.({
        query: typeof query === "string" ? query : query.query,
        durationMs: performance.now() - started,
        failed,
      });
    }
  }

  async dialect(): Promise<Dialect> {
    return this.connection.dialect();
  }

  /** Opens a transaction on this connection. Releasing the lease first rolls it back. */
  begin(): Promise<Transaction> {
    return beginTransaction(this, () => {});
  }

  /** As {@link Pool.transaction}, on this connection. */
  transaction<T>(work: (tx: Transaction) => T | Promise<T>): Promise<T> {
    return retryConflicts(async () => settle(await this.begin(), work));
  }

  /** As {@link Pool.batch}, on this connection. */
  batch<const Queries extends readonly (BoundQuery | Batchable)[]>(
    queries: Queries,
  ): Promise<BatchResults<Queries>> {
    return runBatch(this, queries);
  }

  /** Returns the connection to the pool. A second call does nothing. */
  release(): void {
    if (!this.#connection) return;
    this.#connection = undefined;
    this.#onRelease();
    this.afterRelease?.();
  }

  /** Releases the lease at the end of an `await using` block. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.release();
  }
}
