import { type Command, Option } from "commander";
import { Client } from "../client/client.ts";
import { resolveDatabase } from "../config/database.ts";
import { describeEndpoint } from "../config/describe-database.ts";
import { parseOptions } from "../config/issues.ts";
import type { CommandFilter } from "../queue/read/filter.ts";
import { type CommandStatus, STATUSES, WAIT_REASONS } from "../registry/command-result.ts";
import { tagSchema } from "../registry/options/tag-options.ts";
import { addDatabaseFlags, databaseFlags } from "./database-flags.ts";

/** Adds a subcommand that works on a queue, and can print JSON. */
export function addQueueCommand(program: Command, name: string, description: string): Command {
  return addDatabaseFlags(program.command(name).description(description).option("--json", "print JSON"));
}

export function clientOf(command: Command): Client {
  return new Client(databaseFlags(command));
}

/** Where the flags' queue is, without credentials. */
export function placeOf(command: Command): string {
  const { endpoint, namespace, database } = resolveDatabase(databaseFlags(command));
  return `${namespace}/${database} on ${describeEndpoint(endpoint)}`;
}

export function addNameFlags(command: Command): Command {
  return command
    .option("--app <app>", "only this app")
    .option("--command <name>", "only commands of this name")
    .option("--tenant <tenant>", "only this tenant");
}

export function addFilterFlags(command: Command, statuses: readonly CommandStatus[] = STATUSES): Command {
  return addNameFlags(command).addOption(
    new Option("--status <status>", "only this status").choices(statuses),
  );
}

export function addTagFlag(command: Command): Command {
  return command.option("--tag <tag>", "only those with this tag, such as order:42");
}

/** Adds the flags that find commands by what they are about, and why they failed or, if `mayWait`, wait. */
export function addFindingFlags(command: Command, mayWait: boolean): Command {
  addTagFlag(command).option("--error <message>", "only those whose error is like this one");
  const waiting = new Option("--waiting <reason>", "only those that are not ready, for this reason");
  return mayWait ? command.addOption(waiting.choices(WAIT_REASONS)) : command;
}

/** What was given for the flags of {@link addFindingFlags}. */
export function findingFlags(command: Command): CommandFilter {
  const { tag, waiting, error } = command.opts<CommandFilter>();
  return { tag: parseOptions(tagSchema.optional(), tag, "Cannot use --tag"), waiting, error };
}

/** What was given for the flags of {@link addFilterFlags}. */
export function filterFlags(command: Command): CommandFilter {
  const { app, command: name, tenant, status } = command.opts<CommandFilter & { command?: string }>();
  return { app, name, tenant, status };
}
