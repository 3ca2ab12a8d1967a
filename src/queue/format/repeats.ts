import type { Database } from "../../db/database.ts";
import { idText } from "../ids.ts";
import { foldCounts } from "../journal/counts.ts";
import { type JournalEntry, type JournalGroup, readJournal } from "../journal/journal.ts";
import { Tally } from "../journal/tally.ts";
import { addTotals } from "../journal/totals.ts";
import { readFolded } from "../journal/unfolded.ts";
import type { Key } from "../ranges.ts";
import { FORMAT } from "./format-check.ts";

// On SurrealDB 4, format 1 booked each batched submit, claim and success twice: for the batch, and again for each row.

const KINDS = ["submitted", "running", "completed"] as const;
const PAGE = 200;
/** A repeat follows its first mention within this many commands. */
const REMEMBERED = 100_000;

class Mentions {
  #older = new Set<string>();
  #newer = new Set<string>();

  /** Notes a mention, and says whether it repeats one. */
  repeats(name: string, canRepeat: boolean): boolean {
    if (canRepeat && (this.#newer.delete(name) || this.#older.delete(name))) return true;
    if (this.#newer.size === REMEMBERED) [this.#older, this.#newer] = [this.#newer, new Set()];
    this.#newer.add(name);
    return false;
  }
}

/** The entry's groups without their repeats, which are added to `dropped`. */
function withoutRepeats(
  { id, groups }: JournalEntry,
  mentions: Mentions,
  dropped: JournalGroup[],
): JournalGroup[] {
  const [kind, , tiebreak] = id.id;
  return groups.flatMap((group) => {
    const { app, name, tenant, ids, durations } = group;
    // A command may well be claimed again. Only the event's entry, which is keyed by the row, repeats a claim.
    const repeated = ids.map((row) =>
      mentions.repeats(
        `${app}\0${name}\0${tenant}\0${idText(row)}`,
        kind !== "running" || tiebreak === String(row.id),
      ),
    );
    if (!repeated.includes(true)) return group;
    dropped.push({ ...group, ids: ids.filter((_, index) => repeated[index]) });
    const isKept = (_: unknown, index: number): boolean => !repeated[index];
    return repeated.includes(false)
      ? { ...group, ids: ids.filter(isKept), durations: durations?.filter(isKept) }
      : [];
  });
}

/** Takes repeats out of the journal, and out of the totals of outcomes. The counts need a recount afterwards. */
export async function* dropRepeats(db: Database, from: unknown): AsyncGenerator<number> {
  await foldCounts(db, { thorough: true });
  const folded = await readFolded(db);
  for (const [position, kind] of [...KINDS.entries()].slice(Number(from ?? 0))) {
    const mentions = new Mentions();
    for (let after: Key | undefined = []; after; yield position) {
      const entries: JournalEntry[] = await readJournal(db, kind, after, folded, PAGE);
      after = entries[PAGE - 1]?.id.id.slice(1);
      const dropped: JournalGroup[] = [];
      const changed = entries.flatMap((entry) => {
        const before = dropped.length;
        const groups = withoutRepeats(entry, mentions, dropped);
        return dropped.length > before ? { id: entry.id, groups } : [];
      });
      if (changed.length === 0) continue;
      const correction = new Tally(Number.POSITIVE_INFINITY);
      if (kind === "completed")
        for (const group of dropped) correction.totalOf(group).outcomes.completed -= group.ids.length;
      await addTotals(db, [...correction.totals.values()], {
        expected: {},
        statements: `DELETE $emptied; FOR $entry IN $thinned { UPDATE $entry.id SET groups = $entry.groups, format = ${FORMAT} RETURN NONE };
          UPSERT command_cursor:recounts SET after = [$recounts + 1] RETURN NONE`,
        variables: {
          emptied: changed.filter(({ groups }) => groups.length === 0).map(({ id }) => id),
          thinned: changed.filter(({ groups }) => groups.length > 0),
        },
      });
    }
  }
}
