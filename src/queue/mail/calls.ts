// What a call means to the write path: children answer their callers, and a canceled caller cancels its children.
import { isFinished } from "../../registry/command-result.ts";
import { type Change, type Head, statusOf } from "../change/change.ts";
import { AT_COMMIT } from "../change/computed.ts";
import { groupBy } from "../groups.ts";
import { type CommandId, idText } from "../ids.ts";
import { cancelRow } from "../lifecycle/cancel-row.ts";
import { endOf, scanRanges } from "../ranges.ts";
import type { CommandRow } from "../row.ts";
import { ENTRIES } from "../run-data/entries.ts";
import { lookForCycles, setTimers } from "../waiting/timers.ts";
import { type Answer, Mailboxes, type MailboxId, type OpenMailbox } from "./mailboxes.ts";

const REMOVED = "It was removed.";

/** Makes these commands answer to a mailbox, and returns how many answers that adds. A unique key's holder may be old. */
export async function attachChildren(
  change: Change,
  mailbox: OpenMailbox,
  children: readonly CommandId[],
): Promise<number> {
  const ids = [...new Map(children.map((id) => [idText(id), id])).values()];
  const gone: Answer[] = [];
  const shared: CommandId[] = [];
  let added = 0;
  for (const [index, row] of (await change.rows(ids)).entries()) {
    if (row?.callers?.some((caller) => caller.equals(mailbox.id))) continue;
    added++;
    if (!row) gone.push({ child: ids[index] as CommandId, status: "canceled", message: REMOVED });
    else {
      change.touch(row, { callers: [...(row.callers ?? []), mailbox.id] });
      // It keeps its revision, since it may be running. This is what its worker's commit then finds changed.
      if (!change.isCreated(row)) {
        change.touch(row, { counted_by: change.key });
        shared.push(row.id);
      }
      change.review(row);
    }
  }
  if (gone.length > 0) change.open(Mailboxes).post(mailbox, { answers: gone });
  lookForCycles(change.writes, shared);
  return added;
}

/** A head has its result only if this change gave it one. */
async function answersOf(change: Change, rows: readonly Head[]): Promise<Answer[]> {
  const isUnread = (row: Head): boolean => row.status === "completed" && !("result" in row);
  const unread = await change.read<CommandRow>(
    rows.filter(isUnread).map(({ id }) => id),
    "result",
  );
  let next = 0;
  return rows.map((row): Answer => {
    const { id: child, status, error_message: message } = row;
    if (status === "completed")
      return { child, status, result: (isUnread(row) ? unread[next++] : (row as CommandRow))?.result };
    if (status === "failed" || status === "canceled") return { child, status, message: message ?? "" };
    return { child, status: "canceled", message: REMOVED };
  });
}

/** Posts the answers of children that have ended, and takes back those of children that run again. */
export async function answerCallers(change: Change, rows: readonly Head[]): Promise<void> {
  const callersOf = (row: Head): MailboxId[] => (Array.isArray(row.callers) ? (row.callers as never) : []);
  const owed = (row: Head): number =>
    isFinished(statusOf(row)) || change.isRemoved(row) ? callersOf(row).length : 0;
  let children = rows.filter((row) => row.callers && owed(row) !== (row.answered ?? 0));
  if (children.length === 0) return;
  // In the caller's transaction, which may stay open for long, a write to a busy mailbox would conflict.
  if ((await change.db.dialect()).inTransaction) {
    const later = children.filter((row) => !change.isRemoved(row)).map(({ id }) => [AT_COMMIT, id] as const);
    setTimers(change.writes, later, (review) => ({ review }));
    children = children.filter((row) => change.isRemoved(row));
  }

  const answers = await answersOf(change, children);
  const news = children.flatMap((row, index) => {
    const [told, due] = [row.answered ?? 0, owed(row)];
    change.touch(row, { answered: due || undefined });
    const boxes = callersOf(row).slice(Math.min(told, due), Math.max(told, due));
    return boxes.map((box) => ({ box, answer: due > told ? answers[index] : undefined }));
  });
  const mailboxes = change.open(Mailboxes);
  const groups = groupBy(news, ({ box }) => `${idText(box.id[0])} ${box.id[1]}`);
  for (const [index, mailbox] of (await mailboxes.load(groups.map(([{ box }]) => box))).entries()) {
    // Its owner has been removed.
    if (!mailbox.isStored && !mailbox.isChanged) continue;
    const group = groups[index] ?? [];
    const posted = group.flatMap(({ answer }) => answer ?? []);
    if (posted.length > 0) mailboxes.post(mailbox, { answers: posted });
    Object.assign(mailbox, { count: mailbox.count - (group.length - posted.length), isChanged: true });
  }
}

/** For each of these commands, the children of its calls. */
export async function childrenOf({ db }: Change, callers: readonly Head[]): Promise<CommandId[][]> {
  const { pages } = await scanRanges<{ children?: CommandId[] }>(
    db,
    ENTRIES,
    "IF box { children } AS children",
    callers.map(({ id }) => ({ after: [id], before: endOf([id]), limit: 2 ** 31 - 1 })),
  );
  return pages.map((entries) => entries.flatMap(({ children = [] }) => children));
}

/** Cancels the children of callers that were canceled or deleted, except those that someone else waits for too. */
export async function cancelChildren(change: Change, rows: readonly Head[]): Promise<void> {
  const callers = rows.filter(
    (row) =>
      row.has_calls && (row.status === "canceled" || (change.isRemoved(row) && !isFinished(statusOf(row)))),
  );
  if (callers.length === 0) return;
  const lists = await childrenOf(change, callers);
  await change.rows(lists.flat());
  for (const [index, { id }] of callers.entries())
    for (const child of await change.rows(lists[index] ?? []))
      if (child?.callers?.length === 1 && child.submitted_by?.equals(id) && !isFinished(statusOf(child)))
        cancelRow(change, child, `Its caller ${idText(id)} was canceled.`);
}
