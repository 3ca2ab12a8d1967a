import { z } from "zod";
import { command, createQueue, startWorker } from "../../dist/index.js";
import type { Setup } from "../system.ts";
import { databaseOf } from "../systems/ours.ts";
import type { Durable, Engine } from "./workloads.ts";

export function open(setup: Setup): Engine {
  const input = z.object({ n: z.int() });
  let handle: (durable: Durable, n: number) => Promise<void>;
  const child = command("child", { app: "bench", input, handler: ({ n }) => ({ n }) });
  const parent = command("parent", {
    app: "bench",
    input,
    handler: ({ n }, { step, sleep, call }) =>
      handle({ step, sleep, call: async (name, n) => (await call(name, child, { n })).n }, n),
  });
  return {
    async work(maxTasks, handler) {
      handle = handler;
      await startWorker({ ...databaseOf(setup), maxTasks });
    },
    async producer() {
      const queue = createQueue(databaseOf(setup));
      await queue.listSchedules();
      return (n) => queue.submitCommand(parent, { n });
    },
  };
}
