import { join } from "node:path";
import { createQueue } from "surreal-commands";
import { expect, onTestFinished, test } from "vitest";
import { listWorkers } from "../../src/monitor/workers.ts";
import { openPool } from "../support/database.ts";
import { sized } from "../support/length.ts";
import { startProxy } from "../support/proxy.ts";
import { createGate, setUpQueue } from "../support/queue.ts";
import { killHost } from "../support/store.ts";
import { setUpWorkers } from "../support/worker-process.ts";

test("workers that start at once on an empty database all come up", async () => {
  const { queue, spawn } = setUpWorkers(null);
  const count = sized(4, 10);
  const workers = await Promise.all(
    Array.from({ length: count }, () => spawn({ env: { SURREAL_COMMANDS_DEAD_AFTER: "" } })),
  );
  expect((await queue.executeCommand("job", "run", {})).status).toBe("completed");
  expect(workers.map(({ child, output }) => [child.exitCode, /"level":[456]0/.test(output.stdout)])).toEqual(
    Array(count).fill([null, false]),
  );
});

test("an idle worker carries on after the database restarts", async () => {
  const { cwd, queue, spawn } = setUpWorkers(null);
  const { child } = await spawn();
  await queue.executeCommand("job", "run", {});
  expect(await killHost(join(cwd, ".surreal-commands"))).toBeDefined();
  expect((await queue.executeCommand("job", "run", {})).result).toEqual({ pid: child.pid });
});

test("after an outage longer than the dead-worker timeout, outcomes are stored and nothing runs twice", async () => {
  const { queue, db, database, define, work, waitForAll } = setUpQueue();
  const [early, late] = await Promise.all([startProxy(database), startProxy(database)]);
  const gate = createGate();
  const runs = [];
  const hold = define("hold", (_, { commandId }) => runs.push(commandId) && gate.opened);
  await Promise.all([early, late].map((proxy) => work({ ...proxy.database, deadAfter: "3s", maxTasks: 2 })));
  const ids = await Promise.all([1, 2, 3, 4].map(() => queue.submitCommand(hold, {})));
  await expect.poll(() => runs).toHaveLength(4);

  for (const proxy of [early, late]) proxy.takeDown();
  gate.open();
  await expect.poll(() => listWorkers(db)).toMatchObject([{ state: "silent" }, { state: "silent" }]);
  // The first one back sees the other's stale heartbeat, and must not take that for death.
  early.restore();
  await Promise.any(ids.map((id) => queue.waitForCommand(id)));
  late.restore();
  expect(await waitForAll(ids)).toMatchObject(Array(4).fill({ status: "completed", attempts: 1 }));
  expect(runs).toHaveLength(4);
});

test("a socket that stays open but carries nothing is replaced", async () => {
  const { queue, database, define, work } = setUpQueue();
  const proxy = await startProxy(database);
  const ping = define("ping", () => "pong");
  await work(proxy.database);
  await queue.executeCommand(ping, {});
  proxy.freeze();
  expect((await queue.executeCommand(ping, {})).status).toBe("completed");
});

test("a worker outlives its token and its session", async () => {
  const { queue, db, database, define, work } = setUpQueue();
  await db.query(
    'DEFINE USER brief ON DATABASE PASSWORD "pw" ROLES EDITOR DURATION FOR TOKEN 2s, FOR SESSION 2s',
  );
  const proxy = await startProxy(database);
  const ping = define("ping", () => "pong");
  await work({ ...proxy.database, user: "brief", password: "pw" });
  // This session begins after the worker's, and so ends after them.
  const later = await openPool({ ...database, user: "brief", password: "pw" }).acquire();
  await expect.poll(() => later.query("RETURN 1").catch(({ message }) => message)).toMatch("session expired");
  await later.release();
  expect((await queue.executeCommand(ping, {})).status).toBe("completed");
  proxy.cut();
  expect((await queue.executeCommand(ping, {})).status).toBe("completed");
});

test.each([
  ["plain", {}],
  ["delayed", { delay: "1ms" }],
  ["unique", { unique: "key" }],
])("a %s submit whose reply is lost is stored once", async (_, options) => {
  const { database, db, app } = setUpQueue();
  const proxy = await startProxy(database);
  const queue = createQueue(proxy.database);
  onTestFinished(() => queue.close());
  const lost = proxy.loseReplyTo("only-once");
  const [id] = await Promise.all([queue.submitCommand(app, "n", { text: "only-once" }, options), lost]);
  expect((await db.query("SELECT VALUE id FROM command"))[0].map(String)).toEqual([id]);
});

test.each([
  ["claim", "command-queue-refused:paused"],
  ["outcome", "the-result"],
])("a %s whose reply is lost strands nothing and repeats nothing", async (_, text) => {
  const { queue, database, define, work } = setUpQueue();
  const proxy = await startProxy(database);
  let runs = 0;
  const count = define("count", () => `the-result ${++runs}`);
  await work(proxy.database);
  const [done] = await Promise.all([queue.executeCommand(count, {}), proxy.loseReplyTo(text)]);
  expect(done).toMatchObject({ status: "completed", attempts: 1, result: { output: "the-result 1" } });
  expect((await queue.executeCommand(count, {})).result).toEqual({ output: "the-result 2" });
});

test("a wait outlasts an outage", async () => {
  const { queue, database, define, work } = setUpQueue();
  const proxy = await startProxy(database);
  const remote = createQueue(proxy.database);
  onTestFinished(() => remote.close());
  const [awaited, other] = await Promise.all([
    queue.submitCommand(
      define("ping", () => 1),
      {},
    ),
    queue.submitCommand("no", "one", {}),
  ]);
  await queue.cancelCommand(other);
  const [waiting, first] = [awaited, other].map((id) => remote.waitForCommand(id));
  await first;
  proxy.takeDown();
  await work();
  await queue.waitForCommand(awaited);
  proxy.restore();
  expect((await waiting).status).toBe("completed");
});
