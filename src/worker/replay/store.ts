import type { BoundQuery } from "surrealdb";
import type { Transaction } from "../../db/writes/transaction.ts";
import type { CommandId } from "../../queue/ids.ts";
import type { Draft } from "../../queue/lifecycle/draft.ts";
import type { Ending } from "../../queue/lifecycle/finish.ts";
import type { Mail, MailRequest } from "../../queue/mail/read-mail.ts";
import type { ClaimedRow } from "../../queue/row.ts";
import type { Chunk } from "../../queue/run-data/chunks.ts";
import type { History } from "../../queue/run-data/history.ts";
import type { Foreseen } from "../../queue/run-data/launch.ts";
import type { RunWrite, Written } from "../../queue/run-data/run-writes.ts";

/** What a handler or a step has given to `ctx.commitWith`, and its `ctx.transaction()`. */
export interface OwnWrites {
  queries: readonly BoundQuery[];
  transaction: Transaction | undefined;
}

/** All that a run asks of the world outside it. A worker has the database behind this, and `callHandler` its memory. */
export interface RunStore {
  /** The history is the caller's alone, until it is given to `keep`. */
  load(row: ClaimedRow): Promise<History>;
  /** Takes a history that is likely to be loaded again. */
  keep(row: ClaimedRow, history: History): void;
  /** Stores all of it or nothing, along with a step's own writes. Answers nothing if the run has lost its claim. */
  write(write: RunWrite & { bytes: number }, own?: OwnWrites): Promise<Written | undefined>;
  /** Stores a success along with the handler's own writes. Says whether the run still had its claim. */
  finish(ending: Ending, own: OwnWrites): Promise<boolean>;
  /** `now` is a time, in microseconds, up to which the answer is complete. */
  readMail(requests: readonly MailRequest[]): Promise<{ mail: Mail[]; now: number }>;
  /** Some of a stream's chunks, from that position on. */
  readChunks(command: CommandId, stream: number, from: number): Promise<Chunk[]>;
  foresee(draft: Draft): Promise<Foreseen>;
  /** Runs failed commands again, and says of each whether it still exists. */
  retry(ids: readonly CommandId[]): Promise<boolean[]>;
  /** The database's time in milliseconds, or a moment earlier. */
  now(): number;
  /** Calls `wake` after `ms`, or sooner if the command is known to have mail. Returns what calls that off. */
  watch(row: ClaimedRow, ms: number, wake: () => void): () => void;
}
