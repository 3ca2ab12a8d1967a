import { z } from "zod";
import { splitCall } from "../../client/submit/submit.ts";
import { parseOptions } from "../../config/issues.ts";
import { ConfigError } from "../../errors.ts";
import { idText, newKey } from "../../queue/ids.ts";
import type { Draft } from "../../queue/lifecycle/draft.ts";
import { type Answer, mailboxId } from "../../queue/mail/mailboxes.ts";
import { type DatedLetter, latestAnswers, type Mail } from "../../queue/mail/read-mail.ts";
import type { Operation } from "../../queue/run-data/history.ts";
import { toStorable } from "../../queue/values/storable.ts";
import { ChildFailedError, type ChildOutcome } from "../../registry/errors/child.ts";
import { beyondRetry } from "../../registry/errors/permanent-error.ts";
import type { SubmitOptions } from "../../registry/options/submit-options.ts";
import { persist } from "../context/services.ts";
import { NEVER } from "../run/aborted-error.ts";
import type { Replay } from "./replay.ts";
import { type Child, launch, storeDeferred } from "./submit.ts";
import type { Task } from "./unit.ts";

const callAllOptions = z.strictObject({ settled: z.boolean().optional() });

/** An answer for each child, in the order of the call. */
function answersOf(
  { children = [] }: Operation,
  letters: readonly DatedLetter[],
): (Answer & { at: number })[] {
  const answers = latestAnswers(letters);
  return children.map((child) => answers.get(idText(child)) as Answer & { at: number });
}

/** One call, until its children have answered. */
class Call {
  readonly #replay: Replay;
  readonly #task: Task;
  readonly #children: readonly Child[];

  constructor(replay: Replay, task: Task, children: readonly Child[]) {
    this.#replay = replay;
    this.#task = task;
    this.#children = children;
  }

  /** Submits the children, or with `replacing` those in these positions anew. */
  launch(replacing?: number[]): void {
    const [replay, task] = [this.#replay, this.#task];
    const { box = newKey(), need, children } = task.operation ?? {};
    let isLaunched = false;
    const store = (drafts: Draft[]): Promise<string[]> =>
      new Promise((resolve) => {
        isLaunched = true;
        const onStored = ({ children = [] }: Operation): void => {
          if (!replacing) replay.watcher.waits.know(box, { count: 0, last: 0, letters: [] });
          this.wait();
          resolve(children.filter((_, position) => replacing?.includes(position) ?? true).map(idText));
        };
        replay.note(task, { box, ...(replacing && { need, children }) }, onStored, { drafts, replacing });
      });
    const refuse = (error: unknown): void => {
      replay.watcher.waits.delete(task);
      replay.closing.settle(task).refuse(error);
      replay.advance();
    };
    launch(replay, task, replacing?.map((at) => this.#children[at] as Child) ?? this.#children, store).then(
      () => {
        const name = JSON.stringify(task.heading.name);
        if (!isLaunched) refuse(new ConfigError(`Cannot call ${name}: a middleware did not call next.`));
      },
      refuse,
    );
  }

  wait(): void {
    const [replay, task] = [this.#replay, this.#task];
    const { box = "", need = 0 } = task.operation as Operation;
    replay.wait({
      task,
      mail: {
        box,
        request: () => ({ id: mailboxId(replay.run.row.id, box), need }),
        awaited: () => ({ box, count: need }),
        arrival: ({ count, letters }) =>
          count >= need ? [letters.at(-1)?.at ?? 0, letters.at(-1)?.turn ?? 0] : undefined,
        onMail: (mail) => this.#collect(mail),
      },
    });
  }

  async #collect({ last, letters }: Mail): Promise<void> {
    const [replay, task] = [this.#replay, this.#task];
    const failures = answersOf(task.operation as Operation, letters).filter(
      ({ status }) => status !== "completed",
    );
    const retried = failures.filter(({ at }) => at < Number(replay.run.row.retried_at) * 1000);
    if (retried.length > 0) await this.#reopen(retried);
    // A failed child can be retried later, so the entry says how far the mailbox was read.
    else
      replay.endWait(
        task,
        { letters: last, error: failures[0] && (failures[0].message ?? "") },
        { answers: letters },
      );
  }

  /** Runs the children that did not succeed again. One that has been removed is submitted anew. */
  async #reopen(failures: readonly Answer[]): Promise<void> {
    const [{ run, services, watcher }, task] = [this.#replay, this.#task];
    const exist = await persist(run, () => services.store.retry(failures.map(({ child }) => child)));
    const gone = new Set(
      failures.flatMap(({ child, isDetached }, at) => (isDetached || !exist[at] ? idText(child) : [])),
    );
    const positions = (task.operation?.children ?? []).flatMap((id, at) => (gone.has(idText(id)) ? at : []));
    if (positions.length === 0) return;
    if (positions.some((at) => !this.#children[at]))
      throw beyondRetry(
        new ConfigError(
          `Cannot retry the call ${JSON.stringify(task.heading.name)}: it now has fewer children. Retry from it.`,
        ),
      );
    watcher.waits.delete(task);
    task.state = "working";
    this.launch(positions);
  }
}

async function awaitChildren(
  replay: Replay,
  name: string,
  children: readonly Child[],
): Promise<ChildOutcome[]> {
  if (children.some(([, , options]) => options?.transaction))
    throw beyondRetry(new ConfigError(`Cannot call ${JSON.stringify(name)}: a call takes no transaction.`));
  storeDeferred(replay);
  const task = replay.begin("call", name);
  if (!task) return NEVER();
  if (!task.operation && children.length === 0) return replay.closing.settle(task) && [];
  if (!task.operation) new Call(replay, task, children).launch();
  else if (task.state !== "ending") new Call(replay, task, children).wait();

  const operation = await task.told;
  return answersOf(operation, operation.answers ?? []).map(({ child, status, result, message = "" }) =>
    status === "completed"
      ? // A copy, since the next replay gets the same letter.
        {
          commandId: idText(child),
          status,
          result: toStorable(result, "result", Number.POSITIVE_INFINITY).value,
        }
      : { commandId: idText(child), status, errorMessage: message },
  );
}

function resultsOf(name: string, outcomes: readonly ChildOutcome[]): unknown[] {
  return outcomes.map((outcome) => {
    if (outcome.status === "completed") return outcome.result;
    throw beyondRetry(new ChildFailedError(name, outcome));
  });
}

/** `ctx.call`. */
export async function call(replay: Replay, name: string, what: unknown[]): Promise<unknown> {
  return resultsOf(name, await awaitChildren(replay, name, [splitCall<SubmitOptions>(what)]))[0];
}

/** `ctx.callAll`. */
export async function callAll(
  replay: Replay,
  name: string,
  items: unknown,
  options: unknown = {},
): Promise<unknown[]> {
  const { settled } = parseOptions(callAllOptions, options, `Cannot call ${JSON.stringify(name)}`);
  if (!Array.isArray(items))
    throw new ConfigError("ctx.callAll takes an array of { command, args } or { app, name, args }.");
  const children = items.map((item): Child => {
    const { command, app, name, args, ...options } = item ?? {};
    return [command ?? { app, name }, args, options];
  });
  const outcomes = await awaitChildren(replay, name, children);
  return settled ? outcomes : resultsOf(name, outcomes);
}
