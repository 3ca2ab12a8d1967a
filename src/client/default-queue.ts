import { createQueue } from "./create-queue.ts";
import type { Queue } from "./queue.ts";

let shared: Queue | undefined;

/** Opened on first use, so that importing the package reads no configuration. */
function defaultQueue(): Queue {
  shared ??= createQueue();
  return shared;
}

function delegate<Name extends Exclude<keyof Queue, "streamCommand">>(name: Name): Queue[Name] {
  const call = async (...args: unknown[]): Promise<unknown> =>
    Reflect.apply(defaultQueue()[name], undefined, args);
  return call as Queue[Name];
}

/** Stores a command and returns its id once it is on disk. */
export const submitCommand: Queue["submitCommand"] = delegate("submitCommand");
/** Stores many commands and returns their ids in order. If some are refused it stores the rest, and throws `BatchError`. */
export const submitCommands: Queue["submitCommands"] = delegate("submitCommands");
/** Stores a workflow, all or nothing, and returns its commands' ids in the order they were added. */
export const submitWorkflow: Queue["submitWorkflow"] = delegate("submitWorkflow");
/** Submits a command and waits for it to end. A failure is returned, not thrown: check `isSuccess()`. */
export const executeCommand: Queue["executeCommand"] = delegate("executeCommand");
/** Reads a command. Throws `NotFoundError` for an unknown id. */
export const getCommandStatus: Queue["getCommandStatus"] = delegate("getCommandStatus");
/** Reads many commands in one round trip, in order, with `null` for an unknown id. */
export const getCommandStatuses: Queue["getCommandStatuses"] = delegate("getCommandStatuses");
/** Waits until a command has completed, failed or been canceled. Throws `TimeoutError` after `timeout`. */
export const waitForCommand: Queue["waitForCommand"] = delegate("waitForCommand");
/** Yields a command's chunks in order, from the first. Throws `CommandFailedError` after them if it did not succeed. */
export const streamCommand: Queue["streamCommand"] = (id, options) =>
  defaultQueue().streamCommand(id, options);
/** Cancels a command, and aborts its `ctx.signal` if it is running. Returns false if it had already ended. */
export const cancelCommand: Queue["cancelCommand"] = delegate("cancelCommand");
/** Runs failed or canceled commands again, along with the dependants that they stopped. Returns all their ids. */
export const retryCommand: Queue["retryCommand"] = delegate("retryCommand");
/** Lists commands, newest first, a page at a time. */
export const listCommands: Queue["listCommands"] = delegate("listCommands");
/** Deletes finished commands with their logs, chunks and steps, and returns how many. */
export const purgeCommands: Queue["purgeCommands"] = delegate("purgeCommands");
/** Stops workers from claiming an app's commands, or one of them. Those already claimed still run. */
export const pauseCommands: Queue["pauseCommands"] = delegate("pauseCommands");
/** Undoes `pauseCommands`. */
export const resumeCommands: Queue["resumeCommands"] = delegate("resumeCommands");
/** Sets a tenant's weight and cap; `"*"` sets them for tenants that have none. `{}` removes them. */
export const setTenantPolicy: Queue["setTenantPolicy"] = delegate("setTenantPolicy");
/** Creates or replaces a cron schedule. */
export const setSchedule: Queue["setSchedule"] = delegate("setSchedule");
/** Removes a schedule. Returns false if there was none. */
export const removeSchedule: Queue["removeSchedule"] = delegate("removeSchedule");
/** Lists every schedule, declared in code or set at run time. */
export const listSchedules: Queue["listSchedules"] = delegate("listSchedules");
