import type { Value } from "surrealdb";
import type { Tag } from "./tag.ts";

/** The five states of a command. One that is delayed, blocked or backing off is `new`. */
export type CommandStatus = "new" | "running" | "completed" | "failed" | "canceled";

export const STATUSES = ["new", "running", "completed", "failed", "canceled"] as const;

export const WAIT_REASONS = [
  "delayed",
  "backoff",
  "snoozed",
  "blocked",
  "child",
  "message",
  "ordered",
] as const;

/** Why a `new` command is not ready: its delay, a backoff, a sleep, its parents, a child, a message, or its key's order. */
export type WaitReason = (typeof WAIT_REASONS)[number];

export function isFinished(status: string | undefined): boolean {
  return status === "completed" || status === "failed" || status === "canceled";
}

/** A handler's return value as it is stored: objects and arrays as they are, anything else under `output`. */
export type StoredResult<T> = unknown extends T
  ? unknown
  : T extends Date | Uint8Array | Value
    ? {
        /** The value that the handler returned. */
        output: T;
      }
    : T extends object
      ? T
      : {
          /** The value that the handler returned. */
          output: T;
        };

/** Why one attempt failed. */
export interface AttemptError {
  /** Which attempt it was, from 1. The count starts again after `retryCommand`, so numbers can repeat. */
  attempt: number;
  /** The error's `name`, such as `TypeError`. */
  name: string;
  /** The error's `message`, or the text of whatever else was thrown. */
  message: string;
  /** The stack trace, followed by those of the error's causes. */
  stack?: string;
  /** When the attempt failed. */
  at: Date;
}

/** A command as it was when it was read. It does not update: read again, or use `waitForCommand`. */
export interface CommandResult<Result = unknown> {
  /** Such as `command:c0abc123`. Ids are easy to guess, so do not use one as a secret. */
  commandId: string;
  /** The app that it was submitted to. */
  app: string;
  /** The command's name within its app. */
  name: string;
  /** The arguments as they were stored, before the input schema's defaults and transforms. */
  args: unknown;
  /** The submitter's `context`, which the handler sees as `ctx.userContext`. */
  context: Record<string, unknown> | undefined;
  /** Where it stands. It is `new` again between attempts, and `failed` only when none is left. */
  status: CommandStatus;
  /** Set once the command has completed. A value that is not an object or an array is under `output`. */
  result: Result | undefined;
  /** Empty on success; the last attempt's error while a retry is pending. */
  errorMessage: string | undefined;
  /** Attempts so far, with the one now running. A crash, a snooze, a hand-back or a cancel does not count. */
  attempts: number;
  /** The failed attempts, oldest first; at most the last 100. */
  errors: AttemptError[];
  /** What the handler last gave `ctx.progress()`. */
  progress: unknown;
  /** Higher runs first within a tenant. 0 unless one was given. */
  priority: number;
  /** The tenant that it was submitted for, if any. */
  tenant: string | undefined;
  /** Its own tags, and those that it inherited. */
  tags: Tag[];
  /** Whose token submitted it, or the command that it descends from, over HTTP. */
  user: string | undefined;
  /** Why a `new` command waits. It stays after the wait is over, until the command starts. */
  waitReason: WaitReason | undefined;
  /** When a waiting command is, or was, due. */
  runAt: Date | undefined;
  /** The command whose handler submitted this one. */
  submittedBy: string | undefined;
  /** The commands that this one waits, or waited, for. */
  parents: string[];
  /** The commands that wait, or waited, for this one. */
  dependants: string[];
  /** When it was submitted. Absent on rows written before the queue's schema was installed. */
  created: Date | undefined;
  /** When its row last changed. */
  updated: Date | undefined;
  /** When the latest attempt was claimed. */
  started: Date | undefined;
  /** Whether it has completed, in which case the compiler knows that `result` is set. False while unfinished. */
  isSuccess(): this is { status: "completed"; result: Result };
  /** Whether it has completed, failed or been canceled. */
  isComplete(): boolean;
}
