// Commands that are submitted together are claimed and completed as ranges of keys.
import { RecordId } from "surreal-commands/db";
import { expect, test } from "vitest";
import { setUpQueue } from "../support/queue.ts";

const COUNT = 1000;

test.each(["forever", "none"])("with keep %s, a row that lies within a run is left alone", async (keep) => {
  const { app, queue, db, define, work } = setUpQueue();
  const ran = [];
  define("job", { keep, handler: ({ n }) => void ran.push(n) });
  const ids = await queue.submitCommands(
    Array.from({ length: COUNT }, (_, n) => ({ app, name: "job", args: { n } })),
  );
  const strangers = [400, 700].map((n) => new RecordId("command", `${ids[n].slice("command:".length)}_copy`));
  await db.query("FOR $id IN $strangers { CREATE $id SET app = 'other', name = 'job', args = {} }", {
    strangers,
  });
  await queue.cancelCommand(ids[550]);
  await db.query("DELETE $id", { id: new RecordId("command", ids[850].slice("command:".length)) });

  const worker = await work({ maxTasks: 100 });
  await expect.poll(() => ran.length).toBe(COUNT - 2);
  await worker.close();
  expect(ran.toSorted((a, b) => a - b)).toEqual([...ids.keys()].filter((n) => n !== 550 && n !== 850));
  const [rows] = await db.query("SELECT app, status, count() FROM command GROUP BY app, status");
  expect(rows).toEqual([
    { app, status: "canceled", count: 1 },
    ...(keep === "none" ? [] : [{ app, status: "completed", count: COUNT - 2 }]),
    { app: "other", status: "new", count: 2 },
  ]);
});
