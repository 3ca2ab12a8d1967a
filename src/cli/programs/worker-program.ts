import { Argument, type Command, Option } from "commander";
import { describeDatabase } from "../../config/describe-database.ts";
import { formatDuration } from "../../config/time-units.ts";
import { ConfigError } from "../../errors.ts";
import type { WorkerProbes } from "../../http/probes/worker-probes.ts";
import { type CommandDefinition, fullName, registry } from "../../registry/registry.ts";
import { toJsonSchema } from "../../registry/validation/json-schema.ts";
import { catchStrayErrors } from "../../worker/run/stray-errors.ts";
import { WorkerProcess } from "../../worker/worker.ts";
import { addDatabaseFlags, databaseFlags } from "../database-flags.ts";
import { durationFlag, wholeNumber } from "../flag-values.ts";
import { importModules, modulesOption } from "../modules-flag.ts";
import { createExecutable, EXIT } from "../run.ts";
import { onStopRequest } from "../stop-requests.ts";
import { supervise } from "../watch/supervise.ts";
import { connectToSupervisor, type Supervisor } from "../watch/watched.ts";

interface WorkerFlags {
  importModules?: string;
  maxTasks?: number;
  gracePeriod?: number;
  debug?: boolean;
  once?: boolean;
  watch?: boolean;
  metricsPort?: number;
  metricsHost?: string;
}

/** A command line that submits one of these commands: if possible one that takes only text. */
function exampleSubmit(commands: readonly CommandDefinition[]): string {
  const examples = commands.map(({ app, name, settings: { input } }) => {
    const { required = [], properties = {} } = input ? toJsonSchema(input, "input") : {};
    const isText = required.every(
      (field) =>
        Object.keys({ ...Object(properties[field]), description: "" }).length === 2 &&
        Object(properties[field]).type === "string",
    );
    return {
      isText,
      line: [
        app,
        name,
        ...(isText ? [...required.map((field) => `--${field} hello`), "--wait"] : ["--help"]),
      ].join(" "),
    };
  });
  return `npx surreal-commands ${(examples.find(({ isText }) => isText) ?? examples[0])?.line}`;
}

/** Stops the worker, and says so once for each degree of haste. */
function stopper(worker: WorkerProcess): { stop(now: boolean): void; stopped: Promise<void> } {
  const grace = formatDuration(worker.settings.gracePeriod);
  const said = new Set<boolean>();
  let finish = (_: Promise<void>): void => {};
  return {
    stopped: new Promise((resolve) => {
      finish = resolve;
    }),
    stop(now) {
      if (said.has(now)) return;
      said.add(now);
      worker.services.log.info(
        now
          ? "Handing running commands back"
          : `Stopping. Running commands have ${grace}; a second signal hands them back now`,
      );
      finish(worker.stop(now));
    },
  };
}

async function openMetricsPort({ metricsPort, metricsHost }: WorkerFlags): Promise<WorkerProbes | undefined> {
  // Node reads an empty host as every interface.
  if (metricsHost?.trim() === "") throw new ConfigError("Cannot start the worker: --metrics-host is empty.");
  if (metricsPort === undefined) {
    if (metricsHost) throw new ConfigError("Cannot start the worker: --metrics-host needs --metrics-port.");
    return undefined;
  }
  const { startWorkerProbes } = await import("../../http/probes/worker-probes.ts");
  return startWorkerProbes(metricsPort, metricsHost ?? "127.0.0.1");
}

async function loadCommands(flag: string | undefined): Promise<void> {
  const modules = await importModules(flag);
  if (registry.list().length > 0) return;
  const where =
    modules.length > 0 ? `${modules.join(", ")} defines no command` : "there is no commands/ folder here";
  throw new ConfigError(
    `Cannot start the worker: ${where}. Name your modules with -i, or add a first one with \`surreal-commands init\`.`,
  );
}

async function serve(
  command: Command,
  probes: WorkerProbes | undefined,
  supervisor: Supervisor | undefined,
): Promise<void> {
  const { maxTasks, gracePeriod, debug, once } = command.opts<WorkerFlags>();
  const worker = await WorkerProcess.start(
    {
      ...databaseFlags(command),
      maxTasks,
      gracePeriod,
      logLevel: debug ? "debug" : undefined,
    },
    { onOutcome: probes?.record },
  );
  probes?.watch(worker);
  const { stop, stopped } = stopper(worker);
  onStopRequest(stop);
  supervisor?.onStop(stop);
  const { commands, database, maxTasks: slots } = worker.settings;
  const { log } = worker.services;
  catchStrayErrors(log, () => {
    process.exitCode = EXIT.failure;
    stop(false);
  });
  log.info(`Worker ready on ${describeDatabase(database)}, ${slots} at a time`);
  log.info(`Serving ${commands.map(fullName).join(", ")}`);
  if (probes) log.info(`Metrics at ${probes.url}/metrics`);
  if (!once) log.info(`Submit one with: ${exampleSubmit(commands)}`);
  await (once ? Promise.race([stopped, worker.untilIdle().finally(() => worker.stop(false))]) : stopped);
}

async function start(command: Command): Promise<void> {
  const flags = command.opts<WorkerFlags>();
  const supervisor = connectToSupervisor();
  if (flags.watch && !supervisor) return supervise(flags.importModules);
  if (supervisor) {
    await loadCommands(flags.importModules);
    await supervisor.takeTurn();
  }
  // Probes answer while the modules load, except under --watch, where the worker before this one had the port.
  const probes = await openMetricsPort(flags);
  try {
    if (!supervisor) await loadCommands(flags.importModules);
    await serve(command, probes, supervisor);
  } finally {
    await probes?.close();
  }
}

/** The `surreal-commands-worker` executable. */
export function workerProgram(): Command {
  const program = createExecutable("surreal-commands-worker")
    .description("Runs submitted commands until it is stopped.")
    .addArgument(new Argument("[start]", "optional").choices(["start"]))
    .addOption(modulesOption())
    .option("-m, --max-tasks <number>", "how many commands run at once (default 5)", wholeNumber(1, 100_000))
    .option(
      "--grace-period <duration>",
      "how long running commands may take after SIGTERM (default 25s)",
      durationFlag,
    )
    .option(
      "--metrics-port <port>",
      "serve /metrics, /healthz and /readyz on this port",
      wholeNumber(0, 65_535),
    )
    .option("--metrics-host <host>", "the address of that port, which takes no token (default 127.0.0.1)")
    .option("--once", "run what is due, and what that makes due, then exit")
    .addOption(
      new Option("--watch", "reload when a command or a file that it imports changes").conflicts("once"),
    )
    .option("-d, --debug", "log every command and state change");
  return addDatabaseFlags(program).action(() => start(program));
}
