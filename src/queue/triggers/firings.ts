import { createHash } from "node:crypto";
import { RecordId } from "surrealdb";
import type { TriggerEvent } from "../../registry/options/trigger-options.ts";
import { tagText } from "../../registry/tag.ts";
import { encode } from "../../wire/encode.ts";
import type { Change, Head } from "../change/change.ts";
import { groupBy } from "../groups.ts";
import { type CommandId, idText, newCommandId } from "../ids.ts";
import type { Draft } from "../lifecycle/draft.ts";
import { addSubmissions } from "../lifecycle/submit.ts";
import { uniqueId } from "../lifecycle/unique.ts";

/** What a trigger or a backfill leaves in the inbox. It is complete, so it outlives a change to its trigger. */
export interface Firing {
  /** `size` grows with the values, so that few large firings are read at once. */
  id: RecordId<"command_inbox", [micros: number, key: string, size?: number]>;
  app: string;
  name: string;
  event: Uppercase<TriggerEvent>;
  /** 3.0 does not tell an event which record is deleted by id, if the same transaction wrote it. Its command fails. */
  record?: RecordId;
  before?: object;
  after?: object;
  tenant?: unknown;
  debounce?: number;
  priority?: number;
}

interface Args {
  event: TriggerEvent;
  record?: RecordId;
  before?: object;
  after?: object;
}

export const BYTES_PER_SIZE = 8192;

function argsOf({ event, record, before, after }: Firing): Args {
  const args: Args = { event: event.toLowerCase() as TriggerEvent, record };
  if (before && event !== "CREATE") args.before = { ...before, id: record };
  if (after && event !== "DELETE") args.after = { ...after, id: record };
  return args;
}

/** A record may have anything in the field, and its change must not be lost for that. */
function tenantIn({ tenant }: Firing): string {
  const text = tenant instanceof RecordId ? tagText(tenant) : String(tenant ?? "");
  return text.replaceAll("\0", "").slice(0, 500);
}

/** The text of a key with parts rounds its times to the millisecond, and so may be that of several records. */
function debounceKey(record: RecordId): string {
  if (typeof record.id !== "object") return tagText(record);
  return `record:${createHash("sha256").update(encode(record)).digest("hex")}`;
}

function draftOf(firing: Firing): Draft {
  const { id, app, name, record, debounce, priority } = firing;
  const [micros, , size = 1] = id.id;
  const bytes = size * BYTES_PER_SIZE;
  const draft: Draft = { id: newCommandId(), app, name, args: argsOf(firing), bytes, lacks: "all" };
  const tenant = tenantIn(firing);
  if (record) draft.tags = [record];
  if (tenant) draft.tenant = tenant;
  if (size > 1) draft.args_bytes = bytes;
  if (priority !== undefined) draft.priority = priority;
  if (debounce === undefined || !record) return draft;
  return {
    ...draft,
    unique: uniqueId(draft, debounceKey(record)),
    debounce: true,
    wait_reason: "delayed",
    // From the change, which may be long ago if no worker was running.
    run_at: new Date(Math.ceil(micros / 1000) + debounce),
  };
}

/** Two changes to a record as one: from what it was before the first to what it is after the second. */
function joined(first: Args, second: Args): Args {
  if (second.event === "create") return second;
  const { before, ...rest } = second;
  if (first.event === "create" && second.event === "update") return { ...rest, event: "create" };
  return before && first.before ? { ...rest, before: first.before } : second;
}

/** A debounce gives a command the last change's arguments. The handler must also learn what the earlier ones did. */
async function joinDebounced(
  change: Change,
  submitted: readonly { draft: Draft; id: CommandId }[],
): Promise<void> {
  const groups = groupBy(submitted, ({ id }) => idText(id)).filter((group) =>
    group.some(({ draft, id }) => draft.id !== id),
  );
  const ids = groups.map(([{ id }]) => id);
  const stored = await change.read<{ id: CommandId; args?: Args; args_bytes?: number }>(
    ids,
    "args, args_bytes",
  );
  for (const [index, head] of (await change.rows(ids)).entries()) {
    const merged = [stored[index], ...(groups[index] ?? []).map(({ draft }) => draft)];
    const args = merged.flatMap((each) => (each?.args as Args | undefined) ?? []).reduce(joined);
    change.touch(head as Head, {
      args,
      args_bytes: Math.max(...merged.map((each) => each?.args_bytes ?? 0)) || undefined,
    });
  }
}

/** Turns firings into commands, in order, and deletes them. */
export async function submitFirings(change: Change, firings: readonly Firing[]): Promise<void> {
  if (firings.length === 0) return;
  for (const { id, event } of firings) {
    change.writes.expect(id, { event });
    change.writes.delete(id);
  }
  const drafts = firings.map(draftOf);
  const [ids = []] = await addSubmissions(change, [{ drafts }]);
  await joinDebounced(
    change,
    drafts.flatMap((draft, index) => (draft.debounce ? { draft, id: ids[index] as CommandId } : [])),
  );
}
