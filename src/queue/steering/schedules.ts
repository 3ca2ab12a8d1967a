import type { Database } from "../../db/database.ts";
import { isFinished } from "../../registry/command-result.ts";
import { statusOf } from "../change/change.ts";
import { transact } from "../change/transact.ts";
import { noticeStatement } from "../cluster/notices.ts";
import type { ScheduleRow } from "../cluster/schedule-row.ts";
import type { CommandId } from "../ids.ts";
import { createFrom, type Draft } from "../lifecycle/draft.ts";

const KEPT_RUNS = 10;

/** What a schedule remembers once it has submitted these. */
export function withRuns(
  row: ScheduleRow,
  ids: readonly CommandId[],
): Pick<ScheduleRow, "last_command" | "recent"> {
  const recent = [...ids.toReversed(), ...(row.recent ?? [])].slice(0, KEPT_RUNS);
  return { last_command: recent[0], recent };
}

/** Submits a schedule's command apart from its ticks, which stay as they are. Safe to send twice. */
export async function runSchedule(
  db: Database,
  id: ScheduleRow["id"],
  draftOf: (row: ScheduleRow) => Draft,
): Promise<CommandId | undefined> {
  let draft: Draft | undefined;
  const { value } = await transact(db, async (change) => {
    const [row] = await change.read<ScheduleRow>([id]);
    if (!row) return undefined;
    draft ??= draftOf(row);
    if (row.recent?.some((run) => run.equals(draft?.id))) return draft.id;
    const [last] = await change.rows(row.overlap || !row.last_command ? [] : [row.last_command]);
    if (last && !isFinished(statusOf(last))) return last.id;
    change.writes.expect(id, { cron: row.cron, last_command: row.last_command });
    change.writes.update(id, withRuns(row, [createFrom(change, draft).id]));
    return draft.id;
  });
  return value;
}

/** Pauses a schedule by taking its next tick away, or resumes it from now. Returns false if there is none. */
export async function setPaused(
  db: Database,
  id: ScheduleRow["id"],
  paused: boolean,
  tickAfter: (row: ScheduleRow, now: Date) => Date | undefined,
): Promise<boolean> {
  const { value } = await transact(db, async (change) => {
    const { writes } = change;
    const [row] = await change.read<ScheduleRow>([id]);
    if (!row || Boolean(row.paused) === paused) return Boolean(row);
    writes.expect(id, { cron: row.cron, timezone: row.timezone, paused: row.paused });
    const next = paused ? undefined : tickAfter(row, new Date(change.now / 1000));
    writes.update(id, { paused: paused || undefined, next_at: next });
    writes.run(noticeStatement("schedules"));
    return true;
  });
  return value;
}
