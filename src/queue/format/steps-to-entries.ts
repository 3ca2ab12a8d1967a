// Formats 1 and 2 kept one record for each step, under its name. This works out the history that those amount to.
import type { RecordId } from "surrealdb";
import type { CommandId } from "../ids.ts";
import { latestAnswers, type Mail } from "../mail/read-mail.ts";
import type { CommandRow } from "../row.ts";
import type { Entry } from "../run-data/entries.ts";
import { encodeThrown, encodeValue } from "../values/codec.ts";
import { digestOf } from "../values/read-back.ts";

/** A record of `command_step` as format 2 had it, less its value. Format 1 had only a name and `wake_at`. */
export interface OldStep
  extends Pick<
    Entry,
    | "position"
    | "started"
    | "ended"
    | "error"
    | "wake_at"
    | "children"
    | "box"
    | "need"
    | "letters"
    | "letter"
    | "refused"
  > {
  id: RecordId<"command_step", [command: CommandId, name: string, ...more: (string | number)[]]>;
  name: string;
  kind?: "sleep" | "call" | "message" | "submit";
  /** The position of the last step that had begun when this call or wait failed. */
  ended_after?: number;
  /** For a call. */
  mail?: Mail;
  /** For a submit, if it is still there. */
  child?: OldChild;
}

export type OldChild = Pick<CommandRow, "id" | "app" | "name" | "args" | "tenant" | "created">;

export type OldRow = Pick<CommandRow, "status" | "started" | "wait_reason" | "retried_at">;

/** An entry that lacks its number, and the old record whose value it is to have. */
export interface Converted {
  fields: Omit<Entry, "id">;
  valueIn?: OldStep["id"];
}

const NEVER_RAN = new Date(0);
/** A message and the arguments were stored as they were sent. */
const UNPARSED = encodeValue({ needsSchema: true }, "parsed");

const digestOfChild = ({ app, name, args = {}, tenant }: OldChild): string =>
  digestOf([app, name, args, tenant]);

/** Whether its next run goes on with the attempt of its last. */
export const isInMidAttempt = ({ status = "new", started, wait_reason, retried_at }: OldRow): boolean =>
  status === "new" &&
  Boolean(started) &&
  wait_reason !== "backoff" &&
  !(Number(retried_at) > Number(started));

function kindOf({ kind, wake_at }: OldStep): NonNullable<Entry["kind"]> {
  return kind ?? (wake_at ? "sleep" : "step");
}

/** When the handler was told of it, if it has been. `last` is the last time at which the handler is known to have run. */
function endOf(step: OldStep, last: number): Date | undefined {
  const kind = kindOf(step);
  if (kind === "step" || kind === "submit") return step.ended ?? step.started ?? NEVER_RAN;
  if (kind === "sleep") return Number(step.wake_at) <= last ? step.wake_at : undefined;
  if (step.ended || !step.mail || step.mail.count < (step.need ?? 0)) return step.ended;
  const at = Math.floor((step.mail.letters.at(-1)?.at ?? 0) / 1000);
  const isSuccess = [...latestAnswers(step.mail.letters).values()].every(
    ({ status }) => status === "completed",
  );
  return isSuccess && at <= last ? new Date(at) : undefined;
}

/** The first step that the handler began after it had caught this failure. */
function successorOf(failed: OldStep, steps: readonly OldStep[], row: OldRow): OldStep | undefined {
  const after = failed.ended_after ?? failed.position ?? 0;
  // A failed step ran again at each wake, so its own times say nothing in a command that has slept since.
  const isCaught = ({ started }: OldStep): boolean =>
    failed.kind !== undefined || Number(started) >= Number(failed.ended) || isInMidAttempt(row);
  return steps.find((step) => (step.position ?? 0) > after && step.kind !== "submit" && isCaught(step));
}

function identityOf({ id, kind, name, child }: OldStep): Partial<Entry> {
  const [, , detail, repeats] = id.id;
  if (kind === "message") return { key: JSON.stringify([name, detail]), unplaced: true };
  if (kind !== "submit") return {};
  return {
    key: JSON.stringify([child ? digestOfChild(child) : detail, name, repeats, "submit"]),
    within: [name],
  };
}

/** The last run submitted again all that the handler submits outside its steps, so its children are the whole list. */
function submitsOf(children: readonly OldChild[]): Converted[] {
  const counts = new Map<string, number>();
  return children.map((child) => {
    const [digest, at] = [digestOfChild(child), child.created ?? NEVER_RAN];
    const key = JSON.stringify([digest, "", counts.get(digest) ?? 0, "submit"]);
    counts.set(digest, (counts.get(digest) ?? 0) + 1);
    const name = `${child.app}.${child.name}`;
    return {
      fields: {
        run: at,
        name,
        kind: "submit",
        key,
        position: 0,
        started: at,
        ended: at,
        children: [child.id],
      },
    };
  });
}

/** A command's entries, in order. The same records always give the same. */
export function entriesOf(
  row: OldRow,
  unsorted: readonly OldStep[],
  children: readonly OldChild[],
): Converted[] {
  const steps = unsorted.toSorted((a, b) => (a.position ?? 0) - (b.position ?? 0));
  const last = steps.reduce(
    (latest, { started, ended }) => Math.max(latest, Number(ended ?? started ?? 0)),
    row.status === "completed" ? Number.POSITIVE_INFINITY : Number(row.started ?? 0),
  );
  const timed = steps.map((step) => {
    const ended = endOf(step, last);
    const successor = step.error === undefined ? undefined : successorOf(step, steps, row);
    const times = [ended, successor?.started].map((time) => time?.getTime() ?? Number.MAX_SAFE_INTEGER);
    return { step, ended, successor, order: Math.min(...times) };
  });
  const submits = submitsOf(children);
  const converted = timed
    .sort((a, b) => a.order - b.order)
    .map(({ step, ended, successor }, index): Converted => {
      const {
        id,
        mail,
        child,
        ended_after,
        launches,
        position = 0,
        ...kept
      } = step as OldStep & { launches?: number };
      const [kind, hasFailed] = [kindOf(step), step.error !== undefined];
      const fields: Converted["fields"] = {
        ...kept,
        ...identityOf(step),
        kind,
        position,
        ended,
        run: ended ?? NEVER_RAN,
      };
      if (successor) fields.after = submits.length + index + 1;
      if (kind === "call" && ended) fields.letters ??= mail?.last;
      if (kind === "step" && hasFailed)
        Object.assign(fields, {
          run: NEVER_RAN,
          thrown: encodeThrown(Object.assign(new Error(step.error), { stack: undefined })),
        });
      if (step.letter) fields.parsed = UNPARSED;
      return { fields, valueIn: step.letter || (kind === "step" && !hasFailed) ? id : undefined };
    });
  if (row.status === "completed") return converted;

  // It is not known when among the steps these were made, nor how much the handler had logged, but it was all of it.
  const skips = submits.map(({ fields }) => fields.key as string);
  const all = Number.MAX_SAFE_INTEGER;
  const output = isInMidAttempt(row) ? { stream: Number(row.started), chunks: 0, lines: all } : undefined;
  return [...submits, ...converted, { fields: { run: NEVER_RAN, input: UNPARSED, skips, output } }];
}
