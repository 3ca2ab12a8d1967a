import { z } from "zod";
import { parseOptions } from "../config/issues.ts";
import { onceSubmitted } from "../handler-scope.ts";
import { deleteSchedule, scheduleId } from "../queue/cluster/schedules.ts";
import { parseCommandId } from "../queue/ids.ts";
import { CANCELED, cancel } from "../queue/lifecycle/cancel.ts";
import { pause, resume } from "../queue/limits/pause.ts";
import { setTenantPolicy } from "../queue/limits/tenant-policies.ts";
import { readRows, readStates, toCommandResult } from "../queue/read/read.ts";
import type { CommandResult } from "../registry/command-result.ts";
import { type SubmitOptions, shortText, submitOptionsSchema } from "../registry/options/submit-options.ts";
import { Client } from "./client.ts";
import type { QueueOptions } from "./options.ts";
import type { ExecuteOptions, Queue } from "./queue.ts";
import { countWaiting, listCommands, listFailures } from "./read/list.ts";
import { listSteps } from "./read/steps.ts";
import { notFound, type WaitOptions, waitOptionsSchema } from "./read/waiters.ts";
import { createWatchToken } from "./read/watch-token.ts";
import { backfillTrigger } from "./recurring/backfill.ts";
import { listSchedules, runSchedule, setSchedule, setSchedulePaused } from "./recurring/schedules.ts";
import { listTriggers, removeTrigger } from "./recurring/triggers.ts";
import { bulkCommand } from "./steer/bulk.ts";
import { retryCommands } from "./steer/retry.ts";
import { listSharedLimits, setSharedLimit } from "./steer/shared-limits.ts";
import { updateCommand } from "./steer/update.ts";
import type { Target } from "./submit/drafts.ts";
import { submitThroughMiddleware } from "./submit/pipeline.ts";
import { splitCall, submitMany, submitOne } from "./submit/submit.ts";
import { pendingOfWorkflow } from "./submit/workflow.ts";

const pauseSchema = z.object({ app: shortText, name: shortText.optional() });
const policySchema = z.strictObject({
  weight: z.int().min(1).max(1000).optional(),
  concurrency: z.int().min(1).optional(),
});
const workflowOptionsSchema = z.strictObject({ transaction: submitOptionsSchema.shape.transaction });

const parseWait = (options: WaitOptions = {}) => parseOptions(waitOptionsSchema, options, "Cannot wait");

/** The public face of a client. */
export function queueOf(client: Client): Queue {
  const { db, waiters, unserved, maxPayloadBytes } = client;
  const submit = (target: Target, args: unknown, options: SubmitOptions | undefined): Promise<string> =>
    unserved.after(submitOne(client, target, args, options), [target]);
  const getCommandStatuses = async (ids: readonly string[]): Promise<(CommandResult | null)[]> =>
    (await onceSubmitted(ids, () => readRows(db, ids.map(parseCommandId)))).map((row) =>
      row ? toCommandResult(row) : null,
    );

  return {
    submitCommand: (...call: unknown[]) => submit(...splitCall<SubmitOptions>(call)),
    submitCommands: (submissions) => unserved.after(submitMany(client, submissions), submissions),
    async submitWorkflow(workflow, options = {}) {
      const { transaction } = parseOptions(workflowOptionsSchema, options, "Cannot submit the workflow");
      return submitThroughMiddleware(pendingOfWorkflow(workflow, maxPayloadBytes), (drafts) =>
        unserved.after(client.submitter.addTogether(drafts, transaction), drafts),
      );
    },
    async executeCommand(...call: unknown[]) {
      const [target, args, { timeout, signal, ...options } = {}] = splitCall<ExecuteOptions>(call);
      const wait = parseWait({ timeout, signal });
      signal?.throwIfAborted();
      return waiters.wait(parseCommandId(await submit(target, args, options)), wait) as Promise<never>;
    },
    async getCommandStatus(id) {
      const [result] = await getCommandStatuses([id]);
      if (!result) throw notFound(id);
      return result as never;
    },
    getCommandStatuses,
    waitForCommand: async (id, options) =>
      waiters.wait(parseCommandId(id), parseWait(options)) as Promise<never>,
    streamCommand: (id, options) => client.streams.read(parseCommandId(id), parseWait(options)) as never,
    createWatchToken: async (id, options) =>
      onceSubmitted([id], () => createWatchToken(db, parseCommandId(id), options)),
    async cancelCommand(id) {
      const ids = [parseCommandId(id)];
      if ((await onceSubmitted([id], () => cancel(db, ids, CANCELED))).length > 0) return true;
      if (!(await readStates(db, ids))[0]) throw notFound(id);
      return false;
    },
    retryCommand: async (ids, options = {}) =>
      retryCommands(client.link, [ids].flat().map(parseCommandId), options, maxPayloadBytes),
    sendToCommand: (id, name, message, options) =>
      onceSubmitted([id], () => client.messenger.send(id, name, message, options)),
    listSteps: async (id) => onceSubmitted([id], () => listSteps(db, parseCommandId(id))),
    listSharedLimits: () => listSharedLimits(db),
    setSharedLimit: (name, sizes) => setSharedLimit(db, name, sizes),
    listCommands: (options) => listCommands(db, options),
    countWaiting: (filter) => countWaiting(db, filter),
    listFailures: (filter) => listFailures(db, filter),
    updateCommand: async (id, changes) =>
      onceSubmitted([id], () => updateCommand(db, parseCommandId(id), changes, maxPayloadBytes)),
    cancelCommands: (options) => bulkCommand(db, "cancel", options),
    retryCommands: (options) => bulkCommand(client.link, "retry", options),
    purgeCommands: (options) => bulkCommand(db, "purge", options),
    async pauseCommands(app, name) {
      parseOptions(pauseSchema, { app, name }, "Cannot pause");
      await pause(db, app, name);
    },
    async resumeCommands(app, name) {
      parseOptions(pauseSchema, { app, name }, "Cannot resume");
      await resume(db, app, name);
    },
    async setTenantPolicy(tenant, policy) {
      const action = "Cannot set the tenant's policy";
      await setTenantPolicy(
        db,
        parseOptions(shortText, tenant, action),
        parseOptions(policySchema, policy, action),
      );
    },
    setSchedule: (id, schedule) => setSchedule(db, id, schedule, maxPayloadBytes),
    runSchedule: (id) => runSchedule(db, id, maxPayloadBytes),
    pauseSchedule: (id) => setSchedulePaused(db, id, true),
    resumeSchedule: (id) => setSchedulePaused(db, id, false),
    removeSchedule: async (id) => deleteSchedule(db, scheduleId(id)),
    listSchedules: () => listSchedules(db),
    listTriggers: () => listTriggers(db),
    removeTrigger: (app, name) => removeTrigger(db, app, name),
    backfillTrigger: (command, options) => backfillTrigger(db, command, options),
    close: () => client.close(),
    [Symbol.asyncDispose]: () => client.close(),
  };
}

/**
 * Creates a client of its own. The top-level functions share one that the environment configures. It connects on
 * first use.
 *
 * @example
 * const queue = createQueue({ url: "ws://localhost:8000", namespace: "shop", database: "jobs" });
 * await queue.submitCommand("mail", "greet", { name: "Ada" });
 * await queue.close();
 */
export function createQueue(options: QueueOptions = {}): Queue {
  return queueOf(new Client(options));
}
