import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createQueue } from "surreal-commands";
import { expect, inject, onTestFinished, test } from "vitest";
import { readOverview } from "../../src/monitor/overview.ts";
import { openPool, variablesOf } from "../support/database.ts";
import { startProcess } from "../support/processes.ts";
import { setUpWorkers } from "../support/worker-process.ts";
import { OWNER, startSurreal } from "./server.ts";

const [EXPORT, IMPORT, COPY, PUT_BACK] = [
  ...readFileSync("docs/operate/backup.md", "utf8").matchAll(/^```sh\n(.*?)^```$/gms),
].map(([, script]) => script);

/** Runs the page's blocks in a project, where `surreal` and `npx surreal-commands` are those under test. */
function shellIn(cwd, variables) {
  const bin = join(cwd, "node_modules/.bin");
  mkdirSync(bin);
  symlinkSync(join(inject("package"), "dist/cli.js"), join(bin, "surreal-commands"));
  const env = { ...variables, SERVER_BIN: process.env.SURREAL_TEST_BIN };
  const prelude = 'surreal() { command "$SERVER_BIN" "$@"; }';
  return (script) => startProcess("sh", ["-ec", `${prelude}\n${script}`], { cwd, env }).exited;
}

/** Leaves one command that has ended, one that runs past a stored step, and some that wait. */
async function fill({ queue, spawn, events, submitMany }) {
  const worker = await spawn();
  const ended = await queue.executeCommand("job", "run");
  const running = await queue.submitCommand("job", "steps", { until: "go" });
  await expect.poll(() => events("start")).toHaveLength(2);
  await queue.pauseCommands("job", "run");
  return { worker, ended, running, waiting: await submitMany(20, "run") };
}

async function expectToGoOn(site, database, { worker, ended, running, waiting }, lost) {
  const queue = createQueue(database);
  onTestFinished(() => queue.close());
  expect(await queue.getCommandStatus(ended.commandId)).toMatchObject({ result: ended.result });
  await expect(queue.getCommandStatus(lost)).rejects.toMatchObject({ code: "NOT_FOUND" });
  writeFileSync(join(site.cwd, "go"), "");
  const next = await site.spawn({ via: database });
  await queue.resumeCommands("job");
  expect((await queue.waitForCommand(running)).result).toEqual({
    first: worker.child.pid,
    pid: next.child.pid,
  });
  await Promise.all(waiting.map((id) => queue.waitForCommand(id)));
  const { counts } = await readOverview(openPool(database));
  expect(counts).toEqual({ new: 0, running: 0, completed: 22, failed: 0, canceled: 0 });
}

test("a server's queue is exported at work, and goes on after its import", async () => {
  const server = await startSurreal(process.env.SURREAL_TEST_BIN);
  onTestFinished(server.stop);
  const database = { url: server.url, ...OWNER, namespace: "shop", database: "jobs" };
  const site = setUpWorkers(database);
  const { SURREAL_PASSWORD: SURREAL_PASS, ...variables } = variablesOf(database);
  const shell = shellIn(site.cwd, { ...variables, SURREAL_PASS, SERVER: `http://127.0.0.1:${server.port}` });
  const work = await fill(site);
  expect(await shell(EXPORT)).toMatchObject({ code: 0 });
  const lost = await site.queue.submitCommand("job", "run");
  await work.worker.kill();

  expect(await shell(IMPORT.replace("--database restored", "--database jobs"))).toMatchObject({
    code: 1,
    stdout: "",
  });
  const { stdout } = await shell(IMPORT);
  expect(stdout).toMatch(/0 stranded commands.*\n.*off by 0/);
  await expectToGoOn(site, { ...database, database: "restored" }, work, lost);
});

test("a copy of the local store's folder is put back, and its queue goes on", async () => {
  const site = setUpWorkers(null);
  const shell = shellIn(site.cwd, {});
  const work = await fill(site);
  await work.worker.kill();
  await site.queue.close();
  expect(await shell(COPY)).toMatchObject({ code: 0 });
  const database = { url: `rocksdb://${join(site.cwd, ".surreal-commands")}` };
  const later = createQueue(database);
  const lost = await later.submitCommand("job", "run").finally(() => later.close());

  expect(await shell(PUT_BACK)).toMatchObject({ code: 0 });
  await expectToGoOn(site, database, work, lost);
});
