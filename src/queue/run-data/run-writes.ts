import type { BoundQuery } from "surrealdb";
import type { Database } from "../../db/database.ts";
import type { Change, Head } from "../change/change.ts";
import { FromNow } from "../change/computed.ts";
import { transact } from "../change/transact.ts";
import { asClaimant, isOwned, markRunning } from "../lifecycle/fence.ts";
import type { ClaimedRow, CommandRow } from "../row.ts";
import type { Chunk } from "./chunks.ts";
import type { Entry, NewEntry } from "./entries.ts";
import { addLaunches, type Launch } from "./launch.ts";

/** An entry to add to a history, with the children that are submitted along with it. */
export interface Addition {
  entry: NewEntry;
  launch?: Launch;
}

/** What a run stores before its outcome. With nothing but the row, it only marks that `running`. */
export interface RunWrite {
  row: ClaimedRow;
  fields?: Pick<CommandRow, "progress" | "fail_on_crash" | "has_parts" | "stream_start">;
  chunks?: Chunk[];
  additions?: Addition[];
}

/** The entries of a write that was stored, as they now are. */
export interface Written {
  entries: Entry[];
  /** The database's time, if there was a commit that told it. */
  at?: Date;
}

/** Adds entries to a change, and returns them with their children. */
async function addEntries(
  change: Change,
  all: readonly (Addition & { parent: Head })[],
): Promise<NewEntry[]> {
  const launches = all.flatMap(({ launch, ...rest }) => (launch ? { ...rest, ...launch } : []));
  const launched = launches.length > 0 ? await addLaunches(change, launches) : [];
  let next = 0;
  const entries = all.map(({ entry, launch }) => (launch ? (launched[next++] as NewEntry) : entry));
  for (const entry of entries) change.writes.insert(entry);
  return entries;
}

function withTime(entry: NewEntry, at: Date | undefined): Entry {
  const { wake_at } = entry;
  return (
    wake_at instanceof FromNow ? { ...entry, wake_at: new Date(Number(at) + wake_at.ms) } : entry
  ) as Entry;
}

/** For each write, the records that are in its places already: its own after a lost reply, or another run's. */
async function findStored(change: Change, writes: readonly RunWrite[]): Promise<Entry[][]> {
  if (change.isHopeful) return writes.map(() => []);
  const lists = writes.map(({ additions = [], chunks = [] }) =>
    additions.length > 0 ? additions.map(({ entry }) => entry.id) : chunks.slice(0, 1).map(({ id }) => id),
  );
  const found = await change.read<Entry>(lists.flat());
  return lists.map(({ length }) => found.splice(0, length).filter((record) => record !== undefined));
}

/**
 * Stores what several runs write, or one run's write along with a step's own `queries`. A run whose claim no longer
 * owns the row, or whose history has moved on without it, gets `undefined`. Safe to send twice.
 */
export async function writeRunData(
  db: Database,
  writes: readonly RunWrite[],
  queries?: readonly BoundQuery[],
): Promise<(Written | undefined)[]> {
  const plan = async (change: Change, heads: (Head | undefined)[]): Promise<(NewEntry[] | undefined)[]> => {
    const found = await findStored(change, writes);
    const added: (Addition & { parent: Head })[] = [];
    const answers = writes.map(({ row, fields, chunks = [], additions = [] }, index) => {
      const [head, stored = []] = [heads[index], found[index]];
      if (!head || !isOwned(head, row)) return undefined;
      if (stored.length > 0 && additions.length === 0) return [];
      if (stored.length > 0) return stored.every(({ run }) => +run === +row.started) ? stored : undefined;
      markRunning(change, head, row);
      // Only the first record writes the row: while the handler's transaction is open, that would make it conflict.
      if (chunks.length + additions.length > 0 && !head.has_parts) change.move(head, { has_parts: true });
      if (fields) change.move(head, fields);
      change.relyOn(head);
      for (const chunk of chunks) change.writes.insert({ ...chunk });
      for (const addition of additions) added.push({ ...addition, parent: head });
      return additions.length;
    });
    const entries = await addEntries(change, added);
    return answers.map((answer) => (typeof answer === "number" ? entries.splice(0, answer) : answer));
  };
  const rows = writes.map(({ row }) => row);
  const { value, at } = await asClaimant(db, rows, plan, { queries });
  return value.map((entries) => entries && { entries: entries.map((entry) => withTime(entry, at)), at });
}

/**
 * Adds a step's entries to its own transaction, which leaves the row alone so that parallel steps do not conflict.
 * The entry's number is the fence: a run that has taken the command over writes the same one.
 */
export async function writeInTransaction(
  transaction: Database,
  { row, additions = [] }: RunWrite,
  queries: readonly BoundQuery[],
): Promise<Written> {
  const all = additions.map((addition) => ({ ...addition, parent: row }));
  return {
    entries: (await transact(transaction, (change) => addEntries(change, all), { queries })).value as Entry[],
  };
}
