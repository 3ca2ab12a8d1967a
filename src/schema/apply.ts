import { escapeIdent, RecordId } from "surrealdb";
import { retryConflicts } from "../db/conflict.ts";
import type { Database } from "../db/database.ts";

/** One step of a schema. Steps apply in the order given. */
export interface Migration {
  name: string;
  up: string;
}

async function appliedNames(db: Database, table: string): Promise<string[]> {
  const [, names] = await retryConflicts(() =>
    db.query<[unknown, string[]]>(
      `DEFINE TABLE IF NOT EXISTS ${escapeIdent(table)}; SELECT VALUE record::id(id) FROM ${escapeIdent(table)}`,
    ),
  );
  return names;
}

/**
 * Applies the migrations that `table` does not list, each in one transaction with its entry there, so
 * that racing runners apply it once. Returns every name that the table lists.
 */
export async function applyMigrations(
  db: Database,
  migrations: readonly Migration[],
  table: string,
): Promise<string[]> {
  let applied = await appliedNames(db, table);
  for (const { name, up } of migrations) {
    if (applied.includes(name)) continue;
    try {
      await retryConflicts(() =>
        db.query(`BEGIN; CREATE $entry SET applied_at = time::now(); ${up}\n; COMMIT`, {
          entry: new RecordId(table, name),
        }),
      );
      applied.push(name);
    } catch (error) {
      applied = await appliedNames(db, table);
      if (!applied.includes(name)) throw error;
    }
  }
  return applied;
}
