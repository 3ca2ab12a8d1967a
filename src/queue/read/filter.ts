import type { CommandStatus, WaitReason } from "../../registry/command-result.ts";
import type { Tag } from "../../registry/tag.ts";
import type { Names } from "../journal/tally.ts";

/** Which commands to take. Every field that is given must match. */
export interface CommandFilter {
  /** A command that is delayed, backing off, asleep or blocked is `new`. */
  status?: CommandStatus;
  /** Only the commands of this app. */
  app?: string;
  /** Only the commands with this name, without the app. */
  name?: string;
  /** Only those submitted for this tenant. */
  tenant?: string;
  /** With a tag, the list is in order of submission whatever else is asked. */
  tag?: Tag;
  /** Only those that are not ready to run, for this reason. They come soonest first. */
  waiting?: WaitReason;
  /** Only those whose error is like this one: the same but for numbers, ids, addresses and quoted text. */
  error?: string;
}

/**
 * A journal entry or a timer, and how many of its commands are already passed. With none passed: a command's time
 * and id.
 */
export type Position = [micros: number, tiebreak: string, passed: number];

export function matches(names: Partial<Names>, filter: CommandFilter): boolean {
  return (["app", "name", "tenant"] as const).every(
    (field) => filter[field] === undefined || filter[field] === (names[field] ?? ""),
  );
}
