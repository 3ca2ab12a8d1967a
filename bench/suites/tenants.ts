import type { Suite } from "../bench.ts";
import { runTask } from "../child.ts";
import { OURS, setUp } from "../entrants.ts";

const COUNT = 10_000;
const SUBMITTERS = 4;

/** What the number of tenants costs. Each command is submitted alone, so both queues have a ticket for each. */
export const tenants: Suite = async (bench) => {
  const row = bench.row("Drain 10,000 that were submitted one at a time", "/s", {
    "10,000 tenants": [{ of: "one tenant" }],
  });
  await bench.repeat(async () => {
    for (const [name, tenants] of [
      ["one tenant", 1],
      ["10,000 tenants", COUNT],
    ] as const) {
      const setup = await setUp(bench, OURS, { tenants, concurrency: 100 });
      const count = COUNT / SUBMITTERS;
      await Promise.all(
        Array.from({ length: SUBMITTERS }, (_, n) =>
          runTask({ ...setup, role: "submitInTurn", from: n * count, count }),
        ),
      );
      row.record(name, (await runTask({ ...setup, role: "drain", count: COUNT })).perSecond);
    }
  });
};
