import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openPool, variablesOf } from "../support/database.ts";
import { LONG } from "../support/length.ts";
import { createProject, runCli, startExecutable, startNode } from "../support/processes.ts";
import { OWNER, startSurreal } from "./server.ts";

const TOTAL = 10_000;

const COMMANDS = `
import { appendFileSync } from "node:fs";
import { command } from "surreal-commands";

command("mixed", {
  app: "load",
  retry: { maxAttempts: 2, waitStrategy: "fixed", waitTime: "20ms" },
  handler({ n, failsOnce }, { attempt }) {
    appendFileSync("runs", [process.pid, n, attempt].join(" ") + "\\n");
    if (failsOnce && attempt === 1) throw new Error("The first attempt fails.");
    return { n };
  },
});`;

const PRODUCER = `
import { submitCommands, submitWorkflow, workflow } from "surreal-commands";
import { createPool } from "surreal-commands/db";

const [from, to] = process.argv.slice(2).map(Number);
const pool = createPool();
let n = from;
const job = (args, options) => ({ app: "load", name: "mixed", args: { n: n++, ...args }, ...options });
const some = (count, make) => Array.from({ length: count }, make);
while (n < to) {
  const flow = workflow();
  const add = () => flow.add("load", "mixed", job().args);
  add().after(some(18, ((root) => () => add().after(root))(add())));
  const unique = some(15, () => job({}, { unique: { key: "k" + n, period: "1h" } }));
  await Promise.all([
    submitWorkflow(flow),
    submitCommands([...some(20, () => job()), ...some(15, () => job({}, { delay: "50ms" })), ...some(15, () => job({ failsOnce: true }))]),
    submitCommands([...unique, ...unique]),
    pool.query("INSERT INTO command $rows RETURN NONE", { rows: some(15, () => job()) }),
  ]);
}
await pool.close();`;

test(
  "three workers run 10,000 mixed commands through a kill of one and of the server, and the counts are right",
  LONG,
  async () => {
    const server = await startSurreal(process.env.SURREAL_TEST_BIN);
    onTestFinished(server.stop);
    const database = { url: server.url, ...OWNER, namespace: "load", database: "load" };
    const cwd = createProject({ "commands/load.ts": COMMANDS, "produce.js": PRODUCER, runs: "" });
    const options = { cwd, env: variablesOf(database) };
    const db = openPool({ ...database, minConnections: 0 });
    const runs = () =>
      readFileSync(join(cwd, "runs"), "utf8")
        .split("\n")
        .slice(0, -1)
        .map((line) => line.split(" "));
    const produce = async (from, to) =>
      expect(await startNode(["produce.js", from, to], options).exited).toMatchObject({
        code: 0,
        stderr: "",
      });
    const startWorker = async () => {
      const worker = startExecutable("worker", ["--max-tasks", "20"], options);
      return worker.prints("Submit one with").then(() => worker);
    };
    const patiently = (read) => expect.poll(read, { timeout: 150_000, interval: 100 });

    const [doomed] = await Promise.all([startWorker(), startWorker(), startWorker()]);
    const firstHalf = produce(0, TOTAL / 2);
    await patiently(() => runs().filter(([pid]) => pid === String(doomed.child.pid)).length).toBeGreaterThan(
      200,
    );
    await doomed.kill();
    await Promise.all([firstHalf, startWorker()]);
    // Held back until it is all stored, so that the server dies with the workers at full speed.
    await runCli(["pause", "load"], options);
    await produce(TOTAL / 2, TOTAL);
    const before = runs().length;
    await runCli(["resume", "load"], options);
    await patiently(() => runs().length).toBeGreaterThan(before + 500);
    await server.restart();

    const table = () => db.query("SELECT status, count() AS count FROM command GROUP BY status");
    await expect
      .poll(table, { timeout: 150_000, interval: 1000 })
      .toEqual([[{ status: "completed", count: TOTAL }]]);
    // Only what the killed worker had run and not stored may have run again.
    const others = runs()
      .filter(([pid]) => pid !== String(doomed.child.pid))
      .map(([, n, attempt]) => `${n} ${attempt}`);
    expect(new Set(others).size).toBe(others.length);
    expect(new Set(runs().map(([, n]) => n)).size).toBe(TOTAL);
    expect(await db.query("count(SELECT id FROM command WHERE result.n != args.n)")).toEqual([0]);
    const { stdout } = await startExecutable("dashboard", ["--once", "--json"], options).exited;
    expect(JSON.parse(stdout).counts).toEqual({
      new: 0,
      running: 0,
      completed: TOTAL,
      failed: 0,
      canceled: 0,
    });
  },
);
