import { UnsupportedError } from "../errors.ts";
import { FromNow } from "../queue/change/computed.ts";
import type { ClaimedRow } from "../queue/row.ts";
import type { Entry } from "../queue/run-data/entries.ts";
import { History } from "../queue/run-data/history.ts";
import type { RunWrite, Written } from "../queue/run-data/run-writes.ts";
import type { Linger } from "../worker/replay/linger.ts";
import type { RunStore } from "../worker/replay/store.ts";

export function needs(name: string): never {
  throw new UnsupportedError(
    `This handler uses ctx.${name}. Pass your own to callHandler, or run it in a test queue.`,
  );
}

/** The world of one call of a handler with no database. Its clock skips ahead whenever the handler only sleeps. */
export class MemoryStore implements RunStore {
  #skipped = 0;

  readonly linger: Linger = (_, { ms }) => {
    this.#skipped += Math.ceil(ms);
    return { ms: Number.POSITIVE_INFINITY, pause: 1, resume: async () => {}, end() {} };
  };

  load = async (): Promise<History> => new History();
  keep = (): void => {};
  readChunks = async (): Promise<never[]> => [];
  readMail = (): never => needs("receive");
  finish = (): never => needs("commitWith");
  foresee = (): never => needs("submit");
  retry = (): never => needs("call");

  async write({ additions = [] }: RunWrite): Promise<Written> {
    const entries = additions.map(({ entry }): Entry => {
      const { wake_at } = entry;
      return { ...entry, wake_at: wake_at instanceof FromNow ? new Date(this.now() + wake_at.ms) : wake_at };
    });
    return { entries };
  }

  now(): number {
    return Date.now() + this.#skipped;
  }

  watch(_: ClaimedRow, ms: number, wake: () => void): () => void {
    // No timer for a sleep that was skipped, since a test may have stopped them.
    if (ms === 0) queueMicrotask(wake);
    const timer = ms === 0 ? undefined : setTimeout(wake, ms);
    return () => clearTimeout(timer);
  }
}
