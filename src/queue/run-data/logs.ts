import { RecordId } from "surrealdb";
import type { Database } from "../../db/database.ts";
import type { Change } from "../change/change.ts";
import { AT_COMMIT } from "../change/computed.ts";
import type { CommandId } from "../ids.ts";
import { asClaimant, isOwned, markRunning } from "../lifecycle/fence.ts";
import type { ClaimedRow } from "../row.ts";

/** How many lines a command stores, over all its attempts. */
export const MAX_LOG_LINES = 1000;

export const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export interface StoredLine {
  level: LogLevel;
  message: string;
  /** A JSON object, as text. */
  fields?: string;
  /** Milliseconds between the call and the write, as only the database's clock is trusted. */
  age: number;
  /** Which line of the handler's, or of which step's, it is. A replay that logs it again gives the same. */
  place?: string;
}

export interface NewLine extends StoredLine {
  /** It is a repeat if a run that was claimed at this time or later has stored the same. */
  since?: number;
}

/** A record of `command_log`: lines of one run that were written together. */
export interface LogPage {
  id: RecordId<"command_log", [command: CommandId, run: number, position: number]>;
  at: Date;
  attempt: number;
  lines: StoredLine[];
  /** The cap was reached here. */
  capped: boolean;
}

export interface NewLogPage {
  row: ClaimedRow;
  /** How many lines the run had logged before these. */
  position: number;
  lines: NewLine[];
}

const pageId = ({ row, position }: NewLogPage): RecordId =>
  new RecordId("command_log", [row.id, row.started.getTime(), position]);

/** What other pages hold: how many lines, counted up to one past the cap, and those in this page's places. */
interface Earlier {
  count: number;
  twins: { run: number; lines: StoredLine[] }[];
}

async function readEarlier({ db }: Change, pages: readonly NewLogPage[]): Promise<Map<NewLogPage, Earlier>> {
  const later = pages.filter(({ row }) => row.hadRunData);
  if (later.length === 0) return new Map();
  // The database does the sums, so that what a long-lived command reads does not grow with its log.
  const statements = later.map((_, at) => {
    const range = `command_log:[$id${at}, 0]..[$id${at}, {}]`;
    return `RETURN {
      count: math::sum(SELECT VALUE array::len(lines) + (IF capped { 1 } ELSE { 0 }) FROM ${range}),
      twins: (SELECT record::id(id)[1] AS run, lines[WHERE place IN $places${at}] AS lines FROM ${range}
        WHERE lines.place ANYINSIDE $places${at}) }`;
  });
  const variables = later.flatMap(({ row, lines }, at) => [
    [`id${at}`, row.id],
    [`places${at}`, lines.flatMap(({ place }) => place ?? [])],
  ]);
  const found = await db.query<Earlier[]>(statements.join(";\n"), Object.fromEntries(variables));
  return new Map(later.map((page, index) => [page, found[index] as Earlier]));
}

/** Leaves out the lines that an earlier run has stored in the same place and words. */
export function withoutRepeats(lines: readonly NewLine[], twins: Earlier["twins"]): NewLine[] {
  const textOf = ({ place, message, fields }: StoredLine): string => JSON.stringify([place, message, fields]);
  const lastRuns = new Map<string, number>();
  for (const { run, lines } of twins)
    for (const text of lines.map(textOf)) lastRuns.set(text, Math.max(run, lastRuns.get(text) ?? 0));
  return lines.filter((line) => line.since === undefined || (lastRuns.get(textOf(line)) ?? -1) < line.since);
}

/**
 * Adds pages to a change, and notes them in the journal, where the tail finds them. A page needs its row but no claim:
 * what a canceled or timed-out run says is worth keeping.
 */
export async function addLogPages(change: Change, pages: readonly NewLogPage[]): Promise<void> {
  if (pages.length === 0) return;
  const heads = await change.rows(pages.map(({ row }) => row.id));
  const stored = change.isHopeful ? [] : await change.read(pages.map(pageId), "id");
  const earlier = await readEarlier(change, pages);
  for (const [index, page] of pages.entries()) {
    const { row, position } = page;
    const [head, id, others] = [heads[index], pageId(page), earlier.get(page)];
    const lines = (others ? withoutRepeats(page.lines, others.twins) : page.lines).map(
      ({ since, ...line }) => line,
    );
    const room = MAX_LOG_LINES - (others?.count ?? position);
    if (!head || stored[index] || room < 0 || lines.length === 0) continue;
    if (!head.has_parts) change.touch(head, { has_parts: true });
    change.relyOn(head);
    const capped = lines.length > room;
    change.writes.insert({ id, at: AT_COMMIT, attempt: row.attempt, capped, lines: lines.slice(0, room) });
    change.bookings.add("logged", row, { page: id });
  }
}

/** Stores pages of several runs. Safe to send twice. */
export async function writeLogPages(db: Database, pages: readonly NewLogPage[]): Promise<void> {
  const rows = pages.map(({ row }) => row);
  await asClaimant(db, rows, (change, heads) => {
    // So that the tail shows a run's start before its lines.
    for (const [index, head] of heads.entries())
      if (head && isOwned(head, rows[index] as ClaimedRow))
        markRunning(change, head, rows[index] as ClaimedRow);
    return addLogPages(change, pages);
  });
}

/** A command's pages, oldest first. */
export async function readLogPages(db: Database, id: CommandId): Promise<LogPage[]> {
  const [pages] = await db.query<[LogPage[]]>("SELECT * FROM command_log:[$id, 0]..[$id, {}]", { id });
  return pages;
}
