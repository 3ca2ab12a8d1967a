// Writes an export of today's stored format: npx tsx test/format/make-export.ts format-<number>[-asleep]
// Make both for each new format, and never again for a released one.
import { workflow } from "surreal-commands";
import { createAccess } from "surreal-commands/access";
import { Decimal, RecordId } from "surreal-commands/db";
import { foldCounts } from "../../src/queue/journal/counts.ts";
import { exportStore, until } from "./export-store.ts";

const waitsFor = (queue, id, reason) =>
  until(async () => (await queue.getCommandStatus(id)).waitReason === reason);

/** A command in each state, and a record in each table. */
async function everyState(queue, pool) {
  const access = createAccess(pool);
  await access.addTenant("acme");
  await access.addMember("service", "acme", ["submitter"]);
  const token = await access.createToken("service", "acme");
  await queue.setTenantPolicy("acme", { weight: 2, concurrency: 3 });

  const submit = (name, options) => queue.submitCommand("shop", name, { name }, options);
  const values = {
    at: new Date(0),
    price: new Decimal("1.10"),
    owner: new RecordId("user", "ada"),
    text: "grüß",
  };
  const ids = {
    completed: await queue.submitCommand("shop", "echo", values, { tenant: "acme" }),
    unique: await submit("echo", { unique: { key: "once", period: "36500d" } }),
    talking: await submit("talking"),
    failed: await submit("failing"),
    canceled: await submit("paused"),
  };
  await queue.cancelCommand(ids.canceled);
  await Promise.all(Object.values(ids).map((id) => queue.waitForCommand(id)));
  await queue.waitForCommand((await queue.getCommandStatus(ids.talking)).result.child);
  // So that some of the journal is folded into counts, and some is not.
  await foldCounts(pool);

  const flow = workflow();
  const parent = flow.add("shop", "held", { total: 7 });
  const blocked = flow.add(
    "shop",
    "echo",
    { total: parent.result.total },
    { onSuccess: { app: "shop", name: "echo" } },
  );
  await queue.submitWorkflow(flow);
  Object.assign(ids, { running: parent.id, blocked: blocked.id, backoff: await submit("flaky") });
  Object.assign(ids, { asleep: await submit("sleeping"), delayed: await submit("echo", { delay: "3s" }) });
  const waiting = await queue.submitCommands(
    Array.from({ length: 20 }, (_, n) => ({
      app: "shop",
      name: "paused",
      args: { n },
      tenant: "acme",
      priority: 1,
    })),
  );
  await queue.setSchedule("daily", {
    app: "shop",
    name: "echo",
    cron: "0 3 * * *",
    timezone: "Europe/Paris",
  });
  await until(async () => (await queue.getCommandStatus(ids.running)).status === "running");
  await Promise.all([waitsFor(queue, ids.backoff, "backoff"), waitsFor(queue, ids.asleep, "snoozed")]);
  return { ids, waiting, token };
}

/** Commands that have stored steps and chunks, and are asleep in a sleep, a call and a `receive`. */
async function asleep(queue) {
  const ids = {};
  for (const name of ["napping", "calling", "asking"]) ids[name] = await queue.submitCommand("shop", name);
  await queue.sendToCommand(ids.asking, "approval", { by: "first" });
  await until(async () => (await queue.listSteps(ids.asking)).length === 5);
  await until(async () => (await queue.listSteps(ids.calling)).at(-1)?.pending === 1);
  await waitsFor(queue, ids.napping, "snoozed");
  await waitsFor(queue, ids.calling, "child");
  await waitsFor(queue, ids.asking, "message");
  await queue.sendToCommand(ids.asking, "note", { text: "not read yet" });
  return { ids };
}

const name = process.argv[2];
await exportStore(name, name.endsWith("-asleep") ? asleep : everyState);
process.exit();
