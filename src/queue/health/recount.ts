import type { Database } from "../../db/database.ts";
import { STATUSES } from "../../registry/command-result.ts";
import { Bookings } from "../journal/bookings.ts";
import { foldCounts } from "../journal/counts.ts";
import { type Names, noOutcomes, Tally, type Total } from "../journal/tally.ts";
import { addTotals, RECOUNTS } from "../journal/totals.ts";
import { type Receipt, readEntries, UNFOLDED } from "../journal/unfolded.ts";
import { adoptAll, bookNote, INBOX, type Note } from "../lifecycle/adopt.ts";
import { NOW } from "../time.ts";

interface Census {
  now: number;
  recounts: number;
  rows: (Names & { status?: string | null; count: number })[];
  totals: Total[];
  unfolded: Receipt[];
  notes: Note[];
}

/** Counts every row, corrects the totals, and returns by how many they were off. The queue may be at work. */
export async function recount(db: Database): Promise<number> {
  await adoptAll(db);
  await foldCounts(db, { thorough: true });
  // One snapshot gives the difference, which can then be added however far the fold has gone on.
  const [census] = await db.query<[Census]>(
    `RETURN { now: time::micros(${NOW}), recounts: ${RECOUNTS},
       totals: (SELECT * OMIT id FROM command_count), notes: (SELECT * FROM ${INBOX}),
       rows: (SELECT app, name, tenant, status, count() AS count FROM command GROUP BY app, name, tenant, status),
       unfolded: (SELECT * FROM ${UNFOLDED}) }`,
  );
  const excess = new Tally(Number.POSITIVE_INFINITY);
  excess.addTotals(census.totals);
  excess.addEntries(await readEntries(db, census.unfolded));
  const unbooked = new Bookings();
  for (const note of census.notes) bookNote(unbooked, note);
  for (const [kind, groups] of unbooked.entries)
    for (const group of groups) excess.add(kind, 0, { ...group, count: group.ids.length });
  for (const row of census.rows ?? []) {
    const status = STATUSES.find((known) => known === (row.status ?? "new"));
    if (status) excess.totalOf(row).counts[status] -= row.count;
  }
  const totals = [...excess.totals.values()].filter(({ counts }) => Object.values(counts).some(Boolean));
  let off = 0;
  for (const total of totals) {
    // Whatever the counts missed may lie anywhere in the journal.
    Object.assign(total, { outcomes: noOutcomes(), spells: [[0, census.now]] });
    for (const status of STATUSES) {
      off += Math.abs(total.counts[status]);
      total.counts[status] = 0 - total.counts[status];
    }
  }
  await addTotals(db, totals, {
    expected: { recounts: census.recounts },
    statements: "UPSERT command_cursor:recounts SET after = [$recounts + 1] RETURN NONE",
    variables: {},
  });
  return off;
}
