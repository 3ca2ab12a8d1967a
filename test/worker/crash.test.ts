import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { sized } from "../support/length.ts";
import { setUpWorkers } from "../support/worker-process.ts";

test("three processes run thousands of commands, each exactly once", async () => {
  const { spawn, submitMany, waitForAll, events } = setUpWorkers();
  const env = { SURREAL_COMMANDS_DEAD_AFTER: "" };
  await Promise.all([spawn({ env }), spawn({ env }), spawn({ env })]);
  const ids = await submitMany(sized(3000, 10_000), "run");
  const results = await waitForAll(ids);
  expect(results.filter(({ status, attempts }) => status !== "completed" || attempts !== 1)).toEqual([]);
  expect(
    events("start")
      .map(({ id }) => id)
      .sort(),
  ).toEqual(ids.toSorted());
  expect(new Set(results.map(({ result }) => result.pid)).size).toBeGreaterThan(1);
});

test("after kill -9 its commands finish elsewhere: no attempt spent, steps kept, onCrash honoured", async () => {
  const { cwd, queue, spawn, waitForAll, events } = setUpWorkers();
  const doomed = await spawn();
  const ids = await queue.submitCommands(
    ["run", "steps", "limited", "limited", "once"].map((name) => ({
      app: "job",
      name,
      args: { until: "go" },
    })),
  );
  await expect.poll(() => events("start")).toHaveLength(5);
  const { child: heir } = await spawn();
  doomed.child.kill("SIGKILL");
  await doomed.exited;
  writeFileSync(join(cwd, "go"), "");

  const moved = { status: "completed", attempts: 1, result: { pid: heir.pid } };
  expect(await waitForAll(ids)).toMatchObject([
    moved,
    { ...moved, result: { first: doomed.child.pid, pid: heir.pid } },
    moved,
    moved,
    { status: "failed", errorMessage: expect.stringMatching('onCrash is "fail"') },
  ]);
  expect([events("start").length, events("step").length]).toEqual([9, 1]);
});

test("a command that kills its worker three times fails, and those beside it do not", async () => {
  const { queue, spawn, submitMany, waitForAll, events } = setUpWorkers();
  const ids = await submitMany(4, "run", (n) => (n === 1 ? { kill: true } : { ms: 200 }));
  const ended = waitForAll(ids);
  let deaths = 0;
  while (await Promise.race([(await spawn()).exited, ended.then(() => false)])) deaths++;
  expect((await ended).map(({ status }) => status)).toEqual([
    "completed",
    "failed",
    "completed",
    "completed",
  ]);
  expect((await queue.getCommandStatus(ids[1])).errorMessage).toMatch("died 3 times");
  expect([deaths, events("start").filter(({ id }) => id === ids[1]).length]).toEqual([3, 3]);
});

test("a handler that spins for longer than the dead-worker timeout keeps its claim", async () => {
  const { queue, spawn, events } = setUpWorkers();
  await Promise.all([spawn(), spawn()]);
  expect(await queue.executeCommand("job", "run", { spin: 4500 })).toMatchObject({
    status: "completed",
    attempts: 1,
  });
  expect(events("start")).toHaveLength(1);
});

test("a frozen worker is replaced; woken, it aborts its run, writes nothing, and rejoins", async () => {
  const { cwd, queue, spawn, events } = setUpWorkers();
  const frozen = await spawn();
  const id = await queue.submitCommand("job", "run", { until: "go" });
  await expect.poll(() => events("start")).toHaveLength(1);
  const heir = await spawn();
  frozen.child.kill("SIGSTOP");
  await expect.poll(() => events("start")).toHaveLength(2);
  frozen.child.kill("SIGCONT");
  await expect.poll(() => events("abort")).toMatchObject([{ pid: frozen.child.pid }]);
  writeFileSync(join(cwd, "go"), "");
  expect((await queue.waitForCommand(id)).result).toEqual({ pid: heir.child.pid });

  heir.child.kill("SIGTERM");
  await heir.exited;
  expect((await queue.executeCommand("job", "run", {})).result).toEqual({ pid: frozen.child.pid });
});

test("SIGTERM finishes running work, and a second signal hands the rest back at once", async () => {
  const { cwd, queue, spawn, events } = setUpWorkers();
  const worker = await spawn();
  const [finishing, endless] = await queue.submitCommands(
    ["go", "never"].map((until) => ({ app: "job", name: "run", args: { until } })),
  );
  await expect.poll(() => events("start")).toHaveLength(2);
  worker.child.kill("SIGTERM");
  await worker.prints("Stopping");
  const later = await queue.submitCommand("job", "run", {});
  writeFileSync(join(cwd, "go"), "");
  await queue.waitForCommand(finishing);
  // Signals that come close together count as one, so it is sent until it is heard.
  const insist = setInterval(() => worker.child.kill("SIGTERM"), 100);
  await worker.prints("Handing running commands back").finally(() => clearInterval(insist));
  expect((await worker.exited).code).toBe(0);
  expect(await queue.getCommandStatuses([endless, later])).toMatchObject(
    Array(2).fill({ status: "new", attempts: 0 }),
  );
});

test("in a thread, a cancel or a timeout stops a busy loop", async () => {
  const { queue, spawn } = setUpWorkers();
  // Each loop is endless and holds a socket, which closes only if its thread is ended.
  const seen = [];
  const server = createServer((socket) => {
    seen.push("spinning");
    socket.on("error", () => {}).on("close", () => seen.push("stopped"));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  await spawn({ args: ["--max-tasks", "2"] });
  const spin = (name) => queue.submitCommand("job", name, { spinOn: server.address().port });

  const canceled = await spin("threaded");
  await expect.poll(() => seen).toEqual(["spinning"]);
  await queue.cancelCommand(canceled);
  await expect.poll(() => seen).toEqual(["spinning", "stopped"]);
  expect((await queue.waitForCommand(await spin("timed"))).errorMessage).toBe(
    "It ran past its timeout of 1s.",
  );
  await expect.poll(() => seen).toEqual(["spinning", "stopped", "spinning", "stopped"]);

  const after = await Promise.all(
    [{}, { fail: "thrown in a thread" }].map((args) => queue.executeCommand("job", "threaded", args)),
  );
  expect(after).toMatchObject([{ status: "completed" }, { errorMessage: "thrown in a thread" }]);
});

test("the time that a thread takes to load does not count against the timeout", async () => {
  const { cwd, queue, spawn } = setUpWorkers();
  writeFileSync(
    join(cwd, "commands/heavy.ts"),
    `import { isMainThread } from "node:worker_threads";
     import { command } from "surreal-commands";
     if (!isMainThread) await new Promise((loaded) => setTimeout(loaded, 2500));
     command("quick", { isolation: "thread", timeout: "2s", handler: () => "done" });`,
  );
  await spawn();
  expect(await queue.executeCommand("heavy", "quick")).toMatchObject({ result: { output: "done" } });
});
