import { escapeIdent } from "surrealdb";
import { retryConflicts } from "../conflict.ts";
import type { Database } from "../db/database.ts";
import { QueryError } from "../errors.ts";

/**
 * Empties the database that `db` uses: every table, the queue's too, and every function, user and other
 * definition in it. Needs a root or namespace user. It does not ask first.
 */
export async function resetDatabase(db: Database): Promise<void> {
  const [name] = await db.query<[string]>("RETURN session::db()");
  const database = escapeIdent(name);
  try {
    await retryConflicts(() =>
      db.query(`BEGIN; REMOVE DATABASE IF EXISTS ${database}; DEFINE DATABASE ${database}; COMMIT`),
    );
  } catch (cause) {
    if (!(cause instanceof QueryError)) throw cause;
    throw new QueryError(
      `Cannot reset database ${name} (${cause.message}). It takes a root or namespace user.`,
      { cause },
    );
  }
}
