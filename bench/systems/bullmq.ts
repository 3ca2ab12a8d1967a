import { Queue, Worker } from "bullmq";
import { Redis } from "ioredis";
import type { Setup, System } from "../system.ts";

export async function open({ port, queue: name, concurrency, tuned }: Setup): Promise<System> {
  const connection = new Redis({ host: "127.0.0.1", port, maxRetriesPerRequest: null });
  const queue = new Queue(name, { connection });
  const opts = tuned ? { removeOnComplete: true } : undefined;
  let worker: Worker | undefined;
  await queue.waitUntilReady();
  return {
    submit: (args) => queue.add("job", args, opts),
    async submitMany(all) {
      const size = tuned ? 1000 : all.length;
      for (let from = 0; from < all.length; from += size) {
        await queue.addBulk(all.slice(from, from + size).map((data) => ({ name: "job", data, opts })));
      }
    },
    work(handler) {
      worker = new Worker(name, async ({ data }) => void (await handler(data)), { connection, concurrency });
      return worker.waitUntilReady();
    },
    isDrained: async () => (await queue.getActiveCount()) === 0,
    async close() {
      // A worker's queue is finished with; deleting it keeps the server's log rewrites out of later runs.
      if (worker) await worker.close().then(() => connection.flushall());
      await queue.close();
      connection.disconnect();
    },
  };
}
