import type { Database } from "../db/database.ts";
import { type CommandResult, isFinished } from "../registry/command-result.ts";
import { type CommandId, idText } from "./ids.ts";
import type { CommandRow } from "./row.ts";

/** Each id's row, in order, in one round trip. */
export async function readRows(db: Database, ids: readonly CommandId[]): Promise<(CommandRow | undefined)[]> {
  if (ids.length === 0) return [];
  const [rows] = await db.query<[CommandRow[]]>("SELECT * FROM $ids", { ids });
  const byId = new Map(rows.map((row) => [idText(row.id), row]));
  return ids.map((id) => byId.get(idText(id)));
}

export type RowState = Pick<CommandRow, "id" | "status" | "claim">;

/** As {@link readRows}, without the payloads. */
export async function readStates(db: Database, ids: readonly CommandId[]): Promise<(RowState | undefined)[]> {
  const [states] = await db.query<[(Partial<RowState> | undefined)[]]>(
    "RETURN $ids.map(|$id| $id.{ id, status, claim })",
    { ids },
  );
  return ids.map((_, index) => (states[index]?.id ? (states[index] as RowState) : undefined));
}

const methods = {
  isSuccess(this: CommandResult): boolean {
    return this.status === "completed";
  },
  isComplete(this: CommandResult): boolean {
    return isFinished(this.status);
  },
};

/** A row as users see it. Python writes `null` where we leave a field out. */
export function toCommandResult(row: CommandRow): CommandResult {
  return Object.assign(Object.create(methods), {
    commandId: idText(row.id),
    app: row.app,
    name: row.name,
    args: row.args,
    context: row.context ?? undefined,
    status: row.status ?? "new",
    result: row.result ?? undefined,
    errorMessage: row.error_message ?? undefined,
    attempts:
      (row.failures ?? 0) + (row.started && (row.status === "running" || row.status === "completed") ? 1 : 0),
    errors: row.errors ?? [],
    progress: row.progress,
    priority: row.priority ?? 0,
    tenant: row.tenant,
    runAt: row.run_at,
    submittedBy: row.submitted_by && idText(row.submitted_by),
    parents: row.parents?.map(idText) ?? [],
    dependants: row.dependants?.map(idText) ?? [],
    created: row.created,
    updated: row.updated ?? row.created,
    started: row.started,
  } satisfies Omit<CommandResult, keyof typeof methods>);
}

/** The commands that a command's handler submitted, oldest first. */
export async function readChildIds(db: Database, id: CommandId): Promise<CommandId[]> {
  const [children] = await db.query<[CommandId[]]>("SELECT VALUE child FROM command_child:[$id]..[$id, {}]", {
    id,
  });
  return children;
}
