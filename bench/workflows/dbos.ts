import { DBOS, DBOSClient } from "@dbos-inc/dbos-sdk";
import type { Setup } from "../system.ts";
import type { Durable, Engine } from "./workloads.ts";

export function open({ port, queue }: Setup): Engine {
  const database = {
    systemDatabaseUrl: `postgres://bench@127.0.0.1:${port}/postgres`,
    systemDatabaseSchemaName: queue,
  };
  return {
    async work(workerConcurrency, handler) {
      const child = DBOS.registerWorkflow(async (n: number) => ({ n }), { name: "child" });
      const durable: Durable = {
        step: (name, work) => DBOS.runStep(async () => work(), { name }),
        sleep: (_, ms) => DBOS.sleep(ms),
        // Started directly, which is faster than through a queue.
        call: async (_, n) => (await child(n)).n,
      };
      DBOS.registerWorkflow((n: number) => handler(durable, n), { name: "parent" });
      DBOS.setConfig({ name: "bench", ...database, runAdminServer: false, logLevel: "error" });
      await DBOS.launch();
      await DBOS.registerQueue(queue, { workerConcurrency, minPollingIntervalMs: 10 });
    },
    async producer() {
      const client = await DBOSClient.create(database);
      await client.listWorkflows({ limit: 1 });
      return (n) => client.enqueue({ queueName: queue, workflowName: "parent" }, n);
    },
  };
}
