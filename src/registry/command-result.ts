import type { Value } from "surrealdb";

/** The five states of a command. One that is delayed, blocked or backing off is `new`. */
export type CommandStatus = "new" | "running" | "completed" | "failed" | "canceled";

export const STATUSES = ["new", "running", "completed", "failed", "canceled"] as const;

export function isFinished(status: string | undefined): boolean {
  return status === "completed" || status === "failed" || status === "canceled";
}

/** A handler's return value as it is stored: objects and arrays as they are, anything else under `output`. */
export type StoredResult<T> = unknown extends T
  ? unknown
  : T extends Date | Uint8Array | Value
    ? { output: T }
    : T extends object
      ? T
      : { output: T };

/** Why one attempt failed. */
export interface AttemptError {
  attempt: number;
  name: string;
  message: string;
  stack?: string;
  at: Date;
}

/** A command as it was when it was read. */
export interface CommandResult<Result = unknown> {
  commandId: string;
  app: string;
  name: string;
  args: unknown;
  context: Record<string, unknown> | undefined;
  status: CommandStatus;
  /** Set once the command has completed. */
  result: Result | undefined;
  /** Empty on success; the last attempt's error while a retry is pending. */
  errorMessage: string | undefined;
  /** Attempts so far, with the one now running. A crash, a snooze, a hand-back or a cancel does not count. */
  attempts: number;
  /** The failed attempts, oldest first; at most the last 100. */
  errors: AttemptError[];
  /** What the handler last gave `ctx.progress()`. */
  progress: unknown;
  priority: number;
  tenant: string | undefined;
  /** Whose token submitted it, or the command that it descends from, over HTTP. */
  user: string | undefined;
  /** When a waiting command is, or was, due. */
  runAt: Date | undefined;
  /** The command whose handler submitted this one. */
  submittedBy: string | undefined;
  /** The commands that this one waits, or waited, for. */
  parents: string[];
  /** The commands that wait, or waited, for this one. */
  dependants: string[];
  /** Absent on rows written before the queue's schema was installed. */
  created: Date | undefined;
  updated: Date | undefined;
  /** When the latest attempt was claimed. */
  started: Date | undefined;
  isSuccess(): this is { status: "completed"; result: Result };
  /** Whether it has completed, failed or been canceled. */
  isComplete(): boolean;
}
