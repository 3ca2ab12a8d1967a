import type { Database } from "../../db/database.ts";
import { type CommandId, idText } from "../../queue/ids.ts";
import { mailboxId } from "../../queue/mail/mailboxes.ts";
import { readAnswers, readMailbox } from "../../queue/mail/read-mail.ts";
import { readStates } from "../../queue/read/read.ts";
import { readSteps, type Step } from "../../queue/run-data/steps.ts";
import { readClock } from "../../queue/time.ts";
import { notFound } from "./waiters.ts";

/** One thing that a command has stored on its way. A step that is still at work has stored nothing yet. */
export interface CommandStep {
  /** The name that the handler gave it, or that of the message. */
  name: string;
  /** From `ctx.step`, `ctx.sleep`, `ctx.call` or `ctx.callAll`, `ctx.receive`, and `ctx.submit` within a step. */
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

async function progressOf(
  db: Database,
  id: CommandId,
  { box = "", need = 0 }: Step,
): Promise<Partial<CommandStep>> {
  const mailbox = await readMailbox(db, mailboxId(id, box));
  if (mailbox.count < need) return { status: "waiting", pending: need - mailbox.count };
  const answers = [...(await readAnswers(db, mailbox.id, mailbox.letters)).values()];
  const failure = answers.find(({ status }) => status !== "completed");
  const ended = new Date(answers.reduce((last, { at }) => Math.max(last, at.getTime()), 0));
  return { status: failure ? "failed" : "completed", errorMessage: failure?.message, ended, pending: 0 };
}

async function describe(db: Database, id: CommandId, step: Step, now: number): Promise<CommandStep> {
  const { name, kind = "step", value, error, started, ended, wake_at: until, children = [], refused } = step;
  const isWaiting = kind === "message" ? !ended : kind === "sleep" && Number(until) > now;
  return {
    name,
    kind,
    status: error !== undefined ? "failed" : isWaiting ? "waiting" : "completed",
    value,
    errorMessage: error,
    started,
    ended: kind === "sleep" && !isWaiting ? until : ended,
    until,
    children: children.map(idText),
    refused: refused?.map(({ problem }) => problem),
    ...(kind === "call" && (step.letters ? { pending: 0 } : await progressOf(db, id, step))),
  };
}

/** A command's stored steps, in the order in which they began. */
export async function listSteps(db: Database, id: CommandId): Promise<CommandStep[]> {
  const [[state], steps, now] = await Promise.all([readStates(db, [id]), readSteps(db, id), readClock(db)]);
  if (!state) throw notFound(idText(id));
  return Promise.all(steps.map((step) => describe(db, id, step, now / 1000)));
}
