import { type Command, Option } from "commander";
import type { DatabaseOptions } from "../config/database.ts";

/** Adds the flags that say where the database is. Each falls back to its variable. */
export function addDatabaseFlags(command: Command): Command {
  return command
    .optionsGroup("Database:")
    .option("--url <url>", "server address or rocksdb://path (SURREAL_URL)")
    .option("-u, --user <name>", "user name (SURREAL_USER)")
    .option("-p, --password <password>", "password; also --pass (SURREAL_PASSWORD)")
    .addOption(new Option("--pass <password>").hideHelp())
    .option("--token <token>", "token, in place of a user (SURREAL_TOKEN)")
    .option("--ns, --namespace <name>", "namespace (SURREAL_NAMESPACE)")
    .option("--db, --database <name>", "database (SURREAL_DATABASE)")
    .optionsGroup("Options:");
}

/** What was given for the flags of {@link addDatabaseFlags}. */
export function databaseFlags(command: Command): DatabaseOptions {
  const { url, user, password, pass, token, namespace, database } = command.opts<
    DatabaseOptions & { pass?: string }
  >();
  return { url, user, password: password ?? pass, token, namespace, database };
}
