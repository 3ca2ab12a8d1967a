import type { Database } from "../../db/database.ts";
import { Change, type Head } from "../change/change.ts";
import { readDefaults } from "../cluster/defaults.ts";
import { type CommandId, idText } from "../ids.ts";
import { cancelRow } from "../lifecycle/cancel-row.ts";
import { createFrom, type Draft } from "../lifecycle/draft.ts";
import { addSubmissions } from "../lifecycle/submit.ts";
import { attachChildren } from "../mail/calls.ts";
import { Mailboxes, mailboxId, type OpenMailbox } from "../mail/mailboxes.ts";
import type { NewEntry } from "./entries.ts";

/** Children that a run submits in one transaction with the entry that lists them, and so only once. */
export interface Launch {
  drafts: readonly Draft[];
  /** For a call that is retried: which of its entry's children they replace. */
  replacing?: readonly number[];
}

/** What a submit would come to now. */
export interface Foreseen {
  /** Its own, or that of the command which has its unique key. */
  id: CommandId;
  key?: string;
  isDebounced?: boolean;
}

export async function foresee(db: Database, given: Draft): Promise<Foreseen> {
  // A change that is never committed.
  const change = new Change(db, false);
  const draft = (await readDefaults(change, [given]))(given);
  const [ids] = draft.unique ? await addSubmissions(change, [{ drafts: [draft] }]) : [];
  return { id: ids?.[0] ?? draft.id, key: draft.unique && idText(draft.unique), isDebounced: draft.debounce };
}

/** A step's work was given this id, and another command has taken the key since. The id must still lead somewhere. */
function addDuplicate(change: Change, { unique, lacks, ...draft }: Draft, holder: CommandId): void {
  const reason = `It was not needed, since ${idText(holder)} has its unique key.`;
  cancelRow(change, createFrom(change, draft), reason);
}

/** Adds launches to a change, and returns their entries with the children. A call's entry has a `box`. */
export async function addLaunches(
  change: Change,
  launches: readonly (Launch & { entry: NewEntry; parent: Head })[],
): Promise<NewEntry[]> {
  const answers = await addSubmissions(
    change,
    launches.map(({ drafts }) => ({ drafts })),
  );
  const entries: NewEntry[] = [];
  for (const [index, { parent, entry: given, drafts, replacing }] of launches.entries()) {
    const ids = answers[index] as CommandId[];
    const children = replacing ? [...(given.children ?? [])] : (given.children ?? ids);
    for (const [which, position] of replacing?.entries() ?? []) children[position] = ids[which] as CommandId;
    const entry = { ...given, children };
    const [[draft], [id], [promised]] = [drafts, ids, children];
    if (entry.box) {
      const [mailboxes, box] = [change.open(Mailboxes), mailboxId(parent.id, entry.box)];
      const [mailbox] = replacing ? await mailboxes.load([box]) : [mailboxes.create(box)];
      entry.need = (entry.need ?? 0) + (await attachChildren(change, mailbox as OpenMailbox, ids));
      // Always written, so that a cancel at this moment conflicts, and then finds these children.
      change.move(parent, { has_calls: true });
    } else if (draft && id && promised === draft.id && id !== draft.id) addDuplicate(change, draft, id);
    entries.push(entry);
  }
  return entries;
}
