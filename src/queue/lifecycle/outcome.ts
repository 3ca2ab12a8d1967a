import type { AttemptError, CommandStatus } from "../../registry/command-result.ts";
import type { CommandRow } from "../row.ts";
import type { Draft } from "./draft.ts";

/** How one run of a command ended. */
export interface Outcome extends Pick<CommandRow, "id"> {
  app: string;
  name: string;
  tenant: string;
  /** `new` puts it back in the queue. */
  status: Exclude<CommandStatus, "running">;
  result?: unknown;
  /** Why it failed or was canceled. */
  message?: string;
  error?: Omit<AttemptError, "at">;
  /** For `new`: why it waits, and for how many milliseconds. No reason means that it was only handed back. */
  waitReason?: CommandRow["wait_reason"];
  delay?: number;
  /** For `new`: the mail that ends its wait, before the delay if there is one. */
  awaits?: CommandRow["awaits"];
  /** For `new`: the handler has not ended, so the next run is to see all that this one saw. */
  isPause?: boolean;
  progress?: unknown;
  followUp?: Draft;
  /** Delete the row instead of storing the success. */
  remove?: boolean;
  /** Delete the row once its dependants no longer need it. */
  discard?: boolean;
  /** It went in with the handler's own writes. */
  stored?: boolean;
  /** The handler's time, in milliseconds. */
  duration: number;
  bytes: number;
}
