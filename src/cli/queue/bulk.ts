import type { Command } from "commander";
import type { Client } from "../../client/client.ts";
import { notFound } from "../../client/read/waiters.ts";
import { retryCommands } from "../../client/steer/retry.ts";
import { formatDuration } from "../../config/time-units.ts";
import { ConfigError } from "../../errors.ts";
import { editedArgs } from "../../monitor/edited-args.ts";
import { chunks } from "../../queue/groups.ts";
import { type CommandId, idText, parseCommandId } from "../../queue/ids.ts";
import { readRows, readStates } from "../../queue/read/read.ts";
import {
  applyBulk,
  type Bulk,
  countMatches,
  findMatches,
  runBulk,
  statusesOf,
} from "../../queue/steering/bulk.ts";
import type { CommandStatus } from "../../registry/command-result.ts";
import { addYesFlag, confirm } from "../confirm.ts";
import { durationFlag } from "../flag-values.ts";
import { inform, report, showProgress } from "../output.ts";
import {
  addFilterFlags,
  addFindingFlags,
  addQueueCommand,
  clientOf,
  filterFlags,
  findingFlags,
} from "../queue-flags.ts";
import { EXIT } from "../run.ts";
import { plural, whole } from "../screen/figures.ts";
import { parseJsonFlag } from "../submit/field-flags.ts";

const NAMED_BATCH = 200;

const filterOf = (command: Command): Bulk["filter"] => ({
  ...filterFlags(command),
  ...findingFlags(command),
});

async function findNamed({ db }: Client, given: readonly string[]): Promise<CommandId[]> {
  const ids = [...new Map(given.map(parseCommandId).map((id) => [idText(id), id])).values()];
  const unknown = ids[(await readStates(db, ids)).indexOf(undefined)];
  if (unknown) throw notFound(idText(unknown));
  return ids;
}

/**
 * In batches, the commands that were named, or that the filter matches once the operator has agreed; nothing if they
 * have not. They are listed before the question, so that none that comes later is changed unasked.
 */
async function choose(
  command: Command,
  client: Client,
  bulk: Bulk,
  verb: string,
): Promise<CommandId[][] | undefined> {
  const isBulk = command.opts().all || Object.values(bulk.filter).some((value) => value !== undefined);
  if (isBulk === command.args.length > 0)
    throw new ConfigError(
      `Say what to ${command.name()}: either ids, or --all or a filter such as --app. See --help.`,
    );
  if (!isBulk) return chunks(await findNamed(client, command.args), NAMED_BATCH);
  const batches = await findMatches(client.db, bulk);
  const { length } = batches.flat();
  const question = `${verb} ${plural(length, `${statusesOf(bulk).join(" or ")} command`)}?`;
  return length === 0 || (await confirm(command, question)) ? batches : undefined;
}

/** Fails for each named command that was left as it was. */
async function explainSkipped(
  command: Command,
  { db }: Client,
  ids: readonly CommandId[],
  changed: readonly string[],
): Promise<void> {
  if (command.args.length === 0) return;
  for (const state of await readStates(
    db,
    ids.filter((id) => !changed.includes(idText(id))),
  )) {
    if (state) inform(`Cannot ${command.name()} ${idText(state.id)}: it is ${state.status ?? "new"}.`);
    process.exitCode = EXIT.failure;
  }
}

/** Changes the chosen commands a batch at a time, and returns the ids that changed. */
async function changeChosen(
  command: Command,
  client: Client,
  batches: readonly CommandId[][],
  change: (batch: CommandId[]) => Promise<string[]>,
): Promise<string[]> {
  const [changed, all]: [string[][], CommandId[]] = [[], batches.flat()];
  let done = 0;
  for (const batch of batches) {
    showProgress(`${whole(done)} of ${whole(all.length)}`);
    changed.push(await change(batch));
    done += batch.length;
  }
  showProgress("");
  await explainSkipped(command, client, all, changed.flat());
  return changed.flat();
}

async function retry(
  _: string[],
  { args, fromStep }: { args?: object; fromStep?: string },
  command: Command,
): Promise<void> {
  if (args && command.args.length !== 1)
    throw new ConfigError("--args replaces the arguments of one command. Give one id.");
  if (fromStep !== undefined && command.args.length === 0)
    throw new ConfigError("--from-step is for commands that are named. Give their ids.");
  const client = clientOf(command);
  const bulk: Bulk = { action: "retry", filter: filterOf(command) };
  const batches = await choose(command, client, bulk, "Retry");
  if (!batches) return;
  const [row] = args ? await readRows(client.db, batches.flat()) : [];
  const options = { args: row && (await editedArgs(client.db, row, args)), fromStep };
  const retried = await changeChosen(command, client, batches, async (batch) =>
    command.args.length > 0
      ? retryCommands(client.link, batch, options, client.maxPayloadBytes)
      : (await applyBulk(client.link, bulk, batch)).map(idText),
  );
  report(command, { retried }, `Retried ${plural(retried.length, "command")}.`);
}

async function cancel(_: string[], __: unknown, command: Command): Promise<void> {
  const client = clientOf(command);
  const bulk: Bulk = { action: "cancel", filter: filterOf(command) };
  const batches = await choose(command, client, bulk, "Cancel");
  if (!batches) return;
  const canceled = await changeChosen(command, client, batches, async (batch) =>
    (await applyBulk(client.db, bulk, batch)).map(idText),
  );
  report(command, { canceled }, `Canceled ${plural(canceled.length, "command")}.`);
}

async function purge({ olderThan }: { olderThan?: number }, command: Command): Promise<void> {
  const { db } = clientOf(command);
  const bulk: Bulk = { action: "purge", filter: filterOf(command) };
  // Whatever their age: there may be millions, and counting the old ones would read them all.
  const total = await countMatches(db, bulk);
  const all = plural(total, `${statusesOf(bulk).join()} command`);
  const which =
    olderThan === undefined ? all : `those of ${all} that ended over ${formatDuration(olderThan)} ago`;
  if (!(await confirm(command, `Delete ${which}, with results and logs?`))) return;
  let purged = 0;
  for await (const { changed } of runBulk(db, { ...bulk, olderThan })) {
    purged += changed.length;
    showProgress(`${whole(purged)} of ${olderThan === undefined ? "" : "at most "}${whole(total)}`);
  }
  showProgress("");
  report(command, { purged }, `Deleted ${plural(purged, "command")}.`);
}

/** Adds the commands that change many of the queue's commands at once. */
export function addBulkCommands(program: Command): void {
  const addChange = (name: string, description: string, statuses: CommandStatus[]): Command =>
    addYesFlag(
      addFindingFlags(
        addFilterFlags(addQueueCommand(program, name, description), statuses),
        statuses.includes("new"),
      ),
    );
  addChange("retry", "run failed or canceled commands again", ["failed", "canceled"])
    .argument("[ids...]")
    .option("--all", "every failed command")
    .option("--args <json>", "new arguments, for one command", parseJsonFlag)
    .option("--from-step <name>", "run this step and those after it again")
    .action(retry);
  addChange("cancel", "cancel waiting or running commands", ["new", "running"])
    .argument("[ids...]")
    .option("--all", "every unfinished command")
    .action(cancel);
  addChange("purge", "delete finished commands; completed ones unless --status is given", [
    "completed",
    "failed",
    "canceled",
  ])
    .option("--older-than <duration>", "only those that ended this long ago", durationFlag)
    .action(purge);
}
