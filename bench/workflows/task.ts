// The worker or the producer of one durable workload. It reports on descriptor 3, as `../task.ts` does.

import { writeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { now, type Setup } from "../system.ts";
import { DURABLE_WORKLOADS, type DurableName, type Engine } from "./workloads.ts";

export interface DurableTask extends Setup {
  role: "work" | "produce";
  workload: DurableName;
}

const [SLOTS, CALLERS] = [50, 32];

const task: DurableTask = JSON.parse(process.argv[2] as string);
const { count, run } = DURABLE_WORKLOADS[task.workload];
const engine: Engine = (await import(`./${task.system}.ts`)).open(task);
const report = (message: object): unknown => writeSync(3, `${JSON.stringify(message)}\n`);

if (task.role === "work") {
  const ended = new Set<number>();
  const { promise: allEnded, resolve } = Promise.withResolvers<void>();
  await engine.work(SLOTS, async (durable, n) => {
    await run(durable, n);
    if (ended.add(n).size === count) resolve();
  });
  // Long enough to settle down, and for DBOS to find its queue.
  await sleep(2000);
  report({ ready: true });
  await allEnded;
  report({ at: now() });
} else {
  const submit = await engine.producer();
  const at = now();
  let next = 0;
  const call = async (): Promise<void> => {
    while (next < count) await submit(next++);
  };
  await Promise.all(Array.from({ length: CALLERS }, call));
  report({ at });
}
process.exit(0);
