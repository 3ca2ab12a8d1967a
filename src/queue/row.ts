import type { RecordId } from "surrealdb";
import type { AttemptError, CommandStatus } from "../registry/command-result.ts";
import type { FollowUp } from "../registry/submit-options.ts";
import type { CommandId } from "./ids.ts";

/** Where a parent's result goes in a dependant's arguments. */
export interface ResultInput {
  /** The position in `parents`. */
  parent: number;
  /** The path within that result. */
  from: (string | number)[];
  /** The path within the arguments. */
  to: (string | number)[];
}

/** A row of the `command` table. Other clients write only a few of these fields. */
export interface CommandRow {
  id: CommandId;
  app: string;
  name: string;
  args?: unknown;
  context?: Record<string, unknown> | null;
  status?: CommandStatus;
  result?: unknown;
  error_message?: string | null;
  created?: Date;
  updated?: Date;
  started?: Date;
  /** Failed attempts since it was submitted or retried. A claim does not count, so a hand-back has nothing to undo. */
  failures?: number;
  errors?: AttemptError[];
  progress?: unknown;
  /** The fencing token of the latest claim. */
  claim?: string;
  /** Workers that died holding it since its last outcome. */
  crashes?: number;
  /** Set before a run that must not be repeated; a crash turns it into `crashed`. */
  fail_on_crash?: boolean;
  crashed?: boolean;
  priority?: number;
  tenant?: string;
  /** Set when the arguments are large, so that few such rows are claimed at once. */
  args_bytes?: number;
  run_at?: Date;
  wait_reason?: "delayed" | "backoff" | "snoozed" | "blocked";
  expires_at?: Date;
  /** When someone last put it back after it had ended. */
  retried_at?: Date;
  unique?: RecordId;
  submitted_by?: CommandId;
  parents?: CommandId[];
  dependants?: CommandId[];
  inputs?: ResultInput[];
  /** Runs even if a parent did not succeed. */
  lenient?: boolean;
  on_success?: FollowUp;
  on_failure?: FollowUp;
  /** Whether it has chunks, steps or log lines, which are deleted with it. */
  has_parts?: boolean;
}

/** A row as a claim returns it. */
export interface ClaimedRow extends CommandRow {
  claim: string;
  /** From 1. Not stored. */
  attempt: number;
  started: Date;
}
