import { withExecutionFields } from "../../registry/command-output.ts";
import type { CommandContext } from "../../registry/context.ts";
import { validate } from "../../registry/validation/validate.ts";
import type { Extras } from "../context/extras.ts";
import { reportStart } from "../context/limits.ts";
import type { Services } from "../context/services.ts";
import { asFirstParsed, compare, type Parsed, withoutSchema } from "../replay/parsed.ts";
import { failureFrom, originalOf } from "../replay/step.ts";
import { afterTurn, currentTurn } from "../replay/turns.ts";
import { goingToSleep, timedOut } from "./aborted-error.ts";
import type { Member } from "./batch.ts";
import { invoke } from "./invoke.ts";
import type { Run } from "./run.ts";
import { inScope } from "./stray-errors.ts";

/** Calls a handler with checked arguments. */
export type Invoker = (member: Member) => Promise<unknown>;

/** One call of a handler, and what it needs. */
export interface HandlerCall {
  run: Run;
  services: Services;
  extras: Extras;
  ctx: CommandContext;
  /** The arguments as they are stored. */
  given(): unknown;
  /** For arguments that do not fit. It may throw, or else the command goes on with those that it first saw, if it can. */
  onMisfit(cause: unknown): Promise<Error>;
  joinBatch?: Invoker;
}

/** Calls a handler by itself. A run that goes to sleep leaves it waiting. */
function callAlone({ run, extras, ctx }: HandlerCall, args: unknown): Promise<unknown> {
  const { handler } = run.command.definition.settings;
  // A chunk ends the turn on every run, since a replay may have to read in order to compare it.
  const sink = async (chunk: unknown): Promise<void> => {
    await extras
      .useReplay()
      .hold(Promise.all([extras.useOutput().chunk(chunk), new Promise<void>(afterTurn)]));
  };
  return inScope([run], ctx, (resolve, reject) => {
    extras.leave = reject;
    invoke(handler, args, ctx, sink).then(resolve, reject);
  });
}

/** Waits for what the handler has begun and not awaited. */
async function close(extras: Extras, failure: { error: unknown } | undefined): Promise<void> {
  const turn = currentTurn();
  // What it has begun in its last turn may not have reached `ctx` yet.
  if (!extras.replay && !failure) await new Promise<void>(afterTurn);
  const { replay } = extras;
  try {
    if (failure) replay?.closing.fail(replay.root, failure.error);
    if (replay) await replay.closing.after(replay.root, turn);
    else if (failure) throw failure.error;
  } catch (error) {
    throw replay ? originalOf(failureFrom(replay, error)) : error;
  } finally {
    extras.noteEnd(failure);
  }
}

/** Checks the arguments, calls the handler, and checks its result. Workers, threads and `callHandler` all come here. */
export async function runHandler(call: HandlerCall): Promise<unknown> {
  const { run, services, extras, ctx, joinBatch } = call;
  const { input, output, timeout } = run.command.definition.settings;
  if (extras.hasBeenCalled) {
    if (run.sleep) throw goingToSleep();
    await extras.startOver();
  }
  const { history } = extras;
  let [given, args]: [unknown, unknown] = [undefined, undefined];
  try {
    given = call.given();
    args = validate(input, given, "args");
    if (args instanceof Promise) args = await args;
    if (history?.input) args = asFirstParsed(args, history.input);
  } catch (cause) {
    const error = await call.onMisfit(cause);
    // A deploy has changed the schema since the command began, and history is not judged again.
    const first = given && history?.operations.size ? withoutSchema(given, history.input) : undefined;
    if (!first || run.reason) throw error;
    args = first.value;
  }
  const parsed: Parsed | undefined = args === given ? undefined : compare(given, args);
  extras.noteCall(parsed?.difference || parsed?.needsSchema ? parsed : undefined);

  let [returned, failure]: [unknown, { error: unknown } | undefined] = [undefined, undefined];
  const { leave } = extras;
  if (joinBatch) extras.leave = () => {};
  try {
    const handling = joinBatch ? joinBatch({ args, ctx }) : callAlone(call, args);
    if (run.row.charges) reportStart(run, services);
    returned = await handling;
  } catch (error) {
    failure = { error };
  }
  await close(extras, failure).finally(() => {
    extras.leave = leave;
  });
  // A handler that blocks the event loop keeps the timer from firing.
  if (timeout !== undefined && run.elapsed > timeout) throw timedOut(timeout);
  return validate(output, withExecutionFields(output, returned, ctx, run.elapsed), "result");
}
