import type { Command } from "commander";
import { Client } from "../../client/client.ts";
import { queueOf } from "../../client/create-queue.ts";
import { argsReader } from "../../client/submit/json-args.ts";
import { ConfigError } from "../../errors.ts";
import type { PublishedCommand } from "../../queue/cluster/definitions.ts";
import type { SubmitOptions } from "../../registry/options/submit-options.ts";
import { fullName } from "../../registry/registry.ts";
import type { JsonSchema } from "../../registry/validation/json-schema.ts";
import { addDatabaseFlags, databaseFlags } from "../database-flags.ts";
import { durationFlag, wholeNumber } from "../flag-values.ts";
import { importModules, modulesOption } from "../modules-flag.ts";
import { print, printJson } from "../output.ts";
import { printCommand } from "../queue/status.ts";
import { createProgram, EXIT } from "../run.ts";
import { knownCommands } from "./catalogue.ts";
import { addFieldFlags, fieldValues, parseJsonFlag } from "./field-flags.ts";
import { type FilePlan, submitFile } from "./submit-file.ts";

interface SubmitFlags {
  importModules?: string;
  args?: object;
  file?: string;
  userId?: string;
  scope?: string;
  tenant?: string;
  tag?: string[];
  priority?: number;
  delay?: number;
  unique?: string;
  wait?: boolean;
  timeout?: number;
  json?: boolean;
}

function addSubmitFlags(command: Command): Command {
  return addDatabaseFlags(
    command
      .option("--args <json>", "arguments as JSON; field flags go on top", parseJsonFlag)
      .option("--file <path>", "submit each item of a JSON, JSON Lines or CSV file; - is standard input")
      .option("--user-id <id>", "user_id in the context")
      .option("--scope <scope>", "scope in the context")
      .option("--tenant <tenant>", "the tenant")
      .option(
        "--tag <tag>",
        "a tag to find it by, such as order:42; may be repeated",
        (tag, earlier: string[] = []) => [...earlier, tag],
      )
      .option("--priority <number>", "higher runs first", wholeNumber(-(2 ** 31), 2 ** 31 - 1))
      .option("--delay <duration>", "wait before the first attempt", durationFlag)
      .option("--unique <key>", "do nothing while a command with this key is unfinished")
      .option("--wait", "wait for the outcome; exits 1 unless it succeeds")
      .option("--timeout <duration>", "how long to wait", durationFlag)
      .option("--json", "print JSON")
      .addOption(modulesOption()),
  );
}

const loosely = (name: string): string => name.replaceAll("-", "_");

/** The value of every `-i` among arguments that cannot be parsed before the modules are loaded. */
function modulesAmong(words: readonly string[]): string[] {
  return words.flatMap((word, index) =>
    word === "-i" || word === "--import-modules"
      ? (words[index + 1] ?? [])
      : (/^--import-modules=(.*)/.exec(word)?.[1] ?? []),
  );
}

function describeChoices(commands: readonly PublishedCommand[]): string {
  const width = Math.max(...commands.map((command) => fullName(command).length));
  return commands
    .map(({ app, name, description = "" }) => `  ${`${app} ${name}`.padEnd(width)}  ${description}`.trimEnd())
    .join("\n");
}

/** Parses the words after a command's name. A field wins a flag's name; the flag still works before the app. */
function parseFields(
  outer: Command,
  target: PublishedCommand,
  schema: JsonSchema,
  words: readonly string[],
): Command {
  const command = createProgram(`surreal-commands ${target.app} ${target.name}`).description(
    target.description ?? "",
  );
  addFieldFlags(command.optionsGroup("Arguments:"), schema);
  command.optionsGroup("Options:");
  for (const option of outer.options) {
    if (!command.options.some(({ long }) => long === option.long || long === option.short))
      command.addOption(option);
  }
  command.parse(words, { from: "user" });
  for (const [key, value] of Object.entries(command.opts())) outer.setOptionValue(key, value);
  return command;
}

function optionsOf({ userId, scope, tenant, tag, priority, delay, unique }: SubmitFlags): SubmitOptions {
  return {
    context: (userId ?? scope) ? { user_id: userId, scope } : undefined,
    tenant,
    tags: tag,
    priority,
    delay,
    unique,
  };
}

async function submitAll(outer: Command, file: string, plan: Omit<FilePlan, "options">): Promise<void> {
  const flags = outer.opts<SubmitFlags>();
  const { wait, timeout, json } = flags;
  const client = new Client(databaseFlags(outer));
  const commandIds = await submitFile(client, file, { ...plan, options: optionsOf(flags) });
  if (!wait) {
    if (json) printJson({ commandIds });
    else if (commandIds.length > 0) print(commandIds.join("\n"));
    return;
  }
  const queue = queueOf(client);
  const commands = await Promise.all(commandIds.map((id) => queue.waitForCommand(id, { timeout })));
  if (json) printJson({ commands });
  else for (const { commandId, status } of commands) print(`${commandId} ${status}`);
  if (!commands.every((command) => command.isSuccess())) process.exitCode = EXIT.failure;
}

async function submit(outer: Command, app: string | undefined, words: string[]): Promise<void> {
  if (app === undefined) {
    const { file, args: baseArgs, importModules: flag } = outer.opts<SubmitFlags>();
    if (file === undefined) return outer.help({ error: true });
    await importModules(flag);
    const known = await knownCommands(
      () => new Client(databaseFlags(outer)),
      () => false,
    );
    return submitAll(outer, file, { known, baseArgs });
  }
  const [name = "", ...rest] = words[0]?.startsWith("-") ? ["", ...words] : words;
  const modules = [outer.opts<SubmitFlags>().importModules ?? [], modulesAmong(rest)].flat();
  await importModules(modules.length > 0 ? modules.join(",") : undefined);

  const inApp = (command: PublishedCommand): boolean => loosely(command.app) === loosely(app);
  const isNamed = (command: PublishedCommand): boolean =>
    inApp(command) && loosely(command.name) === loosely(name);
  const known = await knownCommands(() => new Client(databaseFlags(outer)), name ? isNamed : inApp);
  const target = known.find((command) => command.app === app && command.name === name) ?? known.find(isNamed);
  if (!target) {
    const choices = known.some(inApp) ? known.filter(inApp) : known;
    if (!name && known.some(inApp) && rest.some((word) => word === "--help" || word === "-h"))
      return print(describeChoices(choices));
    const advice =
      known.length > 0
        ? `Known commands:\n${describeChoices(choices)}`
        : "No command is known: pass -i, or start a worker first.";
    throw new ConfigError(
      `There is no command "${`${app} ${name}`.trim()}". See surreal-commands --help. ${advice}`,
    );
  }

  const schema: JsonSchema = JSON.parse(target.input_schema);
  const fields = fieldValues(parseFields(outer, target, schema, rest));
  const flags = outer.opts<SubmitFlags>();
  const { args: base, wait, timeout, json } = flags;
  if (flags.file !== undefined)
    return submitAll(outer, flags.file, { target, known, baseArgs: base, fields });
  const args = argsReader(target)(Object.keys(fields).length > 0 ? { ...base, ...fields } : (base ?? {}));

  const queue = queueOf(new Client(databaseFlags(outer)));
  const commandId = await queue.submitCommand(target.app, target.name, args, optionsOf(flags));
  if (!wait) return json ? printJson({ commandId }) : print(commandId);
  const result = await queue.waitForCommand(commandId, { timeout });
  printCommand(result, json);
  if (!result.isSuccess()) process.exitCode = EXIT.failure;
}

export function addSubmitCommand(program: Command): void {
  const command = program
    .command("submit")
    .summary("submit a command; the word submit can be left out")
    .description("Submit a command. `surreal-commands <app> <command> --help` lists its arguments.")
    .usage("[options] <app> <command> [--field value ...]")
    .argument("[app]")
    .argument("[command and fields...]")
    .passThroughOptions();
  addSubmitFlags(command).action((app: string | undefined, words: string[]) => submit(command, app, words));
}

/** Puts in the word `submit` where it was left out. Commander's default command would take `--help` for itself. */
export function withImpliedSubmit(program: Command, words: string[]): string[] {
  const own = [
    "help",
    "-h",
    "--help",
    "-V",
    "--version",
    ...program.commands.map((command) => command.name()),
  ];
  // `init` takes no argument, so with one it is the name of an app.
  if (words[0] === "init" && /^[^-]/.test(words[1] ?? "")) return ["submit", ...words];
  return words[0] === undefined || own.includes(words[0]) ? words : ["submit", ...words];
}
