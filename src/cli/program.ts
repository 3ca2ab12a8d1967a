import type { Command } from "commander";
import { createProgram } from "./run.ts";
import { addStoreCommands } from "./store.ts";

/** The `surreal-commands` executable. */
export function cliProgram(): Command {
  const program = createProgram("surreal-commands")
    .description("A task queue on SurrealDB.")
    .enablePositionalOptions();
  addStoreCommands(program);
  return program;
}
