// A thread that runs handlers with `isolation: "thread"`, for `thread-pool.ts`.

import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { pino } from "pino";
import { WORKER_CONNECT_POLICY } from "../../db/connection/connect.ts";
import { ConfigError } from "../../errors.ts";
import { openQueueLink } from "../../queue/format/open.ts";
import type { Outcome } from "../../queue/lifecycle/outcome.ts";
import type { ClaimedRow } from "../../queue/row.ts";
import { loadModules } from "../../registry/loading/load-modules.ts";
import { fullName, registry } from "../../registry/registry.ts";
import { decode } from "../../wire/decode.ts";
import { encode } from "../../wire/encode.ts";
import { createServices, type Services } from "../context/services.ts";
import { Served } from "../dispatch/served.ts";
import type { LinePlace } from "../logging/run-log.ts";
import { neverLinger } from "../replay/linger.ts";
import { AbortedError } from "../run/aborted-error.ts";
import { execute } from "../run/execute.ts";
import { Run } from "../run/run.ts";
import { catchStrayErrorsInThread } from "../run/stray-errors.ts";
import type { Assignment, FromThread, ThreadSettings, ToThread } from "./thread-pool.ts";

const port = parentPort as MessagePort;
const settings = workerData as ThreadSettings;
const send = (message: FromThread): void => port.postMessage(message);

const log = pino(
  {
    level: settings.logLevel,
    base: undefined,
    timestamp: false,
    formatters: { level: (level) => ({ level }) },
  },
  { write: (line, place?: LinePlace) => send({ line, place }) },
);
const services: Services = {
  ...createServices(settings, openQueueLink(settings.database, WORKER_CONNECT_POLICY), log),
  // A run that waited in memory would keep its thread.
  linger: neverLinger,
  briefSleep: 0,
  flushLog() {
    const request = requests++;
    send({ flushLog: request });
    return answerTo(request);
  },
};
let current: Run[] = [];
const resumes = new Map<number, () => void>();
let requests = 0;
catchStrayErrorsInThread();

const answerTo = (request: number): Promise<void> => new Promise((resolve) => resumes.set(request, resolve));

/** The slot is the worker's to lend. */
function lendSlot(): () => Promise<void> {
  const loan = requests++;
  send({ lend: loan });
  return () => {
    send({ reclaim: loan });
    return answerTo(loan);
  };
}

async function perform({ rows, file, failOnCrash }: Assignment): Promise<(Outcome | undefined)[]> {
  const [row] = rows as [ClaimedRow];
  if (!registry.get(row.app, row.name)) await loadModules([file]);
  const definition = registry.get(row.app, row.name);
  if (!definition)
    throw new ConfigError(
      `Importing ${file} in a thread did not define ${fullName(row)}. Define it at the top level.`,
    );
  send({ ready: true });
  const command = new Served(definition, settings.retry);
  current = rows.map((each) => new Run(each, command, failOnCrash, lendSlot));
  return execute(current, services);
}

// A rejection ends the thread, and the pool fails the attempt with it.
port.on("message", async (message: ToThread) => {
  if ("abort" in message) return current[message.index]?.abort(new AbortedError(message.abort));
  if ("resume" in message) {
    resumes.get(message.resume)?.();
    resumes.delete(message.resume);
    return;
  }
  send({ outcomes: Uint8Array.from(encode(await perform(decode<Assignment>(message.assignment)))) });
});
