// Submits the batches that the harness sends, and records what it asked and what it was told.

import {
  CommandEndedError,
  getCommandStatus,
  sendToCommand,
  submitCommand,
  submitCommands,
  waitForCommand,
} from "surreal-commands";
import { edit } from "./editor.mjs";
import { record } from "./ledger.cjs";
import { persist } from "./persist.mjs";

async function submit(items) {
  record("submit", { items: items.map(({ name, args, delay }) => ({ key: args.key, name, delay })) });
  // After an error it is unknown whether they were stored, and the checker accepts either.
  const ids = await submitCommands(items).catch((error) => {
    record("refusal", { message: error.message });
    return error.ids ?? [];
  });
  const acks = items.flatMap(({ name, args: { key, group } }, n) =>
    ids[n] ? { key, name, group, id: ids[n] } : [],
  );
  record("ack", { acks });
  return acks;
}

const waits = new Set();

function track(wait) {
  waits.add(wait);
  void wait.then(() => waits.delete(wait));
}

function watch({ id }) {
  return persist(() => waitForCommand(id)).then(
    ({ status, result }) => record("seen", { id, status, run: result?.run }),
    (error) => record("unseen", { id, message: error.message }),
  );
}

const MESSAGES = {
  receiver: [1, 1, 2, 2].map((number) => ["number", number]),
  program: ["yes", "no", "yes"].map((name, number) => [name, number]),
};

/** Sends a command its messages, some of them twice. Its unique key gives its id, whatever became of the first submit. */
async function feed({ app, name, args, ...options }) {
  const id = await persist(() => submitCommand(app, name, args, options));
  for (const [message, number] of MESSAGES[name])
    await persist(() => sendToCommand(id, message, number, { idempotencyKey: `k${number}` })).catch(
      (error) => {
        // It has ended, which the checker judges.
        if (!(error instanceof CommandEndedError)) throw error;
      },
    );
}

process.on("message", async ({ items }) => {
  const [acks] = items ? await Promise.all([submit(items), edit()]) : [[]];
  for (const ack of acks) if (ack.name === "slow") track(watch(ack));
  for (const item of items ?? []) if (MESSAGES[item.name]) track(feed(item));
  if (!items) await Promise.all(waits);
  process.send(acks.length);
});
process.once("disconnect", () => process.exit(1));
await getCommandStatus("command:none").catch(() => {});
process.send("ready");
