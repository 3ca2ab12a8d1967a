import type { RecordId } from "surrealdb";
import type { Database } from "../../db/database.ts";
import { Change } from "../change/change.ts";
import { transact } from "../change/transact.ts";
import { chunks } from "../groups.ts";
import { type CommandId, idText } from "../ids.ts";
import { mailboxId } from "../mail/mailboxes.ts";
import { readMail } from "../mail/read-mail.ts";
import { endOf, scanRanges } from "../ranges.ts";
import { ENTRIES, entryId } from "../run-data/entries.ts";
import { encodeValue } from "../values/codec.ts";
import type { Stage } from "./convert.ts";
import { entriesOf, isInMidAttempt, type OldChild, type OldRow, type OldStep } from "./steps-to-entries.ts";
import { walkTable } from "./walk-table.ts";

/** A step's value may be large. */
const AT_ONCE = 100;
const ALL = 2 ** 31 - 1;

type Row = OldRow & { id: CommandId; left_run?: Date };
type Child = OldChild & { submitted_by?: CommandId };

const readChildren = (db: Database, ids: readonly CommandId[]): Promise<(Child | undefined)[]> =>
  new Change(db, false).read<Child>(ids, "app, name, args, tenant, created, submitted_by");

/** Each command's old records, with what their mailboxes and children say. Entries have numbers where these have names. */
async function readSteps(db: Database, rows: readonly Row[]): Promise<OldStep[][]> {
  const scans = rows.map(({ id }) => ({ after: [id, ""], before: endOf([id]), limit: ALL }));
  const { pages } = await scanRanges<OldStep>(db, ENTRIES, "* OMIT value", scans);
  const ofKind = (kind: OldStep["kind"]): OldStep[] => pages.flat().filter((step) => step.kind === kind);
  for (const calls of chunks(ofKind("call"), AT_ONCE)) {
    const requests = calls.map(({ id, box = "", need = 0 }) => ({ id: mailboxId(id.id[0], box), need }));
    for (const [index, mail] of (await readMail(db, requests)).mail.entries())
      Object.assign(calls[index] ?? {}, { mail });
  }
  for (const submits of chunks(ofKind("submit"), AT_ONCE)) {
    const children = await readChildren(
      db,
      submits.map(({ children }) => children?.[0] as CommandId),
    );
    for (const [index, step] of submits.entries())
      if (children[index]?.submitted_by?.equals(step.id.id[0])) step.child = children[index];
  }
  return pages;
}

/** What a command's last run submitted outside its steps. */
async function readLooseChildren(db: Database, row: Row, steps: readonly OldStep[]): Promise<OldChild[]> {
  if (row.status === "completed" || !row.started) return [];
  const scan = { after: [row.id], before: endOf([row.id]), limit: ALL };
  const [links = []] = (await scanRanges<CommandId>(db, "command_child", "VALUE child", [scan])).pages;
  const listed = new Set(steps.flatMap(({ children = [] }) => children.map(idText)));
  const found: (Child | undefined)[] = [];
  for (const ids of chunks(
    links.filter((id) => !listed.has(idText(id))),
    AT_ONCE,
  ))
    found.push(...(await readChildren(db, ids)));
  return found.filter((child): child is Child => Number(child?.created) >= Number(row.started));
}

/** Writes the entries first and deletes the old records last, so that after a kill the same are written again. */
async function convertCommands(db: Database, rows: readonly Row[]): Promise<void> {
  const steps = await readSteps(db, rows);
  const entries = [];
  for (const [at, row] of rows.entries()) {
    const own = steps[at] ?? [];
    const converted = entriesOf(row, own, await readLooseChildren(db, row, own));
    for (const [index, entry] of converted.entries())
      entries.push({ id: entryId(row.id, index + 1), ...entry });
  }
  for (const some of chunks(entries, AT_ONCE))
    await transact(db, async (change) => {
      const olds = await change.read<{ id: RecordId; value?: unknown }>(
        some.flatMap(({ valueIn: id }) => id ?? []),
        "`value`",
      );
      for (const { id, fields, valueIn: old } of some)
        change.writes.put({
          id,
          ...fields,
          value: old && encodeValue(olds.shift()?.value, "A step's value"),
        });
    });
  await transact(db, ({ writes }) => {
    const ids = writes.bind(rows.map(({ id }) => id));
    writes.run(`FOR $_id IN ${ids} { DELETE ${ENTRIES}:[$_id, '']..[$_id, {}] }`);
    for (const row of rows.filter(({ status }) => status !== "completed"))
      writes.update(row.id, {
        has_parts: true,
        left_run: row.started,
        stream_start: isInMidAttempt(row) ? row.started : undefined,
      });
  });
}

/** Converts the commands that the keys of a table begin with, as far as `choose` says. */
function convertOwners(
  table: string,
  isOld: (key: unknown[]) => boolean,
  choose: (row: Row) => boolean,
): Stage {
  return async function* (db, from) {
    type Keyed = { id: RecordId<string, [CommandId, ...unknown[]]> };
    for await (const { rows: records, position } of walkTable<Keyed>(db, table, "true AS found", from)) {
      const owners = new Map(
        records.filter(({ id }) => isOld(id.id)).map(({ id }) => [idText(id.id[0]), id.id[0]]),
      );
      const found = await new Change(db, false).read<Row>(
        [...owners.values()],
        "status, started, wait_reason, retried_at, left_run",
      );
      const rows = found.filter((row): row is Row => row !== undefined && choose(row));
      if (rows.length > 0) await convertCommands(db, rows);
      yield position;
    }
  };
}

/** Whether it may run again, and has not been converted yet. */
const lacksHistory = ({ status, started, left_run }: Row): boolean =>
  status !== "completed" && Boolean(started) && !left_run;

/** Turns steps into histories. A command with no step gets one too, if its handler has submitted something. */
export const TO_HISTORIES: readonly Stage[] = [
  convertOwners(
    ENTRIES,
    ([, name]) => typeof name === "string",
    () => true,
  ),
  convertOwners("command_child", () => true, lacksHistory),
];
