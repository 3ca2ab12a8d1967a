import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freshDatabase, variablesOf } from "../support/database.ts";
import { scrape } from "../support/metrics.ts";
import { startExecutable } from "../support/processes.ts";
import { startProxy } from "../support/proxy.ts";
import { setUpWorkers } from "../support/worker-process.ts";

const ARGS = ["--metrics-port", "0"];
const urlOf = (worker) => /Metrics at (\S+)\/metrics/.exec(worker.output.stdout)[1];
const statusOf = async (url) => (await fetch(url)).status;

test("a worker's port gives its runs, its pool and the queue's depth, and is unready while it stops", async () => {
  const { cwd, queue, spawn, events } = setUpWorkers();
  const worker = await spawn({ args: ARGS });
  const url = urlOf(worker);
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  expect([await statusOf(`${url}/healthz`), await statusOf(`${url}/readyz`), await statusOf(url)]).toEqual([
    200, 200, 404,
  ]);

  await queue.executeCommand("job", "run", { ms: 40 });
  await queue.executeCommand("job", "run", { fail: "no" });
  await queue.submitCommand("job", "unserved", {});
  await queue.submitCommand("job", "run", { until: "go" });
  await expect.poll(() => events("start")).toHaveLength(3);
  const metrics = await scrape(`${url}/metrics`);
  expect(metrics).toMatchObject({
    'worker_runs_total{app="job",name="run",outcome="completed"}': 1,
    'worker_runs_total{app="job",name="run",outcome="failed"}': 1,
    'worker_runs_total{app="job",name="once",outcome="failed"}': 0,
    'worker_duration_seconds_count{app="job",name="run"}': 2,
    worker_running: 1,
    worker_slots: 5,
    'pool_connections{state="in_use"}': 0,
    'depth{app="job",name="unserved",status="new"}': 1,
  });
  expect(metrics['worker_duration_seconds_sum{app="job",name="run"}']).toBeGreaterThan(0.035);

  worker.child.kill("SIGTERM");
  await worker.prints("Stopping");
  expect([await statusOf(`${url}/healthz`), await statusOf(`${url}/readyz`)]).toEqual([200, 503]);
  writeFileSync(join(cwd, "go"), "");
  expect((await worker.exited).code).toBe(0);
});

test("in an outage a worker is healthy but unready, and still gives its own metrics", async () => {
  const database = freshDatabase();
  const proxy = await startProxy(database);
  const url = urlOf(await setUpWorkers(database).spawn({ args: ARGS, via: proxy.database }));
  expect((await scrape(`${url}/metrics`)).database_up).toBe(1);

  proxy.takeDown();
  const [health, ready, metrics] = await Promise.all([
    statusOf(`${url}/healthz`),
    statusOf(`${url}/readyz`),
    scrape(`${url}/metrics`),
  ]);
  expect([health, ready, metrics.database_up, metrics.worker_slots]).toEqual([200, 503, 0, 5]);
  expect(Object.keys(metrics).filter((name) => name.startsWith("depth"))).toEqual([]);
  proxy.restore();
  await expect.poll(() => statusOf(`${url}/readyz`)).toBe(200);
});

test("a port in use, or a host that would mean every address, stops the worker before it starts", async () => {
  const { cwd, database } = setUpWorkers();
  const taken = new URL((await startProxy(database)).database.url).port;
  const run = (...args) => startExecutable("worker", args, { cwd, env: variablesOf(database) }).exited;
  const [busy, empty] = await Promise.all([run("--metrics-port", taken), run(...ARGS, "--metrics-host", "")]);
  expect(busy).toMatchObject({
    stdout: "",
    stderr: expect.stringContaining(`Cannot listen on port ${taken}`),
  });
  expect(empty.stderr).toContain("--metrics-host is empty");
  expect([busy.code, empty.code]).not.toContain(0);
});
