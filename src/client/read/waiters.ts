import { z } from "zod";
import { type DurationInput, duration } from "../../config/duration.ts";
import { formatDuration, MAX_TIMER } from "../../config/time-units.ts";
import type { Link } from "../../db/connection/link.ts";
import { resend } from "../../db/connection/resend.ts";
import { Feed } from "../../db/live/feed.ts";
import { Loop } from "../../db/loop.ts";
import { ClosedError, ConnectionError, NotFoundError, TimeoutError } from "../../errors.ts";
import { waitWithoutSlot } from "../../handler-scope.ts";
import { watchNotices } from "../../queue/cluster/notices.ts";
import { type CommandId, idText } from "../../queue/ids.ts";
import { watchEndings } from "../../queue/journal/journal.ts";
import { readRows, readStates, toCommandResult } from "../../queue/read/read.ts";
import { type CommandResult, isFinished } from "../../registry/command-result.ts";

/** How long to wait. Giving up leaves the command as it is. */
export interface WaitOptions {
  /** Throw `TimeoutError` after this long, which must be under 24 days. Default: no limit. */
  timeout?: DurationInput;
  /** Ends the wait, which throws the signal's reason. It does not cancel the command. */
  signal?: AbortSignal;
}

export const waitOptionsSchema = z.strictObject({
  timeout: duration.pipe(z.number().max(MAX_TIMER, "must be shorter than 24 days")).optional(),
  signal: z.instanceof(AbortSignal).optional(),
});

export function notFound(id: string): NotFoundError {
  return new NotFoundError(
    `There is no command ${id}. It may have been removed, or be in another namespace or database.`,
  );
}

interface Waiter {
  resolve(result: CommandResult): void;
  reject(error: unknown): void;
}

interface Awaited {
  id: CommandId;
  waiters: Set<Waiter>;
  /** Whether it has been read once. From then on an outage is waited out. */
  found: boolean;
}

/** Short waits in a row share one subscription. */
const LINGER = 1000;

/** Everyone in this process who waits for a command, on one feed and one poll. */
export class Waiters {
  readonly #link: Link;
  readonly #awaited = new Map<string, Awaited>();
  /** Those that are new, or said to have ended. */
  readonly #unread = new Set<Awaited>();
  readonly #loop: Loop;
  readonly #feed: Feed;
  #lastPoll = Number.NEGATIVE_INFINITY;
  #pollCost = 0;
  #linger: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(link: Link) {
    this.#link = link;
    this.#loop = new Loop(
      () => resend(() => this.#step()),
      (error) => this.#rejectAll(error, ({ found }) => !(found && error instanceof ConnectionError)),
    );
    const pollNow = (): void => {
      this.#lastPoll = Number.NEGATIVE_INFINITY;
      this.#loop.wake();
    };
    this.#feed = new Feed(
      link,
      (connection, count) =>
        Promise.all([
          watchEndings(connection, (ids) => {
            count();
            for (const id of ids) this.#markUnread(this.#awaited.get(idText(id)));
          }),
          watchNotices(connection, () => {
            count();
            pollNow();
          }),
        ]),
      pollNow,
    );
  }

  wait(id: CommandId, options: z.output<typeof waitOptionsSchema>): Promise<CommandResult> {
    return waitWithoutSlot(idText(id), () => this.#wait(id, options));
  }

  async #wait(
    id: CommandId,
    { timeout, signal }: z.output<typeof waitOptionsSchema>,
  ): Promise<CommandResult> {
    if (this.#closed) throw new ClosedError("The queue is closed.");
    signal?.throwIfAborted();
    const key = idText(id);
    const awaited = this.#awaited.get(key) ?? { id, waiters: new Set(), found: false };
    let waiter!: Waiter;
    const ended = new Promise<CommandResult>((resolve, reject) => {
      waiter = { resolve, reject };
    });
    this.#awaited.set(key, awaited);
    awaited.waiters.add(waiter);
    this.#markUnread(awaited);

    const abort = (): void => waiter.reject(signal?.reason);
    const expire = (): void =>
      waiter.reject(
        new TimeoutError(
          `${key} has not finished after ${formatDuration(timeout ?? 0)}. It stays queued; check that a worker serves it.`,
        ),
      );
    const timer = timeout === undefined ? undefined : setTimeout(expire, timeout);
    signal?.addEventListener("abort", abort);
    try {
      return await ended;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
      awaited.waiters.delete(waiter);
      if (awaited.waiters.size === 0) this.#awaited.delete(key);
      if (this.#awaited.size === 0) this.#loop.wake();
    }
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#linger);
    this.#rejectAll(new ClosedError("The queue was closed while waiting for a command."), () => true);
    void this.#loop.close();
  }

  #markUnread(awaited: Awaited | undefined): void {
    if (!awaited) return;
    this.#unread.add(awaited);
    this.#loop.wake();
  }

  async #step(): Promise<number> {
    clearTimeout(this.#linger);
    if (this.#awaited.size === 0) {
      this.#unread.clear();
      this.#linger = setTimeout(() => this.#feed.stop(), LINGER).unref();
      return Number.POSITIVE_INFINITY;
    }
    // Subscribe before reading: an ending between the two would otherwise wait for the next poll.
    const subscribed = await this.#feed.ensure();
    const untilPoll = (): number => this.#lastPoll + this.#feed.pollDelay(this.#pollCost) - performance.now();
    if (subscribed || untilPoll() <= 0) await this.#poll();
    await this.#readUnread();
    return untilPoll();
  }

  async #poll(): Promise<void> {
    const started = performance.now();
    const others = [...this.#awaited.values()].filter((awaited) => !this.#unread.has(awaited));
    this.#lastPoll = started;
    if (others.length === 0) return;
    const states = await readStates(
      this.#link,
      others.map(({ id }) => id),
    );
    for (const [index, awaited] of others.entries()) {
      if (!states[index] || isFinished(states[index].status)) this.#unread.add(awaited);
    }
    this.#pollCost = performance.now() - started;
  }

  async #readUnread(): Promise<void> {
    const batch = [...this.#unread];
    this.#unread.clear();
    const rows = await readRows(
      this.#link,
      batch.map(({ id }) => id),
    );
    for (const [index, awaited] of batch.entries()) {
      const row = rows[index];
      awaited.found = true;
      for (const waiter of awaited.waiters) {
        if (!row) waiter.reject(notFound(idText(awaited.id)));
        else if (isFinished(row.status)) waiter.resolve(toCommandResult(row));
      }
    }
  }

  #rejectAll(error: unknown, which: (awaited: Awaited) => boolean): void {
    for (const { waiters } of [...this.#awaited.values()].filter(which))
      for (const waiter of waiters) waiter.reject(error);
  }
}
