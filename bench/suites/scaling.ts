import { createQueue } from "../../dist/index.js";
import type { Bench, Suite } from "../bench.ts";
import { startTask } from "../child.ts";
import { OURS, setUp } from "../entrants.ts";
import { now } from "../system.ts";
import { databaseOf } from "../systems/ours.ts";

/** Long enough that compiling the workers' code is not most of what the two cores do. */
const PER_WORKER = 6000;

async function measure(bench: Bench, workers: number): Promise<number> {
  const setup = await setUp(bench, OURS, { concurrency: 25 });
  const queue = createQueue(databaseOf(setup));
  const count = PER_WORKER * workers;
  await queue.pauseCommands("bench");
  const ids = await queue.submitCommands(
    Array.from({ length: count }, (_, n) => ({ app: "bench", name: "job", args: { n } })),
  );
  const children = Array.from({ length: workers }, () => startTask({ ...setup, role: "serve", count }));
  await Promise.all(children.map((child) => child.next()));

  const started = now();
  await queue.resumeCommands("bench");
  await queue.waitForCommand(ids.at(-1) as string);
  await Promise.all(ids.slice(-300).map((id) => queue.waitForCommand(id)));
  const perSecond = (count / (now() - started)) * 1000;

  for (const child of children) child.process.stdin?.end();
  const seen = (await Promise.all(children.map((child) => child.next()))).flatMap((report) => report.seen);
  if (seen.length !== count || new Set(seen).size !== count) throw new Error("Not every command ran once.");
  await queue.close();
  return perSecond;
}

export const scaling: Suite = async (bench) => {
  const row = bench.row("50 ms handlers, 25 slots a worker", "/s", {
    "four workers": [{ of: "one worker", atLeast: 3.6 }],
  });
  await bench.repeat(async () => {
    row.record("four workers", await measure(bench, 4));
    row.record("one worker", await measure(bench, 1));
  });
};
