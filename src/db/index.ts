export {
  BoundExcluded,
  BoundIncluded,
  Decimal,
  Duration,
  Range,
  RecordId,
  RecordIdRange,
  surql,
  Table,
  Uuid,
} from "surrealdb";
export type { DatabaseOptions } from "../config/database.ts";
export type { Batchable, BatchResults, Surql } from "./batch.ts";
export type { Database, Variables } from "./database.ts";
export type { Dialect } from "./dialect.ts";
export type { Lease } from "./lease.ts";
export {
  closeConnections,
  getConnection,
  type NamedConnection,
  registerConnection,
  setDefaultConnection,
  unregisterConnection,
  withConnection,
} from "./named-connections.ts";
export { createPool, type Pool } from "./pool.ts";
export type { PoolOptions, PoolTuning, QueryLogEntry } from "./pool-options.ts";
export type { PoolStats } from "./pool-stats.ts";
export type { Transaction } from "./transaction.ts";
