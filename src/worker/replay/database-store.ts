import { LRUCache } from "lru-cache";
import type { Link } from "../../db/connection/link.ts";
import { Batcher } from "../../db/writes/batcher.ts";
import { announce } from "../../queue/cluster/notices.ts";
import { batchSize } from "../../queue/groups.ts";
import { type CommandId, idText } from "../../queue/ids.ts";
import type { Draft } from "../../queue/lifecycle/draft.ts";
import { type Ending, finishWith } from "../../queue/lifecycle/finish.ts";
import { retry } from "../../queue/lifecycle/retry.ts";
import { type MailboxId, mailboxId } from "../../queue/mail/mailboxes.ts";
import { type Mail, type MailRequest, readMail } from "../../queue/mail/read-mail.ts";
import { readStates } from "../../queue/read/read.ts";
import type { ClaimedRow } from "../../queue/row.ts";
import { appendEntries } from "../../queue/run-data/append.ts";
import { type Chunk, readChunks } from "../../queue/run-data/chunks.ts";
import { ENTRIES_PER_READ, type Entry, scanEntries } from "../../queue/run-data/entries.ts";
import { History } from "../../queue/run-data/history.ts";
import { type Foreseen, foresee } from "../../queue/run-data/launch.ts";
import {
  type RunWrite,
  type Written,
  writeInTransaction,
  writeRunData,
} from "../../queue/run-data/run-writes.ts";
import type { OwnWrites, RunStore } from "./store.ts";

const MAX_WRITES = 500;
const MAX_READS = 100;
const CHUNKS_PER_READ = 200;
const KEPT_BYTES = 128 * 2 ** 20;

type Looked = Awaited<ReturnType<RunStore["readMail"]>>;

/** Reads and writes for many runs at once, and keeps the histories of the commands that it has served lately. */
export class DatabaseStore implements RunStore {
  readonly #link: Link;
  readonly #histories = new LRUCache<string, History>({
    maxSize: KEPT_BYTES,
    sizeCalculation: ({ bytes }) => Math.min(bytes, KEPT_BYTES),
  });
  readonly #watchers = new Map<string, () => void>();
  readonly #writes: Batcher<RunWrite & { bytes: number }, Written | undefined>;
  readonly #pages: Batcher<{ command: CommandId; from: number }, Entry[]>;
  readonly #looks: Batcher<readonly MailRequest[], Looked>;
  #clockOffset = Number.NEGATIVE_INFINITY;

  constructor(link: Link) {
    this.#link = link;
    this.#writes = new Batcher(
      async (writes) => (await appendEntries(link, writes)) ?? writeRunData(link, writes),
      (writes) => batchSize(writes, MAX_WRITES),
    );
    this.#pages = new Batcher(
      async (starts) => {
        const { pages, now } = await scanEntries(link, starts);
        this.#setClock(now / 1000);
        return pages;
      },
      ({ length }) => Math.min(length, MAX_READS),
    );
    this.#looks = new Batcher(
      async (lists) => {
        const { mail, now } = await readMail(link, lists.flat());
        this.#setClock(now / 1000);
        return lists.map(({ length }) => ({ mail: mail.splice(0, length), now }));
      },
      ({ length }) => Math.min(length, MAX_WRITES),
    );
  }

  async load(row: ClaimedRow): Promise<History> {
    const key = idText(row.id);
    const kept = this.#histories.get(key);
    this.#histories.delete(key);
    const history =
      (kept && (await this.#readOn(row.id, kept))) ?? (await this.#readOn(row.id, new History()));
    await this.#readAnswers(row.id, history as History);
    return history as History;
  }

  keep(row: ClaimedRow, history: History): void {
    if (history.last.number > 0) this.#histories.set(idText(row.id), history);
  }

  async write(write: RunWrite & { bytes: number }, own?: OwnWrites): Promise<Written | undefined> {
    if (own?.transaction) {
      // The transaction leaves the row alone, so this is what finds out about a cancel.
      const { row } = write;
      const fields = row.has_parts ? write.fields : { ...write.fields, has_parts: true };
      if (!(await this.write({ row, fields, bytes: 0 }))) return undefined;
      const written = await writeInTransaction(own.transaction, write, own.queries);
      await own.transaction.commit();
      if (write.additions?.some(({ launch }) => launch))
        await announce(this.#link, "changes").catch(() => {});
      return written;
    }
    const written = own
      ? (await writeRunData(this.#link, [write], own.queries))[0]
      : await this.#writes.add(write);
    if (written?.at) this.#setClock(written.at.getTime());
    return written;
  }

  async finish(ending: Ending, { queries, transaction }: OwnWrites): Promise<boolean> {
    if (!(await finishWith(transaction ?? this.#link, ending, queries))) return false;
    if (transaction) {
      await transaction.commit();
      await announce(this.#link, "changes").catch(() => {});
    }
    return true;
  }

  readMail(requests: readonly MailRequest[]): Promise<Looked> {
    return this.#looks.add(requests);
  }

  async readChunks(command: CommandId, stream: number, from: number): Promise<Chunk[]> {
    const chunks = await readChunks(this.#link, command, [stream, from - 1], CHUNKS_PER_READ);
    return chunks.filter(({ id }) => id.id[1] === stream);
  }

  foresee(draft: Draft): Promise<Foreseen> {
    return foresee(this.#link, draft);
  }

  async retry(ids: readonly CommandId[]): Promise<boolean[]> {
    await retry(this.#link, ids);
    return (await readStates(this.#link, ids)).map(Boolean);
  }

  now(): number {
    return performance.now() + this.#clockOffset;
  }

  watch(row: ClaimedRow, ms: number, wake: () => void): () => void {
    const [key, timer] = [idText(row.id), setTimeout(wake, ms)];
    this.#watchers.set(key, wake);
    return () => {
      clearTimeout(timer);
      if (this.#watchers.get(key) === wake) this.#watchers.delete(key);
    };
  }

  /** Tells the callers of commands whose outcomes this worker has stored, which would otherwise find out by polling. */
  tellCallers({ callers = [] }: ClaimedRow): void {
    for (const { id } of callers as MailboxId[]) this.#watchers.get(idText(id[0]))?.();
  }

  #setClock(now: number): void {
    this.#clockOffset = now - performance.now();
  }

  /** Adds the entries that a history lacks. Answers nothing if it is not the beginning of the stored one. */
  async #readOn(command: CommandId, history: History): Promise<History | undefined> {
    const { number, run } = history.last;
    let page = await this.#pages.add({ command, from: number });
    // New arguments or a restored backup have replaced it.
    if (run && (page[0]?.id.id[1] !== number || Number(page[0].run) !== Number(run))) return undefined;
    for (;;) {
      for (const entry of page) if (entry.id.id[1] > history.last.number) history.add(entry);
      if (page.length < ENTRIES_PER_READ) return history;
      page = await this.#pages.add({ command, from: history.last.number + 1 });
    }
  }

  /** Children's results stay in their letters, so that they are stored only once. */
  async #readAnswers(command: CommandId, history: History): Promise<void> {
    const calls = [...history.operations.values()].filter(
      (one) => one.kind === "call" && one.ended && !one.answers,
    );
    if (calls.length === 0) return;
    const { mail } = await this.readMail(
      calls.map(({ box = "", need = 0, letters }) => ({ id: mailboxId(command, box), need, upTo: letters })),
    );
    for (const [index, { key }] of calls.entries()) history.remember(key, (mail[index] as Mail).letters);
  }
}
