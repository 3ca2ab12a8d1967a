import type { Bar, Bench, Suite } from "../bench.ts";
import { runTask, startTask } from "../child.ts";
import { type EntrantName, ON_SERVER, OURS, setUp } from "../entrants.ts";
import { geometricMean } from "../statistics.ts";
import { WORKLOADS, type Workload, type WorkloadName } from "../workloads.ts";

const [COUNT, LARGE_COUNT, SLOTS] = [3000, 30_000, 50];
const NAMES = Object.keys(WORKLOADS) as WorkloadName[];
const POSTGRES: EntrantName[] = ["Graphile Worker", "pg-boss, tuned"];

/** Jobs a second, from the first submit to the last stored success, with the worker and the producer each a process. */
async function measureWorkload(
  bench: Bench,
  entrant: EntrantName,
  workload: WorkloadName,
  count: number,
): Promise<number> {
  const { isBacklog, setup }: Workload = WORKLOADS[workload];
  const task = {
    ...(await setUp(bench, entrant, { ...setup, command: "everyday" })),
    concurrency: SLOTS,
    workload,
    count,
  };
  if (isBacklog) await runTask({ ...task, role: "produce" });
  const worker = startTask({ ...task, role: "consume" });
  await worker.next();
  const [produced, { at, firstStart }] = await Promise.all([
    isBacklog ? undefined : runTask({ ...task, role: "produce" }),
    worker.next(),
  ]);
  return (count / (at - (produced?.at ?? firstStart))) * 1000;
}

export const everyday: Suite = async (bench) => {
  const [large, hasServer] = [
    `${OURS}, ${LARGE_COUNT.toLocaleString("en")}`,
    Boolean(process.env.SURREAL_BIN),
  ];
  if (!hasServer) console.error("Set SURREAL_BIN to measure everyday work on a SurrealDB server too.");
  const barsFor = (atLeast: number): Record<string, Bar[]> => ({
    [OURS]: [{ of: "BullMQ", atLeast }],
    [ON_SERVER]: [{ of: OURS, atLeast: 0.5 }],
    [large]: [{ of: OURS, atLeast: 0.85 }],
  });
  const mean = bench.row("Everyday work: the geometric mean of the next seven", "/s", barsFor(1));
  const rows = NAMES.map((name) => ({
    name,
    row: bench.row(`Everyday: ${WORKLOADS[name].title}`, "/s", barsFor(0.7)),
  }));
  const main: EntrantName[] = hasServer && !bench.quick ? [OURS, "BullMQ", ON_SERVER] : [OURS, "BullMQ"];

  await bench.repeat(async () => {
    for (const { name, row } of rows)
      for (const entrant of main) row.record(entrant, await measureWorkload(bench, entrant, name, COUNT));
    for (const entrant of main)
      mean.record(entrant, geometricMean(rows.map(({ row }) => row.samples.get(entrant)?.at(-1) ?? 0)));
  });
  if (bench.quick) return;
  for (const { name, row } of rows) {
    const { isBeyondPostgres }: Workload = WORKLOADS[name];
    for (const entrant of isBeyondPostgres ? [] : POSTGRES)
      row.record(entrant, await measureWorkload(bench, entrant, name, COUNT));
    row.record(large, await measureWorkload(bench, OURS, name, LARGE_COUNT));
  }
};
