import type { Command } from "commander";
import { addDatabaseCommands } from "./database.ts";
import { addDoctorCommand } from "./doctor.ts";
import { addGenerateCommand } from "./generate.ts";
import { addHistoryCommands } from "./history.ts";
import { addInspectCommands } from "./inspect.ts";
import { addMemberCommands } from "./member.ts";
import { addMigrateCommands } from "./migrate.ts";
import { addRoleCommands } from "./role.ts";
import { createExecutable } from "./run.ts";
import { addServeCommand } from "./serve.ts";
import { addStatusCommand } from "./status.ts";
import { addSteerCommands } from "./steer.ts";
import { addStoreCommands } from "./store.ts";
import { addSubmitCommand } from "./submit.ts";
import { addTenantCommands } from "./tenant.ts";
import { addTokenCommands } from "./token.ts";

/** The `surreal-commands` executable. */
export function cliProgram(): Command {
  const program = createExecutable("surreal-commands")
    .description("A task queue on SurrealDB.")
    .enablePositionalOptions();
  addMigrateCommands(program);
  addGenerateCommand(program);
  addDatabaseCommands(program);
  addSubmitCommand(program);
  addStatusCommand(program);
  addInspectCommands(program);
  addSteerCommands(program);
  addDoctorCommand(program);
  addHistoryCommands(program);
  addStoreCommands(program);
  addServeCommand(program);
  addTenantCommands(program);
  addMemberCommands(program);
  addRoleCommands(program);
  addTokenCommands(program);
  return program;
}
