import type { Command } from "commander";
import { addDatabaseCommands } from "./database.ts";
import { addGenerateCommand } from "./generate.ts";
import { addMigrateCommands } from "./migrate.ts";
import { createProgram } from "./run.ts";
import { addStoreCommands } from "./store.ts";

/** The `surreal-commands` executable. */
export function cliProgram(): Command {
  const program = createProgram("surreal-commands")
    .description("A task queue on SurrealDB.")
    .enablePositionalOptions();
  addMigrateCommands(program);
  addGenerateCommand(program);
  addDatabaseCommands(program);
  addStoreCommands(program);
  return program;
}
