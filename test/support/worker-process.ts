import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createQueue } from "surreal-commands";
import { onTestFinished } from "vitest";
import { freshDatabase, variablesOf } from "./database.ts";
import { createProject, startExecutable } from "./processes.ts";

/** One scriptable app, `job`, for tests with real worker processes. Runs are recorded in a file, not the queue. */
const COMMANDS = `
import { appendFileSync, existsSync } from "node:fs";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { command } from "surreal-commands";

const record = (event: string, id: string) =>
  appendFileSync("runs.jsonl", JSON.stringify({ event, id, pid: process.pid, at: Date.now() }) + "\\n");

async function handler({ until, spin, spinOn, kill, ms, fail }, ctx) {
  record("start", ctx.commandId);
  if (kill) await sleep(30).then(() => process.kill(process.pid, "SIGKILL"));
  if (ms) await sleep(ms);
  for (const end = Date.now() + (spin ?? 0); Date.now() < end; );
  if (spinOn) await new Promise(() => connect(spinOn, "127.0.0.1", () => { for (;;); }));
  while (until && !existsSync(until) && !ctx.signal.aborted) await sleep(10);
  record(ctx.signal.aborted ? "abort" : "end", ctx.commandId);
  if (fail) throw new Error(fail);
  return { pid: process.pid };
}

command("run", { handler });
command("once", { onCrash: "fail", handler });
command("limited", { concurrency: { limit: 2, key: ({ key }) => key }, handler });
command("rated", { rateLimit: { limit: 5, period: "1s" }, handler });
command("threaded", { isolation: "thread", handler });
command("timed", { isolation: "thread", timeout: "1s", handler });
command("steps", {
  async handler(args, ctx) {
    const first = await ctx.step("first", () => (record("step", ctx.commandId), process.pid));
    return { first, ...(await handler(args, ctx)) };
  },
});
`;

/** A project that serves the `job` app, and a client of its queue. With `null`, on the project's local store. */
export function setUpWorkers(database = freshDatabase()) {
  const cwd = createProject({ "commands/job.ts": COMMANDS, "runs.jsonl": "" });
  const queue = createQueue(database ?? { url: `rocksdb://${join(cwd, ".surreal-commands")}` });
  onTestFinished(() => queue.close());
  return {
    cwd,
    database,
    queue,
    /** Starts a worker process, and waits until it is ready. */
    async spawn({ args = [], env = {}, via = database } = {}) {
      const variables = { ...variablesOf(via ?? {}), SURREAL_COMMANDS_DEAD_AFTER: "1500ms", ...env };
      const worker = startExecutable("worker", args, { cwd, env: variables });
      await worker.prints("Submit one with");
      return worker;
    },
    events: (event) =>
      readFileSync(join(cwd, "runs.jsonl"), "utf8")
        .split("\n")
        .slice(0, -1)
        .map((line) => JSON.parse(line))
        .filter((line) => !event || line.event === event),
    waitForAll: (ids) => Promise.all(ids.map((id) => queue.waitForCommand(id))),
    submitMany: (count, name, argsOf = () => ({})) =>
      queue.submitCommands(Array.from({ length: count }, (_, n) => ({ app: "job", name, args: argsOf(n) }))),
  };
}
