import { RecordId } from "surrealdb";
import { isFinished } from "../../registry/command-result.ts";
import { type Change, type Head, statusOf } from "../change/change.ts";
import { AT_COMMIT } from "../change/computed.ts";
import type { CommandId } from "../ids.ts";
import { endOf, scanRanges } from "../ranges.ts";
import { lookForCycles, setTimers } from "./timers.ts";

export const ORDER = "command_order";

/** The commands of one ordered key form a _file_. Only the first has a place; the others are held. */
export type FileKey = [app: string, name: string, tenant: string, key: string];

/** Every change to a file writes this record. Each member has one too, under the file's key and its number. */
interface FileRecord {
  id: RecordId;
  rev: string;
  first: number;
  last: number;
}

interface Member {
  number: number;
  row: CommandId;
}

interface OpenFile {
  key: FileKey;
  stored: FileRecord | undefined;
  /** Absent once it is empty. */
  first: number | undefined;
  last: number;
  joined: Member[];
  left: Set<number>;
}

const idOf = (key: readonly unknown[]): RecordId => new RecordId(ORDER, [...key]);

/** The files that one change reads and writes. */
export class Files {
  readonly #change: Change;
  readonly #open = new Map<string, OpenFile>();

  constructor(change: Change) {
    this.#change = change;
  }

  /** Puts rows at the ends of their files, in the order given. */
  async join(newcomers: readonly { row: Head; file: FileKey; route: string }[]): Promise<void> {
    const files = await this.#load(newcomers.map(({ file }) => file));
    for (const [index, { row, route }] of newcomers.entries()) {
      const file = files[index] as OpenFile;
      file.joined.push({ number: ++file.last, row: row.id });
      const order = { file: file.key, number: file.last, route, held: true };
      this.#change.move(row, { order, wait_reason: "ordered" });
    }
    await this.#advance([...new Set(files)]);
    lookForCycles(
      this.#change.writes,
      newcomers.flatMap(({ row }) => (row.callers && row.order?.held ? row.id : [])),
    );
  }

  /** Takes rows out of their files, and lets the next ones go. */
  async leave(rows: readonly Head[]): Promise<void> {
    const files = await this.#load(rows.map(({ order }) => order?.file as FileKey));
    for (const [index, row] of rows.entries()) {
      files[index]?.left.add(row.order?.number as number);
      this.#change.touch(row, { order: undefined });
    }
    await this.#advance([...new Set(files)]);
  }

  write(): void {
    const { writes, key: rev } = this.#change;
    for (const { key, stored, first, last, joined, left } of this.#open.values()) {
      writes.expect(idOf(key), { rev: stored?.rev });
      if (stored) writes.delete(stored.id);
      if (first !== undefined) writes.insert({ id: idOf(key), rev, first, last });
      for (const number of left) writes.delete(idOf([...key, number]));
      for (const { number, row } of joined)
        if (!left.has(number)) writes.insert({ id: idOf([...key, number]), number, row });
    }
  }

  async #load(keys: readonly FileKey[]): Promise<OpenFile[]> {
    const unread = new Map(keys.map((key) => [key.join("\0"), key]));
    for (const name of unread.keys()) if (this.#open.has(name)) unread.delete(name);
    const found = await this.#change.read<FileRecord>([...unread.values()].map(idOf));
    for (const [index, [name, key]] of [...unread].entries()) {
      const stored = found[index];
      const { first, last = 0 } = stored ?? {};
      this.#open.set(name, { key, stored, first, last, joined: [], left: new Set() });
    }
    return keys.map((key) => this.#open.get(key.join("\0")) as OpenFile);
  }

  /** Finds each file's first member, and releases it. */
  async #advance(files: readonly OpenFile[]): Promise<void> {
    const change = this.#change;
    const scans = files.flatMap(({ key, stored, left }) =>
      stored ? { after: [...key, stored.first - 1], before: endOf(key), limit: left.size + 1 } : [],
    );
    const { pages = [] } = scans.length > 0 ? await scanRanges<Member>(change.db, ORDER, "*", scans) : {};
    let page = 0;
    const firsts = files.flatMap((file) => {
      const members = [...((file.stored && pages[page++]) || []), ...file.joined];
      const member = members.find(({ number }) => !file.left.has(number));
      file.first = member?.number;
      return member ? { file, ...member } : [];
    });
    const again: OpenFile[] = [];
    for (const [index, row] of (await change.rows(firsts.map(({ row }) => row))).entries()) {
      const { file, number } = firsts[index] as (typeof firsts)[number];
      // Its row went without our knowing, as with REMOVE TABLE.
      if (row?.order?.number !== number) {
        file.left.add(number);
        again.push(file);
      } else if (row.order.held)
        change.move(row, { order: { ...row.order, held: false }, wait_reason: undefined });
    }
    if (again.length > 0) await this.#advance(again);
  }
}

/** The command that all others of an ordered key wait for, if there is one. */
export async function firstOfKey(change: Change, key: readonly string[]): Promise<CommandId[]> {
  const [file] = await change.read<FileRecord>([idOf(key)]);
  const members = await change.read<Member & { id: RecordId }>(file ? [idOf([...key, file.first])] : []);
  return members.flatMap((member) => member?.row ?? []);
}

/** Takes the rows that have ended out of their files. */
export async function leaveFiles(change: Change, rows: readonly Head[]): Promise<void> {
  let ended = rows.filter(
    (row) => Array.isArray(row.order?.file) && (isFinished(statusOf(row)) || change.isRemoved(row)),
  );
  if (ended.length === 0) return;
  // In the caller's transaction, which may stay open for long, a write to a busy file would conflict.
  if ((await change.db.dialect()).inTransaction) {
    const later = ended.filter((row) => !change.isRemoved(row)).map(({ id }) => [AT_COMMIT, id] as const);
    setTimers(change.writes, later, (review) => ({ review }));
    ended = ended.filter((row) => change.isRemoved(row));
  }
  await change.open(Files).leave(ended);
}
