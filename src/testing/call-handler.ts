import { pino } from "pino";
import { newCommandId } from "../queue/ids.ts";
import type { ClaimedRow } from "../queue/row.ts";
import { readBack } from "../queue/values/read-back.ts";
import { DEFAULT_MAX_PAYLOAD, toStorable } from "../queue/values/storable.ts";
import type { CommandContext } from "../registry/context.ts";
import { defaultRetryPolicy } from "../registry/options/retry.ts";
import type { CommandDefinition } from "../registry/registry.ts";
import { Context } from "../worker/context/context.ts";
import { Extras } from "../worker/context/extras.ts";
import type { Services } from "../worker/context/services.ts";
import { Served } from "../worker/dispatch/served.ts";
import { invokeBatch, type Member } from "../worker/run/batch.ts";
import { storedResult } from "../worker/run/outcome.ts";
import { Run } from "../worker/run/run.ts";
import { runHandler } from "../worker/run/run-handler.ts";
import { MemoryStore, needs } from "./memory-store.ts";

const WITHOUT_QUEUE: Partial<CommandContext> = {
  snooze: () => needs("snooze"),
  submit: () => needs("submit"),
  call: () => needs("call"),
  callAll: () => needs("callAll"),
  receive: () => needs("receive"),
  commitWith: () => needs("commitWith"),
  transaction: () => needs("transaction"),
  db: new Proxy({}, { get: () => needs("db") }) as CommandContext["db"],
  async reportCost() {},
};

/**
 * Calls a handler once with no queue, as a worker would, and returns the result as it would be read back. A sleep
 * returns as soon as no step is at work, and a batch has this one item. `context` replaces any part of `ctx`. No
 * middleware runs.
 *
 * @example
 * const { text } = await callHandler(greet, { name: "Ada" });
 */
export async function callHandler<Args, Result>(
  command: CommandDefinition<Args, Result>,
  args: NoInfer<Args>,
  context: Partial<CommandContext> = {},
): Promise<Result> {
  const { app, name, settings } = command;
  const row = { id: newCommandId(), app, name, started: new Date(), attempt: 1 } as ClaimedRow;
  const run = new Run(row, new Served(command, defaultRetryPolicy({})), false, () => async () => {});
  const store = new MemoryStore();
  const services = {
    store,
    linger: store.linger,
    briefSleep: 0,
    async flushLog() {},
    log: pino({ level: "silent" }),
    maxPayloadBytes: DEFAULT_MAX_PAYLOAD,
  } satisfies Partial<Services> as unknown as Services;
  const extras = new Extras(run, services);
  const given = { ...WITHOUT_QUEUE, ...context };
  const ctx = new Proxy<CommandContext>(new Context(run, services, extras, []), {
    get: (real, key) => Reflect.get(key in given ? given : real, key),
  });
  const { batch } = settings;
  const joinBatch = async (member: Member): Promise<unknown> => {
    const [returned] = batch ? await invokeBatch(batch, [member], ctx.reportCost) : [];
    if (returned instanceof Error) throw returned;
    return returned;
  };
  try {
    const result = await runHandler({
      run,
      services,
      extras,
      ctx,
      given: () => readBack(toStorable(args ?? {}, "args", DEFAULT_MAX_PAYLOAD).value),
      onMisfit: (cause) => Promise.reject(cause),
      joinBatch: batch && joinBatch,
    });
    return readBack(storedResult(result, DEFAULT_MAX_PAYLOAD).value) as Result;
  } finally {
    extras.stop();
  }
}
