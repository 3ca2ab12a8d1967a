import type { Mail, MailRequest } from "../../queue/mail/read-mail.ts";
import type { CommandRow } from "../../queue/row.ts";
import type { Task } from "./unit.ts";

type Awaited = NonNullable<CommandRow["awaits"]>[number];

/** A sleep, a call or a wait for a message, that only something outside the run can end. */
export interface Wait {
  task: Task;
  /** In the database's milliseconds. */
  until?: number;
  /** Ends it for its time. */
  onTime?(): void;
  /** Stores what a replay needs of it, if that has been put off. */
  onDrop?(): void;
  mail?: {
    box: string;
    request(): MailRequest;
    /** What to sleep on. */
    awaited(): Awaited;
    /** When the mail came that it can use, in microseconds, and its turn among that of one transaction. */
    arrival(mail: Mail): [at: number, turn: number] | undefined;
    /** Ends it, or else uses the mail up. */
    onMail(mail: Mail): Promise<void>;
  };
}

/** The wait that ended first, with its mail unless its time did that. */
export interface Due {
  wait: Wait;
  mail?: Mail;
}

/** A run's open waits, and what it last saw of their mailboxes. It ends them in the order of the database's times. */
export class Waits {
  readonly #open = new Map<Task, Wait>();
  readonly #seen = new Map<string, Mail>();
  /** The time up to which `#seen` is complete, in microseconds. */
  #seenAt = 0;

  get size(): number {
    return this.#open.size;
  }

  /** The first time that ends one. */
  get until(): number {
    let first = Number.POSITIVE_INFINITY;
    for (const { until = first } of this.#open.values()) first = Math.min(first, until);
    return first;
  }

  get hasCall(): boolean {
    for (const { heading } of this.#open.keys()) if (heading.kind === "call") return true;
    return false;
  }

  get hasMail(): boolean {
    for (const { mail } of this.#open.values()) if (mail) return true;
    return false;
  }

  /** The mailboxes to sleep on. Of two waits on one, either is served by the next letter. */
  get awaited(): Awaited[] {
    return this.#mailWaits().map(({ awaited }) => awaited());
  }

  add(wait: Wait): void {
    this.#open.set(wait.task, wait);
  }

  delete(task: Task): void {
    const box = this.#open.get(task)?.mail?.box;
    this.#open.delete(task);
    // Nothing keeps it up to date any more.
    if (box) this.know(box, undefined);
  }

  beforeDrop(): void {
    for (const { onDrop } of this.#open.values()) onDrop?.();
  }

  know(box: string, mail: Mail | undefined): void {
    if (mail) this.#seen.set(box, mail);
    else this.#seen.delete(box);
  }

  /** `now` is in milliseconds. Answers `look` if the mailboxes must be read before that can be said. */
  due(now: number): Due | "look" | undefined {
    let first: Due | undefined;
    let [firstAt, firstTurn, firstPosition] = [Number.POSITIVE_INFINITY, 0, 0];
    let hasMail = false;
    for (const wait of this.#open.values()) {
      const mail = wait.mail && this.#seen.get(wait.mail.box);
      if (wait.mail && !mail) return "look";
      hasMail ||= Boolean(mail);
      const deadline = (wait.until ?? Number.POSITIVE_INFINITY) * 1000;
      const [arrived = Number.POSITIVE_INFINITY, turn = 0] = (mail && wait.mail?.arrival(mail)) ?? [];
      // The deadline has lost its fraction of a millisecond.
      const isMail = arrived < deadline + 1000;
      const [at, { position }] = [isMail ? arrived : deadline, wait.task.heading];
      // Of two waits for one letter, the one that first began gets it, whichever this run has begun first.
      if (!((at - firstAt || (isMail ? turn : 0) - firstTurn || position - firstPosition) < 0)) continue;
      first = { wait, mail: isMail ? mail : undefined };
      [firstAt, firstTurn, firstPosition] = [at, isMail ? turn : 0, position];
    }
    if (first?.mail || firstAt <= this.#seenAt) return first;
    if (firstAt > now * 1000) return undefined;
    return hasMail ? "look" : first;
  }

  /** Reads the mailboxes that may have news. */
  async look(read: (requests: MailRequest[]) => Promise<{ mail: Mail[]; now: number }>): Promise<void> {
    const waits = this.#mailWaits();
    const isServed = ({ box, arrival }: NonNullable<Wait["mail"]>): boolean =>
      this.#seen.has(box) && arrival(this.#seen.get(box) as Mail) !== undefined;
    const asked = waits.filter((wait) => !isServed(wait));
    if (asked.length === 0) return;
    const { mail, now } = await read(asked.map(({ request }) => request()));
    const boxes = new Set(this.#mailWaits().map(({ box }) => box));
    for (const box of this.#seen.keys()) if (!boxes.has(box)) this.#seen.delete(box);
    for (const [index, { box }] of asked.entries()) this.know(box, mail[index]);
    this.#seenAt = now;
  }

  #mailWaits(): NonNullable<Wait["mail"]>[] {
    const first = new Map<string, NonNullable<Wait["mail"]>>();
    for (const { mail } of this.#open.values()) if (mail && !first.has(mail.box)) first.set(mail.box, mail);
    return [...first.values()];
  }
}
