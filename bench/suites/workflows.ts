import { join } from "node:path";
import type { Bench, Suite } from "../bench.ts";
import { type Child, startChild } from "../child.ts";
import { type EntrantName, ON_SERVER, OURS, setUp } from "../entrants.ts";
import { geometricMean } from "../statistics.ts";
import type { DurableTask } from "../workflows/task.ts";
import { DURABLE_WORKLOADS, type DurableName } from "../workflows/workloads.ts";

export const DBOS = "DBOS, tuned";

const start = (task: DurableTask): Child =>
  startChild(process.execPath, [join(import.meta.dirname, "../workflows/task.ts"), JSON.stringify(task)]);

/** Seconds from the first submit to the last handler's end. */
async function measure(bench: Bench, entrant: EntrantName, workload: DurableName): Promise<number> {
  const setup = await setUp(bench, entrant);
  const worker = start({ ...setup, workload, role: "work" });
  await worker.next();
  const [first, last] = await Promise.all([
    start({ ...setup, workload, role: "produce" }).next(),
    worker.next(),
  ]);
  return (last.at - first.at) / 1000;
}

/** Steps, calls and sleeps, against a durable engine on PostgreSQL. */
export const workflows: Suite = async (bench) => {
  const timesAsFast = (times: number) => ({ [DBOS]: [{ of: OURS, atLeast: times }] });
  const mean = bench.row("Durable work: the geometric mean of the next four", "s", timesAsFast(2.2));
  const rows = Object.entries(DURABLE_WORKLOADS).map(([name, { title }]) => ({
    name: name as DurableName,
    row: bench.row(`Durable: ${title}`, "s", timesAsFast(1.2)),
  }));
  const entrants: EntrantName[] =
    process.env.SURREAL_BIN && !bench.quick ? [OURS, DBOS, ON_SERVER] : [OURS, DBOS];
  await bench.repeat(async () => {
    for (const { name, row } of rows)
      for (const entrant of entrants) row.record(entrant, await measure(bench, entrant, name));
    for (const entrant of entrants)
      mean.record(entrant, geometricMean(rows.map(({ row }) => row.samples.get(entrant)?.at(-1) ?? 0)));
  });
};
