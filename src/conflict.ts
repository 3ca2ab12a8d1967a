import pRetry from "p-retry";
import { messageOf } from "./errors.ts";

// Every version and storage engine words it differently, and only 3.1 gives it a code.
const CONFLICT = /can be retried|transaction (read |write )?conflict|WriteConflict/i;

/** Whether a transaction lost a race and was rolled back, so that running it again is safe. */
export function isConflict(error: unknown): boolean {
  return CONFLICT.test(messageOf(error));
}

/** Runs `work` again, after short random waits, for as long as it conflicts; gives up after 30 seconds. */
export async function retryConflicts<T>(work: () => Promise<T>): Promise<T> {
  try {
    // The first try goes without p-retry, whose set-up shows in the profile of a busy queue.
    return await work();
  } catch (error) {
    if (!isConflict(error)) throw error;
  }
  return pRetry(work, {
    retries: Number.POSITIVE_INFINITY,
    maxRetryTime: 30_000,
    minTimeout: 1,
    maxTimeout: 250,
    factor: 1.6,
    randomize: true,
    shouldRetry: ({ error }) => isConflict(error),
  });
}
