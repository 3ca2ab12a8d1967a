import type { RecordId } from "surrealdb";
import { AT_COMMIT, FromNow, idAt, type Time } from "../change/computed.ts";
import type { Writes } from "../change/writes.ts";
import { chunks, groupBy } from "../groups.ts";
import { type CommandId, newKey } from "../ids.ts";
import type { Place } from "./tickets.ts";
import { intoTickets, type Line, type Packed, pack, type ReadyPlace } from "./tickets.ts";

export const TIMERS = "command_due";

/** Something for any worker to do once its time has come. `size` is how many commands or keys it lists. */
export type TimerId = RecordId<typeof TIMERS, [micros: number, key: string, size: number]>;

export interface Timer {
  id: TimerId;
  /** What a change checks, to know that no other has fired it. */
  is_set: true;
  /** Tickets to issue. Those with `since` were ready before, and are parked until their rate limit has room. */
  tickets?: (Packed & { line: Line; since?: number })[];
  /** The command whose tickets are parked here. */
  parked?: [app: string, name: string];
  /** Rows to look at again: they may have expired, or have dependants to tell of their end. */
  review?: CommandId[];
  /** Rows whose callers may now wait for themselves. */
  cycles?: CommandId[];
  /** Rows to delete, once no dependant needs them. */
  discard?: CommandId[];
  /** Unique keys whose period is over. */
  keys?: RecordId[];
}

/** What falls due within this many microseconds shares a timer, which is set for the last of it. */
const TOGETHER = 5000;
const TIMER_SIZE = 500;

// A Date has lost the database's fraction of a millisecond, so it is rounded up.
const microsOf = (time: Time): number =>
  time instanceof FromNow ? time.ms * 1000 : time.getTime() * 1000 + 999;

/** Sets timers for items. `contentOf` says what a timer holds for some of them. */
export function setTimers<Item>(
  writes: Writes,
  items: readonly (readonly [Time, Item])[],
  contentOf: (items: Item[]) => Omit<Timer, "id" | "is_set">,
): void {
  for (const ofKind of groupBy(items, ([time]) => String(time instanceof FromNow))) {
    let first = Number.NEGATIVE_INFINITY;
    const together = groupBy(
      ofKind.sort(([a], [b]) => microsOf(a) - microsOf(b)),
      ([time]) => {
        if (microsOf(time) > first + TOGETHER) first = microsOf(time);
        return String(first);
      },
    );
    for (const members of together.flatMap((group) => chunks(group, TIMER_SIZE))) {
      const [last] = members.at(-1) as [Time, Item];
      writes.insert({
        id: idAt(TIMERS, [], last instanceof FromNow ? last : microsOf(last), [newKey(), members.length]),
        is_set: true,
        ...contentOf(members.map(([, item]) => item)),
      });
    }
  }
}

/** Has a worker look after the commit, since two transactions that close a cycle together do not see each other. */
export function lookForCycles(writes: Writes, ids: readonly CommandId[]): void {
  setTimers(
    writes,
    ids.map((id) => [AT_COMMIT, id] as const),
    (cycles) => ({ cycles }),
  );
}

/** Holds places back until their times. One whose `since` is known keeps its turn in its line. */
export function holdUntil(
  writes: Writes,
  places: readonly (readonly [Time, ReadyPlace])[],
  parked?: Timer["parked"],
): void {
  setTimers(writes, places, (due) => ({
    parked,
    tickets: intoTickets(due).map((members) => {
      const [{ line, since }] = members;
      return { line, ...pack(members), ...(typeof since === "number" && { since }) };
    }),
  }));
}

/** A place whose command may not run before `run_at`. */
export interface TimedPlace extends Place {
  run_at?: Time;
  /** When its turn counts from, if it has no `run_at`. */
  created?: Time;
}
