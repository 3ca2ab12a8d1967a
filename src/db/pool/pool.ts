import type { BoundQuery } from "surrealdb";
import { type DatabaseConfig, resolveDatabase } from "../../config/database.ts";
import { parseOptions } from "../../config/issues.ts";
import { readSourceFile } from "../../config/text-file.ts";
import { formatDuration } from "../../config/time-units.ts";
import { retryConflicts } from "../../conflict.ts";
import { ClosedError, TimeoutError } from "../../errors.ts";
import { runningHandler } from "../../handler-scope.ts";
import { connect } from "../connection/connect.ts";
import type { Connection } from "../connection/connection.ts";
import type { Database, Variables } from "../database.ts";
import type { Dialect } from "../surql/dialect.ts";
import { type Batchable, type BatchResults, runBatch } from "../writes/batch.ts";
import { retryDefinitions } from "../writes/retry-definitions.ts";
import { beginTransaction, settle, type Transaction } from "../writes/transaction.ts";
import { Lease, type QueryLogEntry } from "./lease.ts";
import { during, lendTo } from "./loan.ts";
import { type PoolOptions, type PoolSettings, poolOptionsSchema, poolTuningSchema } from "./pool-options.ts";
import { noCounts, type PoolStats } from "./pool-stats.ts";

interface Member {
  connection: Connection;
  uses: number;
  idleSince: number;
}

interface Waiter {
  resolve(lease: Lease): void;
  reject(error: unknown): void;
  timer: NodeJS.Timeout;
}

const WARM_UP_DELAY = 1000;

function logToStderr({ query, durationMs, failed }: QueryLogEntry): void {
  console.error(`query ${failed ? "failed" : "ok"} ${durationMs.toFixed(1)}ms ${JSON.stringify(query)}`);
}

/** Leases connections, first come first served. An idle pool does not keep the process alive. */
export class Pool implements Database {
  readonly #config: DatabaseConfig;
  readonly #settings: PoolSettings;
  readonly #members = new Set<Member>();
  readonly #aside = new Set<Connection>();
  readonly #waiters = new Set<Waiter>();
  readonly #counts = noCounts();
  #idle: Member[] = [];
  #opening = 0;
  #timers: NodeJS.Timeout[] = [];
  #schema: Promise<unknown> | undefined;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(config: DatabaseConfig, settings: PoolSettings) {
    this.#config = config;
    this.#settings = settings;
  }

  /** Waits for a connection. Release it, or declare it with `await using`. */
  acquire(): Promise<Lease> {
    const run = runningHandler();
    return run ? lendTo(run, this.#acquire()) : this.#acquire();
  }

  #acquire(): Promise<Lease> {
    if (this.#closing) return Promise.reject(new ClosedError("The pool is closed."));
    if (this.#timers.length === 0) this.#startUpkeep();
    return new Promise((resolve, reject) => {
      const waiter: Waiter = {
        resolve,
        reject,
        timer: setTimeout(() => this.#expire(waiter), this.#settings.acquisitionTimeout),
      };
      this.#waiters.add(waiter);
      this.#serve();
      this.#counts.peakWaiters = Math.max(this.#counts.peakWaiters, this.#waiters.size);
    });
  }

  /** Runs `work` with a connection of its own, and releases it afterwards. */
  lease<T>(work: (lease: Lease) => T | Promise<T>): Promise<T> {
    return during(this.acquire(), work);
  }

  query<T extends unknown[] = unknown[]>(query: BoundQuery | string, variables?: Variables): Promise<T> {
    return during(this.#acquire(), (lease) => lease.query<T>(query, variables));
  }

  dialect(): Promise<Dialect> {
    return during(this.#acquire(), (lease) => lease.dialect());
  }

  /** Opens a transaction, which holds a connection until it ends. Needs SurrealDB 3. */
  async begin(): Promise<Transaction> {
    const lease = await this.acquire();
    return beginTransaction(lease, () => lease.release());
  }

  /**
   * Commits if `work` returns and rolls back if it throws. After a conflict, `work` runs again. So put effects
   * outside the database in `tx.afterCommit`. Needs SurrealDB 3.
   *
   * @example
   * await pool.transaction(async (tx) => {
   *   await User.using(tx).create({ name: "Ada", age: 36 });
   *   await submitCommand(greet, { name: "Ada" }, { transaction: tx });
   * });
   */
  transaction<T>(work: (tx: Transaction) => T | Promise<T>): Promise<T> {
    return retryConflicts(async () => settle(await this.begin(), work));
  }

  /**
   * Runs the queries as one transaction in one round trip, on 2.x too, and returns a result for each.
   *
   * @example
   * const [orders] = await pool.batch([insert("order", { item: "tea" }), surql`UPDATE stock:tea SET count -= 1`]);
   */
  batch<const Queries extends readonly (BoundQuery | Batchable)[]>(
    queries: Queries,
  ): Promise<BatchResults<Queries>> {
    return runBatch(this, queries);
  }

  /** @internal Runs `work` on a new connection that counts against no limit, and is closed afterwards or with the pool. */
  async withOwnConnection<T>(work: (lease: Lease) => Promise<T>): Promise<T> {
    if (this.#closing) throw new ClosedError("The pool is closed.");
    const connection = await this.#open();
    this.#aside.add(connection);
    try {
      if (this.#closing) throw new ClosedError("The pool is closed.");
      return await work(this.#leaseOf(connection, () => {}));
    } finally {
      this.#aside.delete(connection);
      await connection.close();
    }
  }

  /** A copy of the pool's counters and present state. It asks the database nothing. */
  stats(): PoolStats {
    const { acquisitions, releases } = this.#counts;
    const now = { size: this.#members.size, available: this.#idle.length, waiters: this.#waiters.size };
    return { ...this.#counts, ...now, inUse: acquisitions - releases };
  }

  /** Rejects those waiting and closes every connection, leased ones too. Safe to call again. */
  close(): Promise<void> {
    this.#closing ??= (async () => {
      for (const timer of this.#timers) clearTimeout(timer);
      for (const waiter of this.#waiters)
        this.#dismiss(waiter).reject(new ClosedError("The pool is closed."));
      await Promise.all([
        ...[...this.#members].map((member) => this.#discard(member)),
        ...[...this.#aside].map((connection) => connection.close()),
      ]);
    })();
    return this.#closing;
  }

  /** Closes the pool at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #serve(): void {
    for (const waiter of this.#waiters) {
      // The most recently used first, so that the rest can age out.
      let member = this.#idle.pop();
      for (; member && !member.connection.isOpen; member = this.#idle.pop()) void this.#discard(member);
      if (!member) break;
      const leased = member;
      leased.uses++;
      this.#counts.acquisitions++;
      this.#dismiss(waiter).resolve(this.#leaseOf(leased.connection, () => this.#takeBack(leased)));
    }
    const room = this.#settings.maxConnections - this.#members.size;
    while (this.#opening < Math.min(room, this.#waiters.size)) void this.#grow();
  }

  #leaseOf(connection: Connection, onRelease: () => void): Lease {
    const { logQueries } = this.#settings;
    return new Lease(connection, onRelease, logQueries === true ? logToStderr : logQueries || undefined);
  }

  #dismiss(waiter: Waiter): Waiter {
    clearTimeout(waiter.timer);
    this.#waiters.delete(waiter);
    return waiter;
  }

  #expire(waiter: Waiter): void {
    const { acquisitionTimeout, maxConnections } = this.#settings;
    const state =
      this.#opening > 0
        ? "the database has not answered"
        : `all ${maxConnections} are in use. Release leases sooner, or raise maxConnections`;
    this.#counts.acquisitionTimeouts++;
    this.#dismiss(waiter).reject(
      new TimeoutError(`No pooled connection within ${formatDuration(acquisitionTimeout)}: ${state}.`),
    );
  }

  #takeBack(member: Member): void {
    const { connection } = member;
    const { resetOnReturn, maxUsageCount } = this.#settings;
    this.#counts.releases++;
    const spent =
      member.uses >= maxUsageCount ||
      connection.inTransaction ||
      (resetOnReturn && connection.sessionChanged);
    if (spent || !connection.isOpen) void this.#discard(member);
    else this.#idle.push(Object.assign(member, { idleSince: performance.now() }));
    this.#serve();
  }

  async #discard(member: Member): Promise<void> {
    if (!this.#members.delete(member)) return;
    this.#idle = this.#idle.filter((other) => other !== member);
    this.#counts.closed++;
    await member.connection.close();
  }

  async #grow(): Promise<void> {
    this.#opening++;
    try {
      const member = { connection: await this.#open(), uses: 0, idleSince: performance.now() };
      this.#members.add(member);
      this.#idle.push(member);
      this.#counts.created++;
      this.#counts.peakConnections = Math.max(this.#counts.peakConnections, this.#members.size);
      if (this.#closing) void this.#discard(member);
    } catch (error) {
      // With no connection to wait for, everyone would meet the same error.
      for (const waiter of [...this.#waiters].slice(0, this.#members.size > 0 ? 1 : undefined))
        this.#dismiss(waiter).reject(error);
    }
    this.#opening--;
    this.#serve();
  }

  async #open(): Promise<Connection> {
    const { schemaFile, onConnectionCreate } = this.#settings;
    const connection = await connect(
      this.#config,
      this.#settings,
      () => void this.#counts.connectionErrors++,
    );
    const lease = this.#leaseOf(connection, () => {});
    try {
      if (schemaFile) {
        // Processes that start together run it together.
        this.#schema ??= retryDefinitions(() => lease.query(readSourceFile(schemaFile))).catch((error) => {
          this.#schema = undefined;
          throw error;
        });
        await this.#schema;
      }
      await onConnectionCreate?.(lease);
      connection.sessionChanged = false;
      return connection;
    } catch (error) {
      await connection.close();
      throw error;
    } finally {
      lease.release();
    }
  }

  #startUpkeep(): void {
    this.#timers = [
      // Delayed, so that a short script opens only what it uses.
      setTimeout(() => this.#topUp(), WARM_UP_DELAY).unref(),
      setInterval(() => void this.#checkHealth(), this.#settings.healthCheckInterval).unref(),
    ];
  }

  #topUp(): void {
    while (!this.#closing && this.#members.size + this.#opening < this.#settings.minConnections)
      void this.#grow();
  }

  async #checkHealth(): Promise<void> {
    const { minConnections, maxIdleTime } = this.#settings;
    for (const member of [...this.#idle]) {
      if (this.#members.size > minConnections && performance.now() - member.idleSince >= maxIdleTime)
        void this.#discard(member);
    }
    const check = (member: Member): Promise<unknown> =>
      member.connection.query("RETURN 1").catch(() => {
        if (this.#members.has(member)) this.#counts.healthCheckFailures++;
        return this.#discard(member);
      });
    await Promise.all(this.#idle.map(check));
    this.#topUp();
  }
}

/**
 * Creates a pool of connections. It connects on first use, so an unreachable server or a wrong password shows only
 * then.
 *
 * @example
 * await using pool = createPool({ url: "ws://localhost:8000", maxConnections: 20 });
 * const [users] = await pool.query(surql`SELECT * FROM user WHERE age > ${18}`);
 */
export function createPool(options: PoolOptions = {}): Pool {
  const action = "Cannot create the pool";
  const { url, user, password, token, namespace, database, ...tuning } = parseOptions(
    poolOptionsSchema,
    options,
    action,
  );
  const config = resolveDatabase({ url, user, password, token, namespace, database });
  return new Pool(config, parseOptions(poolTuningSchema, tuning, action));
}
