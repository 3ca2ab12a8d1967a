import type { Command } from "commander";
import { createQueue } from "../client/create-queue.ts";
import { toJson } from "../json.ts";
import type { CommandResult } from "../registry/command-result.ts";
import { fullName } from "../registry/registry.ts";
import { addDatabaseFlags, databaseFlags } from "./database-flags.ts";
import { print, printJson } from "./output.ts";

export function printCommand(command: CommandResult, json: boolean | undefined): void {
  if (json) printJson(command);
  else printFields(command);
}

function printFields(command: CommandResult): void {
  const { commandId, status, attempts, tenant, created, updated, args, progress, result, errorMessage } =
    command;
  const lines = {
    id: commandId,
    command: fullName(command),
    status,
    attempts,
    tenant,
    created,
    updated,
    args,
    progress,
    result,
    error: errorMessage || undefined,
  };
  for (const [label, value] of Object.entries(lines)) {
    const text =
      typeof value === "string" ? value : value instanceof Date ? value.toISOString() : toJson(value);
    if (value !== undefined) print(`${label.padEnd(9)} ${text.replaceAll("\n", `\n${" ".repeat(10)}`)}`);
  }
}

export function addStatusCommand(program: Command): void {
  const command = program
    .command("status")
    .description("show a command")
    .argument("<id>", "command:…")
    .option("--json", "print JSON");
  addDatabaseFlags(command).action(async (id: string, { json }: { json?: boolean }) => {
    printCommand(await createQueue(databaseFlags(command)).getCommandStatus(id), json);
  });
}
