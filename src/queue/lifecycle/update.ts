import type { Database } from "../../db/database.ts";
import { ValidationError } from "../../errors.ts";
import { type Change, type Head, type RowPatch, statusOf } from "../change/change.ts";
import { AT_COMMIT, FromNow, type Time } from "../change/computed.ts";
import { transact } from "../change/transact.ts";
import { type CommandId, idText } from "../ids.ts";
import type { CommandRow } from "../row.ts";
import { moveSleeps } from "../run-data/amend.ts";
import { deleteFrom } from "../run-data/remove.ts";
import { pinPlace } from "../steering/pin-place.ts";

/** What to change of a waiting command. */
export interface Update {
  due?: Time;
  priority?: number;
  /** New arguments, which make its steps' results meaningless. */
  edit?: Pick<CommandRow, "args" | "args_bytes">;
}

async function reschedule(change: Change, row: Head, due: Time): Promise<RowPatch> {
  const isAhead = (time: unknown): boolean =>
    time instanceof FromNow ? time.ms > 0 : time instanceof Date && time.getTime() * 1000 > change.now;
  // One that is ready already would only lose its turn.
  if (!isAhead(due) && !isAhead(row.run_at)) return {};
  // Or its handler would wake only to find its sleep unfinished, and go back to it.
  if (row.wait_reason === "snoozed" && row.has_parts) await moveSleeps(change, row.id, due);
  return { run_at: due, wait_reason: row.wait_reason ?? "delayed" };
}

/** Discards what a row's runs made of its old arguments. One that has not run keeps the messages sent ahead to it. */
function startOver(change: Change, row: Head): void {
  if (row.has_parts && row.started)
    deleteFrom(change, ["command_chunk", "command_step", "command_mail"], [row.id]);
  // What it slept for went with its steps.
  if (row.awaits || row.wait_reason === "snoozed")
    change.move(row, { awaits: undefined, wait_reason: undefined, run_at: AT_COMMIT });
}

/** Changes a command that is waiting, and says whether it was. Nothing if there is no such command. */
export async function update(
  db: Database,
  id: CommandId,
  { due, priority, edit }: Update,
): Promise<boolean | undefined> {
  const { value } = await transact(db, async (change) => {
    const [row] = await change.rows([id]);
    if (!row) return undefined;
    if (statusOf(row) !== "new" || !(await pinPlace(change, row))) return false;
    if (due && row.awaits && !edit) {
      const awaited = row.wait_reason === "child" ? "a child" : "a message";
      throw new ValidationError(
        `Cannot change the time of ${idText(id)}: it waits for ${awaited}, and runs when that comes.`,
      );
    }
    if (edit) startOver(change, row);
    change.move(row, {
      updated: AT_COMMIT,
      ...(due && (await reschedule(change, row, due))),
      ...(priority !== undefined && { priority: priority || undefined }),
      ...(edit && {
        ...edit,
        inputs: undefined,
        refused_by: undefined,
        left_to: undefined,
        stream_start: undefined,
      }),
    });
    return true;
  });
  return value;
}
