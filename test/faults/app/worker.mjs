// A worker with one command for each promise. Every run has a name, which goes in its result and its effects.
import { setTimeout as sleep } from "node:timers/promises";
import { command, startWorker } from "surreal-commands";
import { surql } from "surreal-commands/db";
import { record } from "./ledger.cjs";

const { concurrency, rateLimit, keep } = JSON.parse(process.env.FAULTS_SETTINGS);
let runs = 0;

function define(name, options, work) {
  command(name, {
    app: "faults",
    ...options,
    async handler({ key, ms, group }, ctx) {
      const run = `${process.pid}.${++runs}`;
      record("start", { run, id: ctx.commandId, name, group, claimed: ctx.executionStartedAt.getTime() });
      try {
        const extra = await work?.(ctx, key, run);
        // Deaf to ctx.signal on purpose: only the fence may keep a stale result out.
        if (ms) await sleep(ms);
        record("end", { run });
        // Half of the quick ones return a constant, which takes another statement to store.
        return name === "constant" ? undefined : { run, ...extra };
      } catch (error) {
        record("end", { run, threw: error.message });
        throw error;
      }
    },
  });
}

const effect = (key, run) => surql`CREATE effect SET key = ${key}, run = ${run}`;

for (const name of ["quick", "constant", "slow", "delayed", "unique", "follower"]) define(name);
define("discarded", { keep: "none" });
define("limited", { concurrency: { limit: concurrency, key: ({ group }) => group } });
define("rated", { rateLimit });
define("leader", { onSuccess: { app: "faults", name: "follower" } });
define("flaky", { retry: { maxAttempts: 2, waitStrategy: "fixed", waitTime: "200ms" } }, (ctx) => {
  if (ctx.attempt === 1) throw new Error("The first attempt fails.");
});
define("stepped", {}, async (ctx, _, run) => {
  const step = await ctx.step("first", () => run);
  record("step", { id: ctx.commandId, step });
});
define("effect", {}, (ctx, key, run) => ctx.commitWith(effect(key, run)));
define(
  "transaction",
  {},
  async (ctx, key, run) => void (await (await ctx.transaction()).query(effect(key, run))),
);

const worker = await startWorker({ maxTasks: 10, logLevel: "warn", keep });
process.once("SIGTERM", () => worker.close().then(() => process.exit(0)));
process.once("disconnect", () => process.exit(1));
process.send("ready");
