import type { Command } from "commander";
import { resolveDatabase } from "../config/database.ts";
import { describeEndpoint } from "../config/describe-database.ts";
import { createPool, type Pool } from "../db/pool/pool.ts";
import { resetDatabase } from "../schema/reset.ts";
import { addYesFlag, confirm } from "./confirm.ts";
import { addDatabaseFlags, databaseFlags } from "./database-flags.ts";
import { print } from "./output.ts";

/** Runs `work` on the database that the flags name, without installing the queue's tables there. */
export async function withDatabase<T>(command: Command, work: (db: Pool) => Promise<T>): Promise<T> {
  const pool = createPool({ ...databaseFlags(command), maxConnections: 1 });
  try {
    return await work(pool);
  } finally {
    await pool.close();
  }
}

async function reset(_: unknown, command: Command): Promise<void> {
  const { endpoint, namespace, database } = resolveDatabase(databaseFlags(command));
  const target = `database ${namespace}/${database} of ${describeEndpoint(endpoint)}`;
  if (!(await confirm(command, `Delete everything in ${target}, queued commands too?`))) return;
  await withDatabase(command, resetDatabase);
  print(`Emptied ${target}. \`surreal-commands migrate run\` builds it again.`);
}

export function addDatabaseCommands(program: Command): void {
  const database = program.command("database").description("manage the database");
  addYesFlag(addDatabaseFlags(database.command("reset")))
    .description("delete all its tables, records and definitions; asks first")
    .action(reset);
}
