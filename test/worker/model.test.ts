import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { startProxy } from "../support/proxy.ts";
import { aborted, setUpQueue } from "../support/queue.ts";

const MAX_ATTEMPTS = 3;
const LIMIT = 2;
const TENANT_CAP = 3;

const submits = fc.record({
  kind: fc.constant("submit"),
  name: fc.constantFrom("free", "keyed"),
  args: fc.record({ key: fc.nat(2), failures: fc.nat(MAX_ATTEMPTS), ms: fc.nat(30) }),
  options: fc.record(
    {
      priority: fc.nat(2),
      delay: fc.nat(80),
      tenant: fc.constantFrom("capped", "open"),
      unique: fc.constantFrom("a", "b"),
    },
    { requiredKeys: [] },
  ),
});
const steps = fc.oneof(
  { weight: 60, arbitrary: submits },
  { weight: 8, arbitrary: fc.record({ kind: fc.constant("cancel"), back: fc.nat(5) }) },
  { weight: 2, arbitrary: fc.record({ kind: fc.constantFrom("kill", "stop", "cut"), worker: fc.nat(2) }) },
);

/** What must be true of a command in the end, from what was asked of it alone. */
function expected({ args: { failures }, canceled }) {
  if (canceled) return { status: "canceled" };
  const attempts = Math.min(failures + 1, MAX_ATTEMPTS);
  const errors = Array.from({ length: failures }, (_, index) => ({ attempt: index + 1 }));
  return { status: failures < MAX_ATTEMPTS ? "completed" : "failed", attempts, errors };
}

test.each([3, 4])(
  "random submits, cancels, failures and deaths keep every limit and guarantee (seed %i)",
  async (seed) => {
    const { queue, db, database, define, work, app, waitForAll } = setUpQueue();
    const active = new Set();
    const violations = [];
    const ran = new Map();

    // Each worker has definitions of its own, so that a run knows whether its worker is "dead".
    const handlerOf =
      (worker) =>
      async ({ key, failures, ms }, ctx) => {
        const run = {
          worker,
          id: ctx.commandId,
          key: ctx.commandName === "keyed" ? key : undefined,
          tenant: ctx.tenant,
        };
        const alive = [...active.add(run)].filter((other) => !other.worker.dead);
        if (alive.filter(({ id }) => id === run.id).length > 1)
          violations.push(`${run.id} ran twice at once`);
        if (alive.filter((other) => other.key === key).length > LIMIT)
          violations.push(`key ${key} passed its limit`);
        if (alive.filter(({ tenant }) => tenant === "capped").length > TENANT_CAP)
          violations.push("the tenant passed its cap");
        ran.set(run.id, (ran.get(run.id) ?? 0) + 1);
        await Promise.race([sleep(ms), aborted(ctx)]);
        active.delete(run);
        if (ctx.attempt <= failures) throw new Error("planned");
        return { attempt: ctx.attempt };
      };
    const retry = { maxAttempts: MAX_ATTEMPTS, waitStrategy: "fixed", waitTime: "5ms" };
    const commands = [
      define("free", { retry, handler() {} }),
      define("keyed", { retry, concurrency: { limit: LIMIT, key: ({ key }) => key }, handler() {} }),
    ];
    const hire = async () => {
      const worker = { proxy: await startProxy(database), dead: false };
      const own = commands.map((command) => ({
        ...command,
        settings: { ...command.settings, handler: handlerOf(worker) },
      }));
      return Object.assign(
        worker,
        await work({ ...worker.proxy.database, commands: own, deadAfter: "2s", maxTasks: 4 }),
      );
    };

    await queue.setTenantPolicy("capped", { concurrency: TENANT_CAP });
    const workers = await Promise.all([hire(), hire(), hire()]);
    const model = new Map();
    const faults = [];
    for (const step of fc.sample(steps, { seed, numRuns: 300 })) {
      if (step.kind === "submit") {
        const id = await queue.submitCommand(app, step.name, step.args, step.options);
        if (!model.has(id)) model.set(id, step);
        else expect(model.get(id).options.unique).toBe(step.options.unique ?? "a new id");
      } else if (step.kind === "cancel") {
        const id = [...model.keys()].at(-1 - step.back);
        if (id && (await queue.cancelCommand(id))) model.set(id, { ...model.get(id), canceled: true });
      } else {
        const worker = workers[step.worker];
        faults.push(step.kind);
        if (step.kind === "cut") worker.proxy.cut();
        else if (step.kind === "stop") await worker.close({ now: true });
        else {
          // To the database, a worker that is cut off for good is a dead one.
          worker.dead = true;
          worker.proxy.takeDown();
          void worker.close({ now: true });
        }
        if (step.kind !== "cut") workers[step.worker] = await hire();
      }
    }

    const results = await waitForAll([...model.keys()]);
    expect(faults).toContain("kill");
    expect(violations).toEqual([]);
    expect(results).toMatchObject([...model.values()].map(expected));
    for (const { commandId, status, attempts, result } of results.filter(
      ({ status }) => status !== "canceled",
    )) {
      expect(ran.get(commandId)).toBeGreaterThanOrEqual(attempts);
      expect(result).toEqual(status === "completed" ? { attempt: attempts } : undefined);
    }
    expect((await db.query("SELECT VALUE id FROM command"))[0]).toHaveLength(model.size);
  },
);
