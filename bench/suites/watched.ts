import type { Bench, Suite } from "../bench.ts";
import { runTask } from "../child.ts";
import { drainSize, fillAndDrain, OURS, setUp } from "../entrants.ts";
import { openDashboard, openTail } from "../watchers.ts";

const WATCHED = "dashboard and log tail open";

async function drainWatched(bench: Bench, count: number): Promise<number> {
  const setup = await setUp(bench, OURS, { concurrency: 100 });
  await runTask({ ...setup, role: "submitMany", count });
  const [dashboard, tail] = await Promise.all([openDashboard(setup), openTail(setup)]);
  const { perSecond } = await runTask({ ...setup, role: "drain", count });
  // A line for each start and each end: a tail that showed less would be cheap for the wrong reason.
  await Promise.all([dashboard.close(), tail.close(count * 2)]);
  return perSecond;
}

/** What watching costs a drain. */
export const watched: Suite = async (bench) => {
  const count = drainSize(bench);
  const row = bench.row(`Drain ${count.toLocaleString("en")} while watched`, "/s", {
    [WATCHED]: [{ of: "unwatched", atLeast: 0.8 }],
  });
  await bench.repeat(async () => {
    row.record("unwatched", await fillAndDrain(await setUp(bench, OURS), count));
    row.record(WATCHED, await drainWatched(bench, count));
  });
};
