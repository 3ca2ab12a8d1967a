import { formatDuration } from "../../config/time-units.ts";
import { SurrealCommandsError, TimeoutError } from "../../errors.ts";

/** The reason on `ctx.signal` when a command was canceled, its worker is stopping, or its claim was lost. */
export class AbortedError extends SurrealCommandsError {
  readonly code = "ABORTED";
}

export function claimLost(): AbortedError {
  return new AbortedError("The command was canceled, removed or given to another worker.");
}

export function goingToSleep(): AbortedError {
  return new AbortedError("The command is going to sleep. Let this error through.");
}

export function timedOut(timeout: number): TimeoutError {
  return new TimeoutError(`It ran past its timeout of ${formatDuration(timeout)}.`);
}

/** What a handler gets in a run that has been dropped: it has no one to throw to. */
export const NEVER = (): Promise<never> => new Promise(() => {});
