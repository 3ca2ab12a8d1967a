import type { Command } from "commander";
import { addDatabaseCommands } from "./database.ts";
import { addGenerateCommand } from "./generate.ts";
import { addMigrateCommands } from "./migrate.ts";
import { createProgram } from "./run.ts";
import { addStatusCommand } from "./status.ts";
import { addStoreCommands } from "./store.ts";
import { addSubmitCommand } from "./submit.ts";

/** The `surreal-commands` executable. */
export function cliProgram(): Command {
  const program = createProgram("surreal-commands")
    .description("A task queue on SurrealDB.")
    .enablePositionalOptions();
  addMigrateCommands(program);
  addGenerateCommand(program);
  addDatabaseCommands(program);
  addSubmitCommand(program);
  addStatusCommand(program);
  addStoreCommands(program);
  return program;
}
