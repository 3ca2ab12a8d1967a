import { decodeValue, encodeThrown, encodeValue } from "../../queue/values/codec.ts";
import { isRetryAfter } from "../../registry/errors/retry-after.ts";
import { NEVER } from "../run/aborted-error.ts";
import { reportError } from "../run/error-report.ts";
import { scopes } from "../run/scope.ts";
import type { Fields } from "./appender.ts";
import type { Replay } from "./replay.ts";
import { partsOf, storeDeferred } from "./submit.ts";
import type { Task, Unit } from "./unit.ts";

const LONGEST_ERROR = 2000;

/** The steps that have failed, by the copies of their errors that the handler got. */
const failed = new WeakMap<object, Task>();

/** If the handler has let a step's error through, retry policies and reports get the error itself. */
export function originalOf(error: unknown): unknown {
  const original = failed.get(error as object)?.original;
  return original ? originalOf(original.error) : error;
}

/** What a unit fails with, if its code throws this. An error from an earlier attempt will come back in each, so the log says why. */
export function failureFrom(replay: Replay, error: unknown): unknown {
  const task = failed.get(error as object);
  const { left_run } = replay.run.row;
  if (!task?.operation || !left_run || task.operation.run > left_run) return error;
  replay.warn(
    `The step ${JSON.stringify(task.heading.name)} was not tried again, since the handler had gone on from its failure. To run it again, retry the command from that step.`,
  );
  // It would be told to wait again after each wait, for ever.
  return isRetryAfter(error) ? new Error(error.message, { cause: error }) : error;
}

function failureOf(task: Task, error: unknown): Fields {
  task.original = { error };
  return { thrown: encodeThrown(error), error: reportError(error).message.slice(0, LONGEST_ERROR) };
}

/** Runs a step's work, and stores its end along with all that it did through `ctx`. */
async function perform(replay: Replay, task: Task, work: () => unknown): Promise<void> {
  const { run, services, closing } = replay;
  const [unit, scope, { name }] = [task.inner as Unit, scopes.getStore(), task.heading];
  task.heading.started = new Date(replay.now);
  /** The transaction was undone through no fault of the step's, so that is no failure to record. */
  const isUndone = (error: unknown): boolean => {
    const delay = unit.effects?.rerunDelay(error);
    if (delay !== undefined) replay.rerun(delay);
    return delay !== undefined;
  };
  try {
    const result = await closing.around(unit, () =>
      scope ? scopes.run({ ...scope, step: unit }, work) : work(),
    );
    const value = encodeValue(result, `The result of step ${name}`, services.maxPayloadBytes);
    const [own, submits] = [
      await (unit.effects && replay.hold(unit.effects.ownWrites())),
      unit.takeDeferred(),
    ];
    const onRefused = (error: unknown): Fields => {
      void unit.effects?.rollBack();
      return isUndone(error)
        ? {}
        : { ...task.heading, ...failureOf(task, error), ended: new Date(replay.now) };
    };
    const parts = [{ fields: { value } }, ...partsOf(replay, submits)];
    replay.end(task, parts, own || submits.length > 0 ? { own, onRefused } : {});
  } catch (error) {
    void unit.effects?.rollBack();
    const isSnooze = run.sleep && !run.isDropped;
    if (run.reason || isSnooze) closing.settle(task).refuse(error);
    else if (isUndone(error)) closing.settle(task);
    else replay.end(task, [{ fields: failureOf(task, failureFrom(replay, error)) }]);
    replay.advance();
  }
}

/** `ctx.step`. */
export async function step(replay: Replay, name: string, work: () => unknown): Promise<unknown> {
  storeDeferred(replay);
  const task = replay.begin("step", name);
  if (!task) return NEVER();
  if (task.state !== "ending") void replay.start(task).then(() => perform(replay, task, work));
  const { value, thrown } = await task.told;
  if (thrown === undefined) return decodeValue(value as string);
  const error = decodeValue(thrown);
  if (typeof error === "object" && error !== null) failed.set(error, task);
  throw error;
}
