import { BoundExcluded, BoundIncluded, Range, type RecordId } from "surrealdb";
import type { Database } from "../../db/database.ts";

const PAGE = 1000;

/** Reads a table in key order, a page at a time: after one key and up to another, where they are given. */
export async function* walkTable<Row extends { id: RecordId }>(
  db: Database,
  table: string,
  fields: string,
  after?: unknown,
  until?: unknown,
): AsyncGenerator<{ rows: Row[]; position: unknown }> {
  const { major, recordFunction } = await db.dialect();
  const end = until === undefined ? undefined : new BoundIncluded(until);
  for (let position = after; ; ) {
    const whole = major < 4 ? table : `${table} ORDER BY id`;
    const source = position === undefined ? whole : `${recordFunction}($table, $range)`;
    const [rows] = await db.query<[Row[]]>(`SELECT id, ${fields} FROM ${source} LIMIT ${PAGE}`, {
      table,
      range: position === undefined ? undefined : new Range(new BoundExcluded(position), end),
    });
    if (rows.length === 0) return;
    position = rows.at(-1)?.id.id;
    yield { rows, position };
    if (rows.length < PAGE) return;
  }
}
