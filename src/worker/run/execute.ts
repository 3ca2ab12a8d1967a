import { fillReferences } from "../../client/submit/result-reference.ts";
import { formatDuration } from "../../config/time-units.ts";
import { messageOf, TimeoutError } from "../../errors.ts";
import { versionOf } from "../../queue/cluster/versions.ts";
import type { Outcome } from "../../queue/lifecycle/outcome.ts";
import type { CommandRow } from "../../queue/row.ts";
import { withExecutionFields } from "../../registry/command-output.ts";
import type { CommandContext } from "../../registry/context.ts";
import { PermanentError } from "../../registry/errors/permanent-error.ts";
import { isRetryAfter } from "../../registry/errors/retry-after.ts";
import { aroundRun, listMiddleware } from "../../registry/middleware.ts";
import type { BatchSettings } from "../../registry/options/batch.ts";
import { validate } from "../../registry/validation/validate.ts";
import { together } from "../../together.ts";
import { openTelemetry } from "../../tracing.ts";
import { Context, Extras } from "../context/context.ts";
import { pauseLimit, reportCost, reportStart } from "../context/limits.ts";
import { persist, type Services, writeFor } from "../context/services.ts";
import { claimLost } from "./aborted-error.ts";
import { invokeBatch, type Member } from "./batch.ts";
import { invoke } from "./invoke.ts";
import { asleep, expired, failure, handedBack, success } from "./outcome.ts";
import type { Run } from "./run.ts";
import { runSpan } from "./span.ts";
import { inScope } from "./stray-errors.ts";

export function timedOut(timeout: number): TimeoutError {
  return new TimeoutError(`It ran past its timeout of ${formatDuration(timeout)}.`);
}

function crashError({ row, command }: Run): PermanentError {
  return new PermanentError(
    command.definition.settings.onCrash === "fail"
      ? 'Its worker died while it ran, and onCrash is "fail".'
      : `Its worker died ${row.crashes} times while it ran, the last time with nothing else running.`,
  );
}

const NO_PARENTS: readonly CommandRow[] = [];

/** Calls a handler with checked arguments. */
type Invoker = (member: Member) => Promise<unknown>;

/** Leaves a command whose arguments do not fit to another version of its definition, or else fails it. */
async function refuseArgs(run: Run, services: Services, cause: unknown): Promise<never> {
  const { id, claim, claimedRev } = run.row;
  const misfit = { id, claim, claimedRev, version: versionOf(run.command.definition) };
  if (await persist(run, () => services.misfits.add(misfit))) run.abort(claimLost());
  // The same arguments would fail the same way on every attempt.
  throw new PermanentError(`Invalid input: ${messageOf(cause)}.`);
}

/** Calls a handler by itself. A run that goes to sleep leaves it waiting. */
function callAlone(run: Run, extras: Extras, args: unknown, ctx: CommandContext): Promise<unknown> {
  const { handler } = run.command.definition.settings;
  return inScope([run], ctx, (resolve, reject) => {
    extras.leave = reject;
    invoke(handler, args, ctx, (chunk) => extras.useRunData().chunk(chunk)).then(resolve, reject);
  });
}

/** One attempt, inside the middleware. */
function attempt(
  run: Run,
  services: Services,
  extras: Extras,
  parents: readonly (CommandRow | undefined)[],
  joinBatch?: Invoker,
): Promise<unknown> {
  const { row } = run;
  const { input, output, timeout } = run.command.definition.settings;
  const ctx = new Context(run, services, extras, parents);
  const handle = async (): Promise<unknown> => {
    let args: unknown;
    try {
      args = validate(input, (row.inputs ? fillReferences(row, parents) : row.args) ?? {}, "args");
      if (args instanceof Promise) args = await args;
    } catch (cause) {
      return refuseArgs(run, services, cause);
    }
    extras.forgetSteps();
    let returned: unknown;
    let hasThrown = true;
    try {
      const handling = joinBatch ? joinBatch({ args, ctx }) : callAlone(run, extras, args, ctx);
      if (row.charges) reportStart(run, services);
      returned = await handling;
      hasThrown = false;
    } finally {
      if (extras.steps) await extras.steps.suspension.end(hasThrown);
    }
    // A handler that blocks the event loop keeps the timer from firing.
    if (timeout !== undefined && run.elapsed > timeout) throw timedOut(timeout);
    return validate(output, withExecutionFields(output, returned, ctx, run.elapsed), "result");
  };
  return aroundRun(openTelemetry() ? [runSpan, ...listMiddleware()] : listMiddleware(), ctx, handle);
}

async function executeOne(run: Run, services: Services, joinBatch?: Invoker): Promise<Outcome | undefined> {
  const {
    row,
    command: { definition },
  } = run;
  const { logWriter, maxPayloadBytes } = services;
  // It was renamed while it waited, and its old ticket led here.
  if (row.app !== definition.app || row.name !== definition.name) return handedBack(row);
  // Another client has put it off, or the clock has gone back.
  if (row.run_at instanceof Date && row.run_at > row.started) return handedBack(row);
  if (row.crashed) return failure(run, crashError(run), maxPayloadBytes);
  if (row.expires_at && row.expires_at <= row.started) return expired(row);
  if (row.problem) return failure(run, new PermanentError(row.problem), maxPayloadBytes);

  const extras = new Extras(run, services);
  try {
    if (run.failOnCrash && !(await writeFor(run, services, { fields: { fail_on_crash: true } })))
      return undefined;
    const parents = row.parents ? await persist(run, () => services.parents.of(row)) : NO_PARENTS;
    const result = await attempt(run, services, extras, parents, joinBatch);
    // Lines that are not sent yet go with the outcome, unless the handler's own writes do.
    if (extras.log) await logWriter?.written(row, extras.effects !== undefined);
    if (extras.runData) await extras.runData.end();
    if (run.reason) return undefined;
    if (run.sleep) return asleep(run, run.sleep);
    const outcome = success(run, result, maxPayloadBytes);
    return extras.effects ? await extras.effects.commit(outcome) : outcome;
  } catch (error) {
    if (extras.log) await logWriter?.written(row);
    await extras.runData?.end().catch(() => {});
    if (isRetryAfter(error))
      await pauseLimit(run, services, error).catch((fault) => services.log.warn(messageOf(fault)));
    if (run.reason) return undefined;
    if (run.sleep) return asleep(run, run.sleep);
    return extras.effects?.rerunAfter(error) ?? failure(run, error, maxPayloadBytes);
  } finally {
    if (run.stray) run.abort(run.stray);
    if (extras.effects) await extras.effects.rollBack();
  }
}

/** Runs the commands of one call of a handler. Never rejects; no outcome means that there is nothing to write. */
export function execute(runs: readonly Run[], services: Services): Promise<(Outcome | undefined)[]> {
  const first = runs[0] as Run;
  const { batch } = first.command.definition.settings;
  return batch ? executeBatch(runs, services, batch) : executeOne(first, services).then(asList);
}

const asList = <Item>(item: Item): Item[] => [item];

async function executeBatch(
  runs: readonly Run[],
  services: Services,
  batch: BatchSettings,
): Promise<(Outcome | undefined)[]> {
  const outcomes = await together(
    runs,
    (run, handIn: (member: Member) => Promise<unknown>) =>
      executeOne(run, services, async (member) => {
        const result = await handIn(member);
        if (result instanceof Error) throw result;
        return result;
      }),
    (members) =>
      inScope(runs, members[0]?.ctx as CommandContext, (resolve, reject) =>
        invokeBatch(batch, members, (limit, cost) => reportCost(runs, services, limit, cost)).then(
          resolve,
          reject,
        ),
      ),
  );
  return outcomes.map((outcome) => (outcome.status === "fulfilled" ? outcome.value : undefined));
}
