import type { RecordId } from "surrealdb";
import type { CommandStatus } from "../../registry/command-result.ts";
import { TimedId } from "../change/computed.ts";
import type { Writes } from "../change/writes.ts";
import { FORMAT } from "../format/format-check.ts";
import { recordWait } from "../history/waits.ts";
import type { CommandRow } from "../row.ts";
import type { EntryKind, JournalGroup } from "./journal.ts";
import { UNFOLDED } from "./unfolded.ts";

/** What the journal says of a command besides its names. `JournalGroup` explains each. */
export interface Booking {
  was?: CommandStatus;
  duration?: number;
  removed?: boolean;
  page?: RecordId;
}

/** The journal entries of one change: one for each kind of thing that it does. */
export class Bookings {
  readonly #entries = new Map<EntryKind, Map<string, JournalGroup>>();

  add(
    kind: EntryKind,
    row: Pick<CommandRow, "id" | "app" | "name" | "tenant">,
    { was, duration, removed, page }: Booking = {},
  ): void {
    const { id, app, name, tenant } = row;
    const groups = this.#entries.get(kind) ?? new Map<string, JournalGroup>();
    this.#entries.set(kind, groups);
    const key = `${app}\0${name}\0${tenant ?? ""}\0${was}\0${removed}\0${duration === undefined}`;
    let group = groups.get(key);
    if (!group) {
      group = { app, name, tenant: String(tenant ?? ""), ids: [] };
      if (was) group.was = was;
      if (duration !== undefined) group.durations = [];
      if (removed) group.removed = removed;
      if (page) group.pages = [];
      groups.set(key, group);
    }
    group.ids.push(id);
    if (page) group.pages?.push(page);
    if (duration !== undefined) group.durations?.push(duration);
    if (kind === "completed" || kind === "failed") recordWait(group, row);
  }

  /** For each kind, its groups. */
  get entries(): [EntryKind, JournalGroup[]][] {
    return [...this.#entries].map(([kind, groups]) => [kind, [...groups.values()]]);
  }

  write(writes: Writes, tiebreak: string): void {
    for (const [kind, groups] of this.entries)
      writes.insert({
        id: new TimedId("command_event", [kind], 0, [tiebreak]),
        kind,
        groups,
        format: FORMAT,
      });
    const kinds = [...this.#entries.keys()].filter((kind) => kind !== "logged");
    if (kinds.length > 0) writes.insert({ id: new TimedId(UNFOLDED, [], 0, [tiebreak]), kinds });
  }
}
