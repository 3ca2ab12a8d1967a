import type { Migration } from "../../schema/apply.ts";
import type { Stage } from "./convert.ts";
import { FORMAT_1_TABLES, TO_FORMAT_3 } from "./format-3.ts";
import { checkFormat, FORMAT } from "./format-check.ts";
import { inbox, RELEASED_STEPS } from "./released-steps.ts";
import { SUBMIT_FUNCTION } from "./submit-function.ts";

/** A step of the stored format. Records may be too many for one transaction, so `convert` sees to them before `up` runs. */
export interface Step extends Migration {
  convert?: readonly Stage[];
}

/** `intake.ts` explains the cursor. */
const askForIntake = "UPSERT command_cursor:intake SET after = [time::micros()] RETURN NONE";

/** The queue's stored format, step by step. */
export const MIGRATIONS: readonly Step[] = [
  ...RELEASED_STEPS,
  { name: "0005_format_check", up: checkFormat(3) },
  {
    name: "0006_one_shape",
    convert: TO_FORMAT_3,
    up: `${FORMAT_1_TABLES.map((table) => `REMOVE TABLE IF EXISTS ${table};`).join("\n")}
      DELETE command_cursor:counts, command_cursor:takeover, command_cursor:intake;`,
  },
  // A step of its own, so that it also sees a first row that came while the event was being installed.
  {
    name: "0007_intake",
    up: `IF (SELECT VALUE id FROM command LIMIT 1) OR (SELECT VALUE id FROM command_event LIMIT 1) { ${askForIntake} };`,
  },
];

/** `inbox` defines the rest. */
const TABLES = [
  "event",
  "claim",
  "worker",
  "definition",
  "signal",
  "pause",
  "tenant",
  "limit",
  "rate",
  "unique",
  "request",
  "child",
  "schedule",
  "chunk",
  "step",
  "log",
  "cursor",
  "count",
  "activity",
];

const tables = `
  DEFINE TABLE IF NOT EXISTS command SCHEMALESS;
  ${TABLES.map((name) => `DEFINE TABLE IF NOT EXISTS command_${name} SCHEMALESS;`).join("\n")}
  -- Added to the clock wherever the queue reads it. Only a test queue moves it.
  DEFINE PARAM IF NOT EXISTS $command_clock VALUE 0s;
  DEFINE FIELD IF NOT EXISTS status ON command DEFAULT 'new';
  DEFINE FIELD IF NOT EXISTS created ON command DEFAULT time::now();
  ${inbox}
`;

/** So that a table which the Python package was using can be listed and counted before any worker has run. */
const bookExistingRows = `
  LET $groups = SELECT app, name, status, array::group(id) AS ids FROM command GROUP BY app, name, status;
  FOR $group IN $groups ?? [] {
    FOR $ids IN array::clump($group.ids, 250) {
      LET $micros = time::micros();
      LET $key = <string> record::id($ids[0]);
      LET $status = $group.status ?? 'new';
      CREATE command_event:['submitted', $micros, $key] SET kind = 'submitted',
        groups = [{ app: $group.app, name: $group.name, tenant: '', ids: $ids }] RETURN NONE;
      IF $status != 'new' {
        CREATE command_event:[$status, $micros, $key] SET kind = $status,
          groups = [{ app: $group.app, name: $group.name, tenant: '', ids: $ids, was: 'new' }] RETURN NONE;
      };
      CREATE command_unfolded:[$micros, $key]
        SET kinds = IF $status = 'new' { ['submitted'] } ELSE { ['submitted', $status] } RETURN NONE;
    };
  };
`;

/** A new queue gets the outcome of these steps at once. A test holds that to be the same. */
export const BASELINE = {
  steps: MIGRATIONS.slice(0, -1),
  up: tables + bookExistingRows + checkFormat(FORMAT) + SUBMIT_FUNCTION,
};

/** Puts back what `REMOVE TABLE command` takes away. */
export const RESTORATION = tables + askForIntake;
