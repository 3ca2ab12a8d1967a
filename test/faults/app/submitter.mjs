// Submits the batches that the harness sends, and records what it asked and what it was told.
import { setTimeout as sleep } from "node:timers/promises";
import { getCommandStatus, submitCommands, waitForCommand } from "surreal-commands";
import { record } from "./ledger.cjs";

async function submit(items) {
  record("submit", { items: items.map(({ name, args, delay }) => ({ key: args.key, name, delay })) });
  // After an error it is unknown whether they were stored, and the checker accepts either.
  const ids = await submitCommands(items).catch((error) => {
    record("refusal", { message: error.message });
    return error.ids ?? [];
  });
  const acks = items.flatMap(({ name, args: { key } }, n) => (ids[n] ? { key, name, id: ids[n] } : []));
  record("ack", { acks });
  return acks;
}

const waits = new Set();

/** A wait outlasts an outage only once it has seen its command. */
const outcomeOf = (id) =>
  waitForCommand(id).catch((error) =>
    error.code === "CONNECTION_FAILED" ? sleep(500).then(() => outcomeOf(id)) : Promise.reject(error),
  );

function watch({ id }) {
  const wait = outcomeOf(id).then(
    ({ status, result }) => record("seen", { id, status, run: result?.run }),
    (error) => record("unseen", { id, message: error.message }),
  );
  waits.add(wait);
  void wait.then(() => waits.delete(wait));
}

process.on("message", async ({ items }) => {
  const acks = items ? await submit(items) : [];
  acks.filter(({ name }) => name === "slow").forEach(watch);
  if (!items) await Promise.all(waits);
  process.send(acks.length);
});
process.once("disconnect", () => process.exit(1));
await getCommandStatus("command:none").catch(() => {});
process.send("ready");
