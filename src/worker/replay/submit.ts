import type { Target } from "../../client/submit/drafts.ts";
import { submitThroughMiddleware } from "../../client/submit/pipeline.ts";
import { pendingOf, splitCall, submitOne } from "../../client/submit/submit.ts";
import { idText } from "../../queue/ids.ts";
import type { Draft } from "../../queue/lifecycle/draft.ts";
import type { ClaimedRow } from "../../queue/row.ts";
import { digestOf } from "../../queue/values/read-back.ts";
import { toStorable } from "../../queue/values/storable.ts";
import type { SubmitOptions } from "../../registry/options/submit-options.ts";
import { fullName } from "../../registry/registry.ts";
import { persist } from "../context/services.ts";
import { NEVER } from "../run/aborted-error.ts";
import type { Part } from "./appender.ts";
import type { Replay } from "./replay.ts";
import type { Deferred, Task, Unit } from "./unit.ts";

export type Child = [target: Target, args: unknown, options: SubmitOptions | undefined];

type Store = (drafts: Draft[]) => Promise<string[]>;

/** A transaction cannot grow without end, so a step that submits more than this stores some before its end. */
const MOST_DEFERRED_BYTES = 4 * 2 ** 20;

/** What a child takes over from the command that submits it. */
function asChild({ id, tenant, user, context, tags }: ClaimedRow, [target, args = {}, options]: Child) {
  const inherited = { tenant, context: context ?? undefined, ...options };
  return [target, args, inherited, { submitted_by: id, user, tags }] as const;
}

/**
 * Passes children through the middleware, and has `store` record them. No move is made until they have been handed to
 * it, and the middleware goes on once they are stored.
 */
function passMiddleware(replay: Replay, children: readonly Child[], store: Store): Promise<string[]> {
  const pending = children.map((child) => pendingOf(replay.services, ...asChild(replay.run.row, child)));
  let release = (): void => {};
  void replay.hold(
    new Promise<void>((resolve) => {
      release = resolve;
    }),
  );
  return submitThroughMiddleware(pending, (drafts) => {
    release();
    return store(drafts);
  }).finally(release);
}

/** Submits children with a task's entry. If that is never stored, the middleware is told, and the handler is not. */
export function launch(
  replay: Replay,
  task: Task,
  children: readonly Child[],
  store: Store,
): Promise<string[]> {
  let isDropped = false;
  return passMiddleware(replay, children, (drafts) => {
    const { isOver, launches } = replay;
    const stored = launches.track(task, isOver ? NEVER() : store(drafts), () => {
      isDropped = true;
    });
    if (isOver) launches.drop(task);
    return stored;
  }).finally(() => (isDropped ? task.told.then(NEVER) : undefined));
}

export function partsOf(replay: Replay, deferred: readonly Deferred[]): Part[] {
  return deferred.map(({ heading, draft, id, isDebounced }) => ({
    fields: { ...heading, children: [id], ended: new Date(replay.now) },
    // One that found its key in use was a duplicate at that moment, whatever has become of the holder.
    launch: id === draft.id || isDebounced ? { drafts: [draft] } : undefined,
  }));
}

/**
 * Stores the submits of the steps that are executing ahead of those steps, and still only once. A step that also
 * waits may be waiting for what it has submitted, and an inner step may store the id.
 */
export function storeDeferred(replay: Replay): void {
  for (let unit: Unit | undefined = replay.unit; unit; unit = unit.outer) {
    if (unit.deferred.length === 0 || unit.state === "closed" || unit.state === "failed") continue;
    replay.appender.append(partsOf(replay, unit.takeDeferred()));
    replay.needAll();
    replay.advance();
  }
}

async function defer(replay: Replay, { unit, heading }: Task, draft: Draft): Promise<string[]> {
  const mayHaveKey = draft.unique ?? draft.lacks === "all";
  const found = mayHaveKey
    ? await persist(replay.run, () => replay.services.store.foresee(draft))
    : { id: draft.id };
  const id = unit.defer({ heading, draft, ...found });
  if (unit.deferredBytes > MOST_DEFERRED_BYTES || unit.hasOpenStepOrWait) storeDeferred(replay);
  return [idText(id)];
}

/** No entry orders the answer, since there is none yet. It comes in a turn of its own, which is the same on every run. */
async function submitInStep(replay: Replay, task: Task, child: Child): Promise<string> {
  const turn = replay.nextTurn(task);
  try {
    const store = (drafts: Draft[]): Promise<string[]> => defer(replay, task, drafts[0] as Draft);
    const [id] =
      task.operation?.children?.map(idText) ?? (await replay.hold(passMiddleware(replay, [child], store)));
    await Promise.race([turn, task.told]);
    return id as string;
  } finally {
    replay.closing.settle(task);
  }
}

async function submitInHandler(replay: Replay, task: Task, child: Child): Promise<string> {
  const idsOf = (): string[] => (task.operation?.children ?? []).map(idText);
  const store = (drafts: Draft[]): Promise<string[]> =>
    new Promise((resolve, reject) => {
      replay.end(task, [{ fields: {}, launch: { drafts } }], { onStored: () => resolve(idsOf()) });
      task.told.catch(reject);
    });
  try {
    const [id] = task.state === "ending" ? idsOf() : await launch(replay, task, [child], store);
    if (task.state === "ending") await task.told;
    return id as string;
  } finally {
    // It was refused, or a middleware has answered for it.
    if (task.state !== "ending") replay.closing.settle(task);
    replay.advance();
  }
}

/** `ctx.submit`. It is known by what it submits and not by its number, since an attempt that has other work left must lose none. */
export async function submit(replay: Replay, call: unknown[]): Promise<string> {
  const { run, services, unit } = replay;
  const child = splitCall<SubmitOptions>(call);
  const [target, args = {}, options] = child;
  if (replay.isDropped || unit.isAbandoned || unit.failure) return NEVER();
  if (run.reason) throw run.reason;
  // The transaction decides whether it counts; and after the handler's end there is no replay.
  if (options?.transaction || unit.state === "closed") return submitOne(services, ...asChild(run.row, child));

  const what = [target.app, target.name, args, options?.tenant ?? run.row.tenant];
  const digest = digestOf(toStorable(what, "args", Number.POSITIVE_INFINITY).value);
  const key = JSON.stringify([digest, unit.path.at(-1) ?? "", unit.count(digest), "submit"]);
  const task = replay.begin("submit", unit.path.at(-1) ?? fullName(target).slice(0, 500), key);
  if (!task) return NEVER();
  return unit.outer ? submitInStep(replay, task, child) : submitInHandler(replay, task, child);
}
