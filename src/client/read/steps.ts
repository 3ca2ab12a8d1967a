import type { Database } from "../../db/database.ts";
import { type CommandId, idText } from "../../queue/ids.ts";
import { mailboxId } from "../../queue/mail/mailboxes.ts";
import { latestAnswers, type Mail, readMail } from "../../queue/mail/read-mail.ts";
import { readStates } from "../../queue/read/read.ts";
import { type Operation, readHistory } from "../../queue/run-data/history.ts";
import { readClock } from "../../queue/time.ts";
import { decodeValue } from "../../queue/values/codec.ts";
import { notFound } from "./waiters.ts";

/** One thing that a command has stored on its way. A step that is still at work has stored nothing yet. */
export interface CommandStep {
  /** The name that the handler gave it. For a message, its name; for a submit, that of its step or else of its command. */
  name: string;
  /** From `ctx.step`, `ctx.sleep`, `ctx.call` or `ctx.callAll`, `ctx.receive` and `ctx.submit`. */
  kind: "step" | "sleep" | "call" | "message" | "submit";
  /** It is `waiting` while a sleep, a call or a wait for a message is not over. */
  status: "waiting" | "completed" | "failed";
  /** A step's result, or the message that was received. */
  value?: unknown;
  /** Why it failed; for a call, the message of a child that did not succeed. */
  errorMessage?: string;
  /** When it began, if that was stored. */
  started?: Date;
  /** When it was over. Absent while it waits. */
  ended?: Date;
  /** When a sleep ends, or a wait for a message gives up. */
  until?: Date;
  /** The ids of the commands that it submitted. */
  children: string[];
  /** For a call: how many of its children have not ended. */
  pending?: number;
  /** For a wait for a message: what was wrong with those that it refused. */
  refused?: string[];
}

/** What a call's mailbox says of it, which may be ahead of what its handler has been told. */
function progressOf({ need = 0 }: Operation, { count, letters }: Mail): Partial<CommandStep> {
  if (count < need) return { status: "waiting", pending: need - count };
  const answers = [...latestAnswers(letters).values()];
  const failure = answers.find(({ status }) => status !== "completed");
  const ended = new Date(answers.reduce((last, { at }) => Math.max(last, at / 1000), 0));
  return { status: failure ? "failed" : "completed", errorMessage: failure?.message, ended, pending: 0 };
}

function describe(operation: Operation, now: number): CommandStep {
  const { name, kind, value, error, started, wake_at: until, children = [], refused } = operation;
  const isOver = kind === "sleep" && until && (operation.ended || until.getTime() <= now);
  const ended = isOver ? until : operation.ended;
  return {
    name,
    kind,
    status: error !== undefined ? "failed" : ended ? "completed" : "waiting",
    value: value === undefined ? undefined : decodeValue(value),
    errorMessage: error,
    started,
    ended,
    until,
    children: children.map(idText),
    refused: refused?.map(({ problem }) => problem),
    ...(kind === "call" && { pending: 0 }),
  };
}

/** A command's stored steps, in the order in which they began. */
export async function listSteps(db: Database, id: CommandId): Promise<CommandStep[]> {
  const [[state], history, now] = await Promise.all([
    readStates(db, [id]),
    readHistory(db, id, true),
    readClock(db),
  ]);
  if (!state) throw notFound(idText(id));
  const operations = history.list().filter(({ kind, ended }) => ended || !["step", "submit"].includes(kind));
  const calls = operations.filter(({ kind, ended }) => kind === "call" && !ended);
  const { mail } = await readMail(
    db,
    calls.map(({ box = "", need = 0 }) => ({ id: mailboxId(id, box), need })),
  );
  const progress = new Map(calls.map((call, index) => [call, progressOf(call, mail[index] as Mail)]));
  return operations.map((operation) => ({ ...describe(operation, now / 1000), ...progress.get(operation) }));
}
