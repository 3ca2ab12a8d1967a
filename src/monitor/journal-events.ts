import type { RecordId } from "surrealdb";
import type { Database } from "../db/database.ts";
import { type CommandId, idText, parseCommandId } from "../queue/ids.ts";
import type { EntryKind, JournalEntry, JournalGroup } from "../queue/journal/journal.ts";
import type { Projection } from "../queue/journal/journal-span.ts";
import type { CommandRow } from "../queue/row.ts";
import type { LogLevel, LogPage } from "../queue/run-data/logs.ts";
import { linesOf } from "./logs.ts";
import { type LogEvent, passesLevel, type StateEvent, type TailFilter } from "./tail-event.ts";

/** In the order that they happen within one microsecond. */
export const KINDS: readonly EntryKind[] = [
  "submitted",
  "running",
  "logged",
  "new",
  "completed",
  "failed",
  "canceled",
  "removed",
];

/** The worst level that each kind of entry can give. */
const WORST: Partial<Record<EntryKind, LogLevel>> = {
  logged: "fatal",
  failed: "error",
  canceled: "warn",
  new: "warn",
};

/** Reads only the kinds and groups that a filter lets through, so that a narrow tail costs little. */
export function projectionOf(filter: TailFilter): Projection {
  const { app, name, tenant, commandId, statuses } = filter;
  const tests = [
    app !== undefined && "app = $scan.only.app",
    name !== undefined && "name = $scan.only.name",
    tenant !== undefined && "tenant = $scan.only.tenant",
    commandId !== undefined && "$scan.only.command IN ids",
  ].filter(Boolean);
  return {
    kinds: KINDS.filter(
      (kind) =>
        passesLevel(filter, WORST[kind] ?? "info") &&
        (statuses?.some(
          (status) =>
            status === (kind === "submitted" ? "new" : kind) ||
            (status === "running" && kind === "completed"),
        ) ??
          true),
    ),
    fields: tests.length > 0 ? `groups[WHERE ${tests.join(" AND ")}] AS groups` : "groups",
    variables: {
      only: { app, name, tenant, command: commandId === undefined ? undefined : parseCommandId(commandId) },
    },
  };
}

/** What entries point to: a page of log lines, or a row's reasons for failing. */
type Source = { id: RecordId } & Partial<Omit<LogPage, "id"> & Pick<CommandRow, "errors" | "error_message">>;

function isExplained(kind: EntryKind, { was }: JournalGroup): boolean {
  return kind === "failed" || kind === "canceled" || (kind === "new" && was === "running");
}

async function readSources(db: Database, entries: readonly JournalEntry[]): Promise<Map<string, Source>> {
  const ids = entries.flatMap(({ id, groups }) =>
    groups.flatMap((group): RecordId[] => (isExplained(id.id[0], group) ? group.ids : (group.pages ?? []))),
  );
  if (ids.length === 0) return new Map();
  const [sources] = await db.query<[(Source | undefined)[]]>(
    "RETURN $ids.map(|$id| $id.{ id, at, attempt, lines, capped, error_message, errors: errors.{ at, message } })",
    { ids },
  );
  return new Map(sources.flatMap((source) => (source?.id ? [[idText(source.id), source]] : [])));
}

/** The row may have failed again since, so the error is found by its time. */
function reasonOf(
  kind: EntryKind,
  at: Date,
  duration: number,
  source: Source | undefined,
): string | undefined {
  const errors = kind !== "canceled" && Array.isArray(source?.errors) ? source.errors : [];
  const error = errors.findLast((error) => error.at <= at && error.at.getTime() >= at.getTime() - duration);
  return (
    error?.message ?? (kind === "new" || !source?.error_message ? undefined : String(source.error_message))
  );
}

function eventsOfGroup(
  entry: JournalEntry,
  group: JournalGroup,
  sources: Map<string, Source>,
): (StateEvent | LogEvent)[] {
  const [kind, micros] = entry.id.id;
  const { was, ids, durations } = group;
  const [app, name, tenant] = [String(group.app), String(group.name), group.tenant || undefined];
  if (kind === "logged") {
    return (group.pages ?? []).flatMap((page, index) => {
      const stored = sources.get(idText(page));
      const common = { app, name, tenant, commandId: idText(ids[index] as CommandId), position: "" };
      return stored
        ? linesOf(stored as LogPage).map((line): LogEvent => ({ type: "log", ...line, ...common }))
        : [];
    });
  }
  const at = new Date(Math.floor(micros / 1000));
  const status = kind === "submitted" ? "new" : kind;
  const explained = isExplained(kind, group);
  return ids.flatMap((id, index): StateEvent[] => {
    const [commandId, duration] = [idText(id), durations?.[index]];
    const message = explained ? reasonOf(kind, at, duration ?? 0, sources.get(commandId)) : undefined;
    const level = kind === "new" && !message ? "info" : (WORST[kind] ?? "info");
    const event: StateEvent = {
      type: "state",
      at,
      level,
      app,
      name,
      tenant,
      commandId,
      status,
      was,
      duration,
      message,
      position: "",
    };
    if (was !== "new" || duration === undefined) return [event];
    // A quick success has one entry for its start and its end.
    return [
      { ...event, status: "running", duration: undefined },
      { ...event, was: "running" },
    ];
  });
}

/** Each entry's events that pass the filter, yet without their positions. */
export async function eventsOf(
  db: Database,
  entries: readonly JournalEntry[],
  filter: TailFilter,
): Promise<(StateEvent | LogEvent)[][]> {
  const sources = await readSources(db, entries);
  const only = filter.commandId === undefined ? undefined : idText(parseCommandId(filter.commandId));
  return entries.map((entry) =>
    entry.groups
      .flatMap((group) => eventsOfGroup(entry, group, sources))
      .filter(
        (event) =>
          (only ?? event.commandId) === event.commandId &&
          (event.type !== "state" || (filter.statuses?.some((status) => status === event.status) ?? true)) &&
          (!filter.level || passesLevel(filter, event.level)),
      ),
  );
}
