import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import type { Command } from "commander";
import { readSourceFile } from "../config/text-file.ts";
import { ConfigError, messageOf } from "../errors.ts";
import { GENERATED_MARK, type GenerateOptions, generateCode } from "../schema/codegen/generate.ts";
import { withDatabase } from "./database.ts";
import { addDatabaseFlags } from "./database-flags.ts";
import { commaList } from "./flag-values.ts";
import { inform, print } from "./output.ts";
import { EXIT } from "./run.ts";

interface Flags extends GenerateOptions {
  output?: string;
  check?: boolean;
}

function describeDifference(current: string | undefined, code: string): string {
  if (current === undefined) return "does not exist";
  const [have, want] = [current.split("\n"), code.split("\n")];
  const differing = want.findIndex((line, index) => line !== have[index]);
  return `is out of date from line ${(differing < 0 ? want.length : differing) + 1}`;
}

function write(output: string, code: string): void {
  try {
    mkdirSync(dirname(output), { recursive: true });
    writeFileSync(output, code);
  } catch (cause) {
    throw new ConfigError(`Cannot write ${output}: ${messageOf(cause)}`, { cause });
  }
}

async function generate(flags: Flags, command: Command): Promise<void> {
  const { output, check, tables, exclude, typesOnly, commands, models } = flags;
  if (check && !output) throw new ConfigError("--check needs --output, the file to compare with.");
  const code = await withDatabase(command, (db) =>
    generateCode(db, { tables, exclude, typesOnly, commands, models }),
  );
  if (!output) return print(code.trimEnd());
  const current = existsSync(output) ? readSourceFile(output) : undefined;
  if (current === code) return print(`${output} is up to date.`);
  if (check) {
    process.exitCode = EXIT.failure;
    return inform(`${output} ${describeDifference(current, code)}. Run this again without --check.`);
  }
  if (current?.trim() && models)
    throw new ConfigError(
      `${output} exists and may hold your edits, so it was left alone. Delete it, or choose another --output.`,
    );
  if (current?.trim() && !current.includes(GENERATED_MARK)) {
    throw new ConfigError(
      `${output} was not written by this command, so it was left alone. Delete it, or choose another --output.`,
    );
  }
  write(output, code);
  print(`Wrote ${output}.`);
}

export function addGenerateCommand(program: Command): void {
  addDatabaseFlags(program.command("generate"))
    .description("write types, zod schemas and a typed client for the database")
    .option("-o, --output <file>", "the TypeScript file to write (default: standard output)")
    .option("--check", "write nothing; exit 1 if the file is out of date")
    .option(
      "--tables <names>",
      "only these tables; * is a wildcard (default: all but the queue's)",
      commaList,
    )
    .option("--exclude <names>", "leave these tables out", commaList)
    .option("--models", "write models instead, to keep and edit")
    .option("--types-only", "row and command types only; nothing that runs")
    .option("--no-commands", "leave out the types of published commands")
    .action(generate);
}
