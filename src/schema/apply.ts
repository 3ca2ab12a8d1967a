import { escapeIdent, RecordId } from "surrealdb";
import type { Database } from "../db/database.ts";
import { UnsupportedError } from "../errors.ts";
import { IndexBuildError } from "./index-builds.ts";
import { checksumOf, readLedger } from "./ledger.ts";
import { runScript, type Script } from "./script.ts";

/** One step of a schema. Steps apply in the order given. */
export interface Migration {
  name: string;
  /** SurrealQL statements. The last needs no semicolon. */
  up: string;
  /** Where the statements came from, for messages. */
  file?: string;
}

/** Throws for the steps in one of this package's own ledgers that it does not know. `subject` ends with its verb. */
export function refuseNewerSteps(subject: string, [step]: readonly string[]): void {
  if (step === undefined) return;
  throw new UnsupportedError(
    `${subject} upgraded by a newer surreal-commands (stored format ${step}). Upgrade the package to use it.`,
  );
}

async function appliedNames(db: Database, table: string): Promise<string[]> {
  return (await readLedger(db, table)).map(({ name }) => name);
}

/**
 * Applies the migrations that `table` does not list, each in one transaction with its row there, so
 * that racing runners apply it once. Returns every name that the table lists. With nothing to apply, it
 * is one read. `onApplied` hears only of what this call applied.
 */
export async function applyMigrations(
  db: Database,
  migrations: readonly Migration[],
  table: string,
  onApplied?: (name: string) => void,
): Promise<string[]> {
  let applied = await appliedNames(db, table);
  for (const { name, up, file } of migrations) {
    if (applied.includes(name)) continue;
    try {
      await runScript(
        db,
        { source: `Migration ${file ?? name}`, text: up },
        [
          `DEFINE TABLE IF NOT EXISTS ${escapeIdent(table)}`,
          "CREATE $migration_row SET applied_at = time::now(), checksum = $migration_checksum",
        ],
        { migration_row: new RecordId(table, name), migration_checksum: checksumOf(up) },
      );
    } catch (error) {
      if (error instanceof IndexBuildError) throw error;
      // Another runner may have won, or only the reply may have been lost.
      applied = await appliedNames(db, table).catch(() => Promise.reject(error));
      if (applied.includes(name)) continue;
      throw error;
    }
    applied.push(name);
    onApplied?.(name);
  }
  return applied;
}

/** Runs `down` in one transaction with the removal of its ledger row. False if another runner did it first. */
export async function revertMigration(
  db: Database,
  name: string,
  down: Script,
  table: string,
): Promise<boolean> {
  try {
    const remove = "IF !(DELETE $migration_row RETURN BEFORE) { THROW 'It is not applied' }";
    await runScript(db, down, [remove], { migration_row: new RecordId(table, name) });
    return true;
  } catch (error) {
    if (error instanceof IndexBuildError) throw error;
    const applied = await appliedNames(db, table).catch(() => Promise.reject(error));
    if (applied.includes(name)) throw error;
    return false;
  }
}
