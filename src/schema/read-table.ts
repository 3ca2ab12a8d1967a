import { escapeIdent } from "surrealdb";
import type { Database } from "../db/database.ts";
import { QueryError } from "../errors.ts";

/** Every row of a table that may not exist yet, in one read-only round trip. */
export async function readTable<Row>(db: Database, table: string): Promise<Row[]> {
  try {
    const [rows] = await db.query<[Row[]]>(`SELECT * FROM ${escapeIdent(table)}`);
    return rows;
  } catch (error) {
    if (
      error instanceof QueryError &&
      /^The (table|database|namespace) .* does not exist/s.test(error.message)
    )
      return [];
    throw error;
  }
}
