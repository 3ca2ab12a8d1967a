import { fillReferences } from "../../client/submit/result-reference.ts";
import { messageOf } from "../../errors.ts";
import { versionOf } from "../../queue/cluster/versions.ts";
import type { Outcome } from "../../queue/lifecycle/outcome.ts";
import type { CommandRow } from "../../queue/row.ts";
import type { CommandContext } from "../../registry/context.ts";
import { PermanentError } from "../../registry/errors/permanent-error.ts";
import { isRetryAfter } from "../../registry/errors/retry-after.ts";
import { aroundRun, listMiddleware } from "../../registry/middleware.ts";
import type { BatchSettings } from "../../registry/options/batch.ts";
import { together } from "../../together.ts";
import { openTelemetry } from "../../tracing.ts";
import { Context } from "../context/context.ts";
import { Extras } from "../context/extras.ts";
import { pauseLimit, reportCost } from "../context/limits.ts";
import { markRow, persist, type Services } from "../context/services.ts";
import { claimLost, goingToSleep } from "./aborted-error.ts";
import { invokeBatch, type Member } from "./batch.ts";
import { asleep, expired, failure, handedBack, success } from "./outcome.ts";
import { watchForCycle } from "./own-cycle.ts";
import type { Run } from "./run.ts";
import { type Invoker, runHandler } from "./run-handler.ts";
import { runSpan } from "./span.ts";
import { inScope } from "./stray-errors.ts";

function crashError({ row, command }: Run): PermanentError {
  return new PermanentError(
    command.definition.settings.onCrash === "fail"
      ? 'Its worker died while it ran, and onCrash is "fail".'
      : `Its worker died ${row.crashes} times while it ran, the last time with nothing else running.`,
  );
}

const NO_PARENTS: readonly CommandRow[] = [];

/** Leaves a command whose arguments do not fit to another version of its definition, if there is one. */
async function passOn(run: Run, services: Services, cause: unknown): Promise<Error> {
  const { id, claim, claimedRev } = run.row;
  const misfit = { id, claim, claimedRev, version: versionOf(run.command.definition) };
  if (await persist(run, () => services.misfits.add(misfit))) run.abort(claimLost());
  // The same arguments would fail the same way on every attempt.
  return new PermanentError(`Invalid input: ${messageOf(cause)}.`);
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
  const ctx = new Context(run, services, extras, parents);
  const given = (): unknown => (row.inputs ? fillReferences(row, parents) : row.args) ?? {};
  const onMisfit = (cause: unknown): Promise<Error> => passOn(run, services, cause);
  const handle = (): Promise<unknown> =>
    runHandler({ run, services, extras, ctx, given, onMisfit, joinBatch });
  const chain = openTelemetry() ? [runSpan, ...listMiddleware()] : listMiddleware();
  if (chain.length === 0) return handle();
  return new Promise((resolve, reject) => {
    extras.leave = reject;
    aroundRun(chain, ctx, handle).then(resolve, reject);
  });
}

async function executeOne(run: Run, services: Services, joinBatch?: Invoker): Promise<Outcome | undefined> {
  const {
    row,
    command: { definition },
  } = run;
  const { store, logWriter, maxPayloadBytes } = services;
  // It was renamed while it waited, and its old ticket led here.
  if (row.app !== definition.app || row.name !== definition.name) return handedBack(row);
  // Another client has put it off, or the clock has gone back.
  if (row.run_at instanceof Date && row.run_at > row.started) return handedBack(row);
  if (row.crashed) return failure(run, crashError(run), maxPayloadBytes);
  if (row.expires_at && row.expires_at <= row.started) return expired(row);
  if (row.problem) return failure(run, new PermanentError(row.problem), maxPayloadBytes);

  const extras = new Extras(run, services);
  run.watchForCycle = (id, over) => watchForCycle(run, services, id, over);
  try {
    if (run.failOnCrash && !(await markRow(run, services, { fail_on_crash: true }))) return undefined;
    const parents = row.parents ? await persist(run, () => services.parents.of(row)) : NO_PARENTS;
    if (row.hadRunData) extras.history = await persist(run, () => store.load(row));
    const result = await attempt(run, services, extras, parents, joinBatch);
    extras.stop();
    if (run.sleep) throw goingToSleep();
    // Lines that are not sent yet go with the outcome, unless the handler's own writes do.
    if (extras.log) await logWriter?.written(row, extras.effects !== undefined);
    if (extras.recorder) {
      await extras.output?.complete();
      // Chunks and steps must all be readable before the outcome is.
      await extras.recorder.flushed();
    }
    if (run.reason) return undefined;
    const outcome = success(run, result, maxPayloadBytes);
    return extras.effects ? await extras.effects.commit(outcome) : outcome;
  } catch (error) {
    extras.stop();
    if (extras.log) await logWriter?.written(row);
    if (!run.reason) extras.keepInput();
    const unstored = await extras.recorder?.flushed().then(
      () => undefined,
      (fault) => ({ fault }),
    );
    if (isRetryAfter(error))
      await pauseLimit(run, services, error).catch((fault) => services.log.warn(messageOf(fault)));
    if (run.reason) return undefined;
    if (extras.history && !unstored) store.keep(row, extras.history);
    if (run.sleep) return unstored ? failure(run, unstored.fault, maxPayloadBytes) : asleep(run, run.sleep);
    const delay = extras.effects?.rerunDelay(error);
    return delay === undefined ? failure(run, error, maxPayloadBytes) : asleep(run, { delay, isPause: true });
  } finally {
    if (run.stray) run.abort(run.stray);
    if (extras.effects) await extras.effects.rollBack();
    if (extras.replay?.closing.hasAbandoned) run.takeBackLoans();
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
