import { RecordId } from "surrealdb";
import type { Database, Variables } from "../../db/database.ts";
import { FORMAT } from "../format/format-check.ts";
import { NOW } from "../time.ts";
import { noCounts, Tally, type Total } from "./tally.ts";

/** SurrealQL for how many times the totals have changed, and for how many recounts there have been. */
export const VERSION = "(command_cursor:totals.after[0] ?? 0)";
export const RECOUNTS = "(command_cursor:recounts.after[0] ?? 0)";

interface Version {
  version: number;
  recounts: number;
}

interface Addition {
  /** Nothing is added unless the version still has these parts. */
  expected: Partial<Version>;
  /** SurrealQL to run in the same transaction, after the totals are written. */
  statements: string;
  variables: Variables;
}

/** A tenant's total goes once it has had no rows and no change for this many microseconds. */
const DEPARTED_AFTER = 36e8;
const DEPARTURES_AT_ONCE = 1000;

const idOf = ({ tenant, app, name }: Total): RecordId => new RecordId("command_count", [tenant, app, name]);

/** Adds to the stored totals. The sums are made here, which costs the engine a quarter of making them itself. */
export async function addTotals(db: Database, changes: readonly Total[], addition: Addition): Promise<void> {
  const { expected, statements, variables } = addition;
  for (let isStored = false; !isStored; ) {
    const [{ stored, now, ...found }] = await db.query<[Version & { stored: Total[]; now: number }]>(
      `RETURN { version: ${VERSION}, recounts: ${RECOUNTS}, now: time::micros(${NOW}), stored: (SELECT * OMIT id FROM $ids) }`,
      { ids: changes.map(idOf) },
    );
    const { version = found.version, recounts = found.recounts } = expected;
    if (version !== found.version || recounts !== found.recounts) return;
    const sum = new Tally(0);
    sum.addTotals([...stored, ...changes]);
    const totals = [...sum.totals.values()].map((total) => ({
      id: idOf(total),
      ...total,
      at: now,
      format: FORMAT,
    }));
    [isStored] = await db.query<[boolean]>(
      `IF ${VERSION} = $version {
         UPSERT command_cursor:totals SET after = [$version + 1] RETURN NONE;
         INSERT INTO command_count $totals
           ON DUPLICATE KEY UPDATE counts = $input.counts, outcomes = $input.outcomes, spells = $input.spells,
             at = $input.at, format = $input.format
           RETURN NONE;
         ${statements};
         true
       } ELSE { false }`,
      { ...variables, ...found, totals },
    );
  }
}

/**
 * Deletes totals of tenants that have left, and says whether there may be more. Their outcomes go to the commands with
 * no tenant, so that a command's own figures never fall.
 */
export async function dropDepartedTotals(db: Database): Promise<boolean> {
  const [{ version, departed }] = await db.query<[{ version: number; departed: Total[] }]>(
    `RETURN { version: ${VERSION}, departed: (SELECT * OMIT id FROM command_count
       WHERE tenant != '' AND counts = $none AND at < time::micros(${NOW}) - ${DEPARTED_AFTER}
       LIMIT ${DEPARTURES_AT_ONCE}) }`,
    { none: noCounts() },
  );
  if (departed.length === 0) return false;
  const inherited = new Tally(0);
  inherited.addTotals(departed.map((total) => ({ ...total, tenant: "" })));
  await addTotals(db, [...inherited.totals.values()], {
    expected: { version },
    statements: "DELETE $departed",
    variables: { departed: departed.map(idOf) },
  });
  return departed.length === DEPARTURES_AT_ONCE;
}
