import type { CommandStatus } from "../../registry/command-result.ts";
import type { Group } from "../groups.ts";
import { type Histogram, recordDuration } from "./histogram.ts";
import type { EntryKind, JournalEntry, JournalGroup } from "./journal.ts";
import { joinSpells, type Spell } from "./spells.ts";

/** How many commands have each status. */
export type Counts = Record<CommandStatus, number>;

/** How many times commands have ended each way. Deleting rows does not lower these. */
export type Outcomes = Pick<Counts, "completed" | "failed" | "canceled">;

/** A command's names, and a tenant or `""`. */
export type Names = Omit<Group, "ids">;

/** One command's figures for one tenant. */
export interface Total extends Names {
  counts: Counts;
  outcomes: Outcomes;
  /** The journal has no entry for these names outside them. */
  spells: Spell[];
}

/** What one command did for one tenant during {@link ACTIVITY_STEP}. */
export interface Activity extends Names {
  /** When the step began, in milliseconds. */
  at: number;
  submitted: number;
  completed: number;
  failed: number;
  durations: Histogram;
}

export const ACTIVITY_STEP = 2000;
export const ACTIVITY_WINDOW = 120_000;

/** A journal entry with the number of ids in place of the ids, which are most of its bytes. */
export interface CountedEntry extends Pick<JournalEntry, "id"> {
  changes: (Omit<JournalGroup, "ids"> & { count: number })[];
}

export const COUNTED_FIELDS =
  "groups.{ app, name, tenant, was, removed, durations, count: array::len(ids) } AS changes";

export const noCounts = (): Counts => ({ new: 0, running: 0, completed: 0, failed: 0, canceled: 0 });
export const noOutcomes = (): Outcomes => ({ completed: 0, failed: 0, canceled: 0 });

/** Adds each figure of `into` and its like in `other`. */
export function addFigures<Key extends string>(
  into: Record<Key, number>,
  other: Record<NoInfer<Key>, number>,
): void {
  for (const key in into) into[key] += other[key];
}

/** Other clients' rows may have anything for a name. */
function namesOf({ app, name, tenant }: Partial<Names>): Names {
  return { app: String(app ?? ""), name: String(name ?? ""), tenant: String(tenant ?? "") };
}

const keyOf = ({ app, name, tenant }: Partial<Names>): string =>
  `${app ?? ""}\0${name ?? ""}\0${tenant ?? ""}`;

/** The sum of some journal entries. Its counts are changes, and may be negative. */
export class Tally {
  readonly totals = new Map<string, Total>();
  readonly activity = new Map<string, Activity>();
  /** How many changes of status went into it. */
  size = 0;
  readonly #activeSince: number;

  /** `now` is the database's time, in microseconds. */
  constructor(now: number) {
    this.#activeSince = now / 1000 - ACTIVITY_WINDOW - ACTIVITY_STEP;
  }

  totalOf(names: Partial<Names>): Total {
    const total = this.totals.get(keyOf(names)) ?? {
      ...namesOf(names),
      counts: noCounts(),
      outcomes: noOutcomes(),
      spells: [],
    };
    this.totals.set(keyOf(names), total);
    return total;
  }

  addTotals(totals: Iterable<Total>): void {
    for (const other of totals) {
      const total = this.totalOf(other);
      addFigures(total.counts, other.counts);
      addFigures(total.outcomes, other.outcomes);
      total.spells = joinSpells([...total.spells, ...other.spells]);
    }
  }

  addEntries(entries: readonly CountedEntry[]): void {
    for (const { id, changes } of entries) for (const change of changes) this.add(id.id[0], id.id[1], change);
  }

  add(kind: EntryKind, micros: number, change: CountedEntry["changes"][number]): void {
    const { count, was, removed, durations } = change;
    const total = this.totalOf(change);
    const { counts, outcomes, spells } = total;
    total.spells = joinSpells([...spells, [micros, micros]]);
    this.size += count;
    if (was && Object.hasOwn(counts, was)) counts[was] -= count;
    if (kind === "submitted") counts.new += count;
    else if (Object.hasOwn(counts, kind) && !removed) counts[kind as CommandStatus] += count;
    if (kind === "completed" || kind === "failed" || kind === "canceled") outcomes[kind] += count;
    if (micros / 1000 < this.#activeSince) return;
    if (kind !== "submitted" && kind !== "completed" && kind !== "failed") return;
    const activity = this.#activityOf(change, micros);
    activity[kind] += count;
    for (const ms of durations ?? []) recordDuration(activity.durations, ms);
  }

  #activityOf(names: Names, micros: number): Activity {
    const at = Math.floor(micros / 1000 / ACTIVITY_STEP) * ACTIVITY_STEP;
    const key = `${at}\0${keyOf(names)}`;
    const activity = this.activity.get(key) ?? {
      ...namesOf(names),
      at,
      submitted: 0,
      completed: 0,
      failed: 0,
      durations: {},
    };
    this.activity.set(key, activity);
    return activity;
  }
}
