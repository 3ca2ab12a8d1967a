import type { BoundQuery, Surreal } from "surrealdb";
import { ClosedError } from "../errors.ts";
import type { Connection } from "./connection.ts";
import type { Database, Variables } from "./database.ts";
import type { Dialect } from "./dialect.ts";
import type { QueryLogEntry } from "./pool-options.ts";

/** The sole use of one pooled connection, until `release()`. Any use after that throws. */
export class Lease implements Database {
  #connection: Connection | undefined;
  readonly #onRelease: () => void;
  readonly #log: ((entry: QueryLogEntry) => void) | undefined;

  /** @internal */
  constructor(connection: Connection, onRelease: () => void, log?: (entry: QueryLogEntry) => void) {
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

  async query<T extends unknown[] = unknown[]>(
    query: BoundQuery | string,
    variables?: Variables,
  ): Promise<T> {
    const started = performance.now();
    let failed = true;
    try {
      const results = await this.connection.query<T>(query, variables);
      failed = false;
      return results;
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

  /** Returns the connection to the pool. A second call does nothing. */
  release(): void {
    if (!this.#connection) return;
    this.#connection = undefined;
    this.#onRelease();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.release();
  }
}
