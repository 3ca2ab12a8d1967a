import fc from "fast-check";
import { expect, test } from "vitest";
import { FORMAT } from "../../src/queue/format/format-check.ts";
import { writeCursor } from "../../src/queue/journal/journal.ts";
import { walkJournalBackwards } from "../../src/queue/journal/journal-walk.ts";
import { setUpQueue } from "../support/queue.ts";

test("the journal is walked whole and newest first, however its entries bunch", async () => {
  const { queue, db } = setUpQueue();
  await queue.listCommands();
  const gap = fc.constantFrom(0, 1, 2, 1000, 99_999, 100_000, 100_001, 3e6, 36e8, 864e8 * 30);
  const bunches = fc.array(fc.tuple(gap, gap, fc.constantFrom(1, 2, 12, 32, 33, 70)), {
    minLength: 1,
    maxLength: 5,
  });
  let run = 0;
  await fc.assert(
    fc.asyncProperty(bunches, fc.nat(), fc.nat(), async (shape, start, folded) => {
      const kind = `kind${run++}`;
      const keys = [];
      let micros = (Date.now() - 60_000) * 1000;
      for (const [before, between, count] of shape) {
        for (let n = 0; n < count; n++) {
          micros -= n === 0 ? before : between;
          keys.push([kind, micros, String(999 - keys.length)]);
        }
      }
      await db.query("INSERT INTO command_event $entries", {
        entries: keys.map((id) => ({ id, format: FORMAT })),
      });
      // The last fold is only a hint of where to look.
      await writeCursor(db, "receipts", [keys[folded % keys.length][1] - 120e6]);
      const middle = keys[start % keys.length][1];
      for (const [last, first] of [[], [middle], [undefined, middle], [middle, middle]]) {
        const walked = [];
        for await (const entries of walkJournalBackwards(db, kind, last, first))
          walked.push(...entries.map(({ id }) => id.id));
        expect(walked).toEqual(keys.filter(([, time]) => time <= (last ?? time) && time >= (first ?? time)));
      }
    }),
    { seed: 6, numRuns: 20 },
  );
});
