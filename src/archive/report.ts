import { QueryError } from "../errors.ts";
import type { Archive } from "./archive.ts";
import type { Dimension } from "./dimensions.ts";
import { History } from "./history-table.ts";

const KEYS = {
  day: "toString(toDate(ended, {zone:String}))",
  command: "concat(app, '.', name)",
  tenant: "tenant",
};

export interface ReportOptions {
  by: readonly Dimension[];
  /** Milliseconds back from now. */
  since: number;
  /** Where a day begins. */
  timezone: string;
  app?: string;
  name?: string;
  tenant?: string;
}

/** The endings of one group. Durations are milliseconds, and `null` if no command of the group ran. */
export interface ReportRow extends Partial<Record<Dimension, string>> {
  total: number;
  completed: number;
  failed: number;
  canceled: number;
  /** Failed, of those that completed or failed. */
  failureRate: number | null;
  p50: number | null;
  p95: number | null;
  p99: number | null;
}

/** Volume, failures and durations from the archive. Empty if no worker has copied anything yet. */
export async function readReport({ backend, queue }: Archive, options: ReportOptions): Promise<ReportRow[]> {
  const { by, since, timezone, ...filter } = options;
  const filtered = (["app", "name", "tenant"] as const).filter((field) => filter[field] !== undefined);
  const keys = by.map((dimension) => `by_${dimension}`).join(", ");
  const sql = `
    SELECT ${by.map((dimension) => `${KEYS[dimension]} AS by_${dimension}`).join(", ")},
      countIf(status = 'completed') AS completed, countIf(status = 'failed') AS failed, countIf(status = 'canceled') AS canceled,
      count(duration_ms) AS timed, quantilesExactLow(0.5, 0.95, 0.99)(duration_ms) AS percentiles
    FROM ${History.table} FINAL
    WHERE queue = {queue:String} AND ended >= now64(3) - toIntervalMillisecond({since:UInt64})
      ${filtered.map((field) => `AND ${field} = {${field}:String}`).join(" ")}
    GROUP BY ${keys} ORDER BY ${keys}`;
  const parameters = {
    ...Object.fromEntries(filtered.map((field) => [field, filter[field]])),
    queue,
    zone: timezone,
    since: Math.min(Math.ceil(since), Date.now()),
  };
  const rows = await backend
    .query<Record<string, string> & { percentiles: number[] }>(sql, parameters)
    .catch((error) => {
      if (error instanceof QueryError && Object(error.cause).type === "UNKNOWN_TABLE") return [];
      throw error;
    });
  return rows.map((row) => {
    const [completed, failed, canceled] = [Number(row.completed), Number(row.failed), Number(row.canceled)];
    const [p50 = null, p95 = null, p99 = null] = Number(row.timed) > 0 ? row.percentiles : [];
    return {
      ...Object.fromEntries(by.map((dimension) => [dimension, row[`by_${dimension}`]])),
      total: completed + failed + canceled,
      completed,
      failed,
      canceled,
      failureRate: completed + failed > 0 ? failed / (completed + failed) : null,
      p50,
      p95,
      p99,
    };
  });
}
