import { workflow } from "surreal-commands";
import { expect, onTestFinished, test } from "vitest";
import { stopHost } from "../../src/db/connection/store-control.ts";
import { readOverview } from "../../src/monitor/overview.ts";
import { scratchFolder } from "../support/database.ts";
import { setUpQueue } from "../support/queue.ts";
import { OWNER, startSurreal } from "./server.ts";

test("a server that starts on a copy of the local store's folder finishes its work", async () => {
  const [folder, names] = [scratchFolder(), { namespace: "test", database: "test" }];
  const local = setUpQueue({ url: `rocksdb://${folder}`, ...names });
  const job = local.define("job", ({ n }) => ({ n: n + 1 }));
  const flow = workflow();
  const last = flow.add(job, flow.add(job, { n: 1 }, { delay: "10ms" }).result);
  await local.queue.submitWorkflow(flow);
  await local.queue.close();
  await stopHost(folder);

  const server = await startSurreal(process.env.SURREAL_TEST_BIN, {
    copyFrom: folder,
    env: { SURREAL_EXPERIMENTAL_UPGRADE_FROM_3X: "true" },
  });
  onTestFinished(server.stop);
  const { queue, db, app, work } = setUpQueue({ url: server.url, ...OWNER, ...names });
  await work({ commands: [job] });
  expect((await queue.waitForCommand(last.id)).result).toEqual({ n: 3 });
  await db.query("CREATE command SET app = $app, name = 'other'", { app });
  expect((await readOverview(db)).counts).toMatchObject({ new: 1, completed: 2 });
});
