import { RecordId } from "surrealdb";
import type { CommandStatus } from "../../registry/command-result.ts";
import { type Change, statusOf } from "../change/change.ts";
import { AT_COMMIT } from "../change/computed.ts";
import { type CommandId, idText } from "../ids.ts";

export const MAIL = "command_mail";

/** A command has one mailbox for each call that it makes, and one for each name of message. */
export type MailboxId = RecordId<typeof MAIL, [owner: CommandId, box: string]>;

/** Whoever posts to a mailbox writes this record, and so does an owner that goes to sleep on it. So no wake-up is lost. */
export interface Mailbox {
  id: MailboxId;
  rev?: string;
  /** How many letters it has had. They are numbered from 1. */
  letters: number;
  /** How many messages have come, or how many children have ended. */
  count: number;
  /** The count at which its owner wants to be woken. */
  wanted?: number;
}

/** How one child ended. */
export interface Answer {
  child: CommandId;
  status: Extract<CommandStatus, "completed" | "failed" | "canceled">;
  result?: unknown;
  message?: string;
  /** The child goes on, and the call no longer waits for it. */
  isDetached?: boolean;
}

/** One message, or the answers of the children that ended in one transaction. */
export interface Letter {
  id: RecordId<typeof MAIL, [owner: CommandId, box: string, number: number]>;
  at: Date;
  /** Orders the letters of one transaction, whatever their mailboxes. */
  turn?: number;
  value?: unknown;
  answers?: Answer[];
}

export const mailboxId = (owner: CommandId, box: string): MailboxId => new RecordId(MAIL, [owner, box]);

export const messageBox = (name: string): string => `message:${name}`;

export const letterId = ({ id }: MailboxId, number: number): Letter["id"] =>
  new RecordId(MAIL, [...id, number]);

/** A mailbox as one change sees it. */
export interface OpenMailbox extends Mailbox {
  isStored: boolean;
  isChanged?: boolean;
}

/** The mailboxes that one change reads and writes. */
export class Mailboxes {
  readonly #change: Change;
  readonly #open = new Map<string, OpenMailbox>();
  #posted = 0;

  constructor(change: Change) {
    this.#change = change;
  }

  /** Reads those that it has not seen. One that is not stored comes back empty. */
  async load(ids: readonly MailboxId[]): Promise<OpenMailbox[]> {
    const keys = ids.map(idText);
    const unread = new Map(keys.map((key, index) => [key, ids[index] as MailboxId]));
    for (const key of unread.keys()) if (this.#open.has(key)) unread.delete(key);
    const found = await this.#change.read<Mailbox>([...unread.values()]);
    for (const [index, [key, id]] of [...unread].entries())
      this.#open.set(key, { id, letters: 0, count: 0, ...found[index], isStored: Boolean(found[index]) });
    return keys.map((key) => this.#open.get(key) as OpenMailbox);
  }

  create(id: MailboxId): OpenMailbox {
    const mailbox = { id, letters: 0, count: 0, isStored: false, isChanged: true };
    this.#open.set(idText(id), mailbox);
    return mailbox;
  }

  post(mailbox: OpenMailbox, content: Pick<Letter, "value" | "answers">): void {
    mailbox.count += content.answers?.length ?? 1;
    mailbox.isChanged = true;
    const id = letterId(mailbox.id, ++mailbox.letters);
    this.#change.writes.insert({ id, at: AT_COMMIT, turn: this.#posted++, ...content });
  }

  /** Makes due the commands whose mail has come. */
  async wakeOwners(): Promise<void> {
    const change = this.#change;
    const full = [...this.#open.values()].filter(({ count, wanted }) => wanted && count >= wanted);
    const owners = await change.rows(full.map(({ id }) => id.id[0]));
    for (const [index, mailbox] of full.entries()) {
      const owner = owners[index];
      Object.assign(mailbox, { wanted: undefined, isChanged: true });
      // One that is running looks again as it goes to sleep.
      if (owner && statusOf(owner) === "new" && owner.awaits?.some(({ box }) => box === mailbox.id.id[1]))
        change.move(owner, { awaits: undefined, wait_reason: undefined, run_at: AT_COMMIT });
      // Its row may have been read before the mailbox was, and it may have gone to sleep in between.
      else if (owner) change.relyOn(owner);
    }
  }

  write(): void {
    const { writes, key } = this.#change;
    for (const { isStored, isChanged, ...mailbox } of this.#open.values()) {
      if (!isChanged) continue;
      if (isStored) {
        writes.expect(mailbox.id, { rev: mailbox.rev });
        writes.delete(mailbox.id);
      }
      writes.insert({ ...mailbox, rev: key });
    }
  }
}
