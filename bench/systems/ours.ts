import { z } from "zod";
import { command, createQueue, startWorker, type Worker } from "../../dist/index.js";
import { STORE_OWNER } from "../servers.ts";
import type { Args, Setup, System } from "../system.ts";

const COMMANDS: Record<string, object> = {
  discarded: { keep: "none" },
  keyed: { concurrency: { limit: 2, key: ({ n }: Args) => n % 100 } },
};

export function databaseOf({ folder, queue }: Pick<Setup, "folder" | "queue">) {
  return { url: `rocksdb://${folder}`, ...STORE_OWNER, namespace: "bench", database: queue };
}

export async function open(setup: Setup): Promise<System> {
  const { command: name = "job", tenants, concurrency } = setup;
  const queue = createQueue(databaseOf(setup));
  let handle: (args: Args) => unknown;
  let worker: Worker | undefined;
  let lastId = "";
  const job = command(name, {
    app: "bench",
    input: z.object({ n: z.int(), at: z.number().optional() }),
    output: name === "answering" ? z.object({ n: z.int() }) : z.undefined(),
    ...COMMANDS[name],
    async handler(args, ctx) {
      await handle(args);
      lastId = ctx.commandId;
      return name === "answering" ? { n: args.n } : undefined;
    },
  });
  await queue.listSchedules();
  return {
    submit: (args) =>
      queue.submitCommand(job, args, tenants ? { tenant: `t${args.n % tenants}` } : undefined),
    submitMany: (all) =>
      queue.submitCommands(
        all.map((args) =>
          tenants
            ? { app: "bench", name, args, tenant: `t${args.n % tenants}` }
            : { app: "bench", name, args },
        ),
      ),
    async work(handler) {
      handle = handler;
      worker = await startWorker({ ...databaseOf(setup), maxTasks: concurrency });
    },
    // A worker stores outcomes in the order in which handlers end.
    isDrained: async () => (await queue.getCommandStatuses([lastId]))[0]?.status !== "running",
    close: () => Promise.all([worker?.close(), queue.close()]),
  };
}
