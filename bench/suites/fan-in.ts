import { command, createQueue, startWorker, workflow } from "../../dist/index.js";
import type { Bench, Suite } from "../bench.ts";
import { OURS, setUp } from "../entrants.ts";
import { now } from "../system.ts";
import { databaseOf } from "../systems/ours.ts";

const pass = command("pass", { app: "fan", handler: ({ n }) => ({ n }) });
const sum = command("sum", {
  app: "fan",
  handler: ({ parts }) => ({ n: parts.reduce((a: number, b: number) => a + b) }),
});

/** Milliseconds per branch, from the submit of one root, `width` branches and their join, to the join's end. */
async function measure(bench: Bench, width: number): Promise<number> {
  const database = databaseOf(await setUp(bench, OURS));
  const queue = createQueue(database);
  const worker = await startWorker({ ...database, commands: [pass, sum], maxTasks: 100, logLevel: "warn" });
  const flow = workflow();
  const root = flow.add(pass, { n: 1 });
  const join = flow.add(sum, {
    parts: Array.from({ length: width }, () => flow.add(pass, root.result).result.n),
  });

  const started = now();
  await queue.submitWorkflow(flow);
  const { result } = await queue.waitForCommand(join.id, { timeout: "5m" });
  const elapsed = now() - started;
  await Promise.all([worker.close(), queue.close()]);
  if (result?.n !== width) throw new Error(`The fan-in gave ${result?.n}, not ${width}.`);
  return elapsed / width;
}

export const fanIn: Suite = async (bench) => {
  const row = bench.row("Fan-out and fan-in, time per branch", "ms", {
    "10,000 wide": [{ of: "1,000 wide", atMost: 1.5 }],
  });
  row.record("1,000 wide", await measure(bench, 1000));
  row.record("10,000 wide", await measure(bench, 10_000));
};
