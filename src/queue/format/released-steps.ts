import type { Migration } from "../../schema/apply.ts";
import { SUBMIT_FUNCTION } from "./submit-function.ts";

// The steps to formats 1 and 2. A released step is never edited, so these texts take no fragments from the rest of the queue.

const TABLES = [
  "ticket",
  "timer",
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
  "edge",
  "wait",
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
`;

/** The event of format 1, which `inbox` replaces. */
const bookkeeping = `
  DEFINE EVENT OVERWRITE command_changed ON command
  WHEN !$command_batch AND ($event != 'UPDATE'
    OR [$before.status, $before.run_at, $before.app, $before.name] != [$after.status, $after.run_at, $after.app, $after.name])
  THEN {
    LET $now = time::now() + $command_clock;
    LET $micros = time::micros($now);
    LET $row = IF $event = 'DELETE' { $before } ELSE { $after };
    -- On 3.0, a row that is written and then deleted in one transaction arrives here with no id.
    LET $id = $row.id ?? command:unknown;
    LET $key = <string> record::id($id);
    LET $from = IF $event = 'CREATE' { 'new' } ELSE { $before.status ?? 'new' };
    LET $to = IF $event = 'DELETE' { 'removed' } ELSE { $after.status ?? 'new' };
    LET $tenant = <string> ($row.tenant ?? '');

    IF $event = 'CREATE' {
      UPSERT command_event:['submitted', $micros, $key] SET kind = 'submitted',
        groups = [{ app: $row.app, name: $row.name, tenant: $tenant, ids: [$id] }] RETURN NONE;
      IF $row.submitted_by { UPSERT command_child:[$row.submitted_by, $key] SET child = $id RETURN NONE };
    };
    IF $from != $to {
      UPSERT command_event:[$to, $micros, $key] SET kind = $to, groups = [{
        app: $row.app, name: $row.name, tenant: $tenant, ids: [$id], was: $from,
        durations: IF $from = 'running' AND $row.started { [($micros - time::micros($row.started)) / 1000f] }
      }] RETURN NONE;
    };

    IF $to = 'new' {
      IF $row.wait_reason != 'blocked' {
        LET $since = $row.run_at ?? $row.created;
        -- Never an id that an earlier ticket had: a worker that saw that one go could delete this one unread.
        LET $ticket = command_ticket:[$row.app, $row.name, $tenant, '', 0 - <int> ($row.priority ?? 0),
          IF $since.is_datetime() { time::micros($since) } ELSE { $micros }, string::concat($key, '.', $micros)];
        IF $row.run_at > $now {
          UPSERT command_timer:[time::micros($row.run_at), 'due', $key] SET command = $id, ticket = $ticket RETURN NONE;
        } ELSE {
          UPSERT $ticket SET ids = [$id], item_bytes = $row.args_bytes RETURN NONE;
        };
      } ELSE IF $event = 'CREATE' OR $from != 'new' {
        UPSERT command_wait:[$id] SET pending = array::len($row.parents) RETURN NONE;
        -- One statement each: every statement here copies the row, which a fan-in makes large.
        -- On 2.x a closure sees only its own argument, so each parent is paired with what it needs.
        LET $pairs = array::combine($row.parents, [{ key: $key, child: $id, run_on_parent_failure: $row.run_on_parent_failure, micros: $micros }]);
        INSERT IGNORE INTO command_edge $pairs.map(|$pair| {
          id: [$pair[0], $pair[1].key], child: $pair[1].child, run_on_parent_failure: $pair[1].run_on_parent_failure
        }) RETURN NONE;
        -- On a retry the parents may have finished long ago.
        IF $event != 'CREATE' {
          INSERT IGNORE INTO command_timer $pairs.map(|$pair| {
            id: [$pair[1].micros, 'settle', <string> record::id($pair[0])], command: $pair[0]
          }) RETURN NONE;
        };
      };
      IF $row.expires_at {
        UPSERT command_timer:[time::micros($row.expires_at), 'expire', $key] SET command = $id RETURN NONE;
      };
    } ELSE IF $to != 'running' {
      IF $row.parents { DELETE command_wait:[$id] };
      IF $row.dependants { UPSERT command_timer:[$micros, 'settle', $key] SET command = $id RETURN NONE };
      IF $row.unique {
        UPSERT command_timer:[math::max([$micros, time::micros($row.unique.until ?? $now)]), 'unique', $key]
          SET command = $id, unique = $row.unique RETURN NONE;
      };
    };

    IF $event = 'DELETE' {
      IF $row.submitted_by { DELETE command_child:[$row.submitted_by, $key] };
      IF $row.has_parts {
        DELETE command_chunk:[$id, NONE]..[$id, {}];
        DELETE command_step:[$id, NONE]..[$id, {}];
        DELETE command_log:[$id, NONE]..[$id, {}];
      };
    };
  };
`;

const journalExistingRows = `
  LET $groups = SELECT app, name, status, array::group(id) AS ids FROM command GROUP BY app, name, status;
  FOR $group IN $groups ?? [] {
    FOR $ids IN array::clump($group.ids, 250) {
      LET $key = <string> record::id($ids[0]);
      LET $status = $group.status ?? 'new';
      CREATE command_event:['submitted', time::micros(), $key] SET kind = 'submitted',
        groups = [{ app: $group.app, name: $group.name, tenant: '', ids: $ids }] RETURN NONE;
      IF $status != 'new' {
        CREATE command_event:[$status, time::micros(), $key] SET kind = $status,
          groups = [{ app: $group.app, name: $group.name, tenant: '', ids: $ids, was: 'new' }] RETURN NONE;
      };
    };
  };
`;

const ticketExistingRows = `
  LET $waiting = SELECT app, name, array::group(id) AS ids FROM command
    WHERE (status ?? 'new') = 'new' AND !run_at AND !wait_reason GROUP BY app, name;
  FOR $group IN $waiting ?? [] {
    FOR $ids IN array::clump($group.ids, 250) {
      UPSERT command_ticket:[$group.app, $group.name, '', '', 0, 0, <string> record::id($ids[0]) + '~']
        SET ids = $ids RETURN NONE;
    };
  };
`;

// A step of its own, so that it also sees a first row that came while the event was being installed.
const askForTakeover = `
  IF (SELECT VALUE id FROM command LIMIT 1) { UPSERT command_cursor:takeover SET after = [true] RETURN NONE };
`;

const NEW_TABLES = [
  "ready",
  "due",
  "blocked",
  "inbox",
  "trigger",
  "unfolded",
  "mail",
  "asleep",
  "order",
  "override",
  "tag",
  "chart",
  "secret",
];

const OUTDATED =
  "THROW 'This queue was upgraded by a newer surreal-commands (stored format 2). Upgrade the package to use it.'";

/**
 * Our own writes advance `rev`, or insert a row with its `self`, and do their own bookkeeping. For anyone else's the
 * event leaves a note. It stays small, since it is dear on 4.0, and has no closure, which a database's user may not define.
 * Its condition has no block, which on 4.0 would make every insert a third slower.
 * It keeps its name, or a worker of format 1 would define the old one again.
 */
export const inbox = `
  ${NEW_TABLES.map((name) => `DEFINE TABLE IF NOT EXISTS command_${name} SCHEMALESS;`).join("\n")}
  DEFINE EVENT OVERWRITE command_changed ON command
  WHEN ($event = 'CREATE' AND $after.self != $after.id)
    OR ($event != 'CREATE' AND $after.rev <= $before.rev AND $before.rev != 9007199254740991
      AND $before.{ app, name, tenant, status, run_at } != $after.{ app, name, tenant, status, run_at })
  THEN {
    CREATE command_inbox:[time::micros(time::now() + $command_clock), rand::ulid()] SET
      row = $after.id ?? $before.id ?? command:unknown,
      was = IF $event != 'CREATE' { $before.{ app, name, tenant, status, run_at } },
      is = IF $event != 'DELETE' { $after.{ app, name, tenant, status, started, rev } },
      ties = IF $event = 'DELETE' { $before.{ parents, dependants, settled, wait_reason, unique, submitted_by, has_parts, has_calls, callers, answered, order, tags, created } }
      RETURN NONE;
  };
`;

/** A process of format 1 can no longer write a ticket, and its worker beats only while it finishes what it holds. */
const turnAwayFormat1 = `
  DEFINE EVENT OVERWRITE command_outdated ON command_ticket WHEN $event != 'DELETE' THEN { ${OUTDATED} };
  DEFINE EVENT OVERWRITE command_outdated ON command_worker
    WHEN $after.beat_at AND !$after.format AND !$after.running THEN { ${OUTDATED} };
`;

/** Format 1 folds its journal up to a cursor. What lies after that gets receipts, and its processes fold no more. */
const issueReceipts = `
  LET $folded = command_cursor:counts.after[0] ?? 0;
  FOR $kind IN ['submitted', 'removed', 'new', 'running', 'completed', 'failed', 'canceled'] {
    LET $keys = SELECT VALUE record::id(id) FROM command_event:[$kind, $folded, {}]..[$kind, {}];
    FOR $key IN $keys {
      INSERT INTO command_unfolded { id: [$key[1], $key[2]], kinds: [$kind] } ON DUPLICATE KEY UPDATE kinds += $kind RETURN NONE;
    };
  };
  UPSERT command_cursor:counts SET after = [9007199254740991] RETURN NONE;
`;

// Workers do the rest in small transactions. A step of its own, for the same reason as the takeover's.
const askForIntake = `
  IF (SELECT VALUE id FROM command LIMIT 1) OR (SELECT VALUE id FROM command_event LIMIT 1) {
    UPSERT command_cursor:intake SET after = [0] RETURN NONE;
  };
`;

export const RELEASED_STEPS: readonly Migration[] = [
  { name: "0001_tables", up: tables + journalExistingRows + ticketExistingRows + bookkeeping },
  { name: "0002_takeover", up: askForTakeover },
  { name: "0003_inbox", up: inbox + turnAwayFormat1 + SUBMIT_FUNCTION },
  { name: "0004_intake", up: issueReceipts + askForIntake },
];
