import type { Logger } from "pino";
import { formatDuration } from "../../config/time-units.ts";
import { DiskError } from "../../db/connection/outage.ts";
import { ClosedError, ConnectionError, messageOf } from "../../errors.ts";
import { idText } from "../../queue/ids.ts";
import type { Outcome } from "../../queue/lifecycle/outcome.ts";
import type { RetryPolicy } from "../../registry/options/retry.ts";
import { fullName } from "../../registry/registry.ts";

const LINES_PER_SECOND = 20;
const REPEAT_AFTER = 30_000;

/** Hears how each run ended, before that is stored. */
export type OutcomeListener = (outcome: Outcome) => void;

/** What the worker says about its own work, without flooding the log. */
export class Reporter {
  readonly #log: Logger;
  readonly #onOutcome: OutcomeListener | undefined;
  readonly #lastSaid = new Map<string, number>();
  readonly #debugs: boolean;
  #successes = 0;
  #summary: NodeJS.Timeout | undefined;

  constructor(log: Logger, onOutcome?: OutcomeListener) {
    this.#log = log;
    this.#onOutcome = onOutcome;
    this.#debugs = log.isLevelEnabled("debug");
  }

  outcome(outcome: Outcome, { retryLogLevel }: RetryPolicy): void {
    this.#onOutcome?.(outcome);
    if (outcome.status === "completed") {
      this.#summary ??= setTimeout(() => this.#summarize(), 1000).unref();
      const level = ++this.#successes > LINES_PER_SECOND ? "debug" : "info";
      if (level === "info" || this.#debugs)
        this.#say(level, outcome, `completed in ${formatDuration(outcome.duration)}`);
    } else if (outcome.status === "failed") this.#say("error", outcome, `failed: ${outcome.message}`);
    else if (outcome.status === "canceled") this.#say("info", outcome, `was canceled: ${outcome.message}`);
    else if (!outcome.error)
      this.#say("debug", outcome, outcome.waitReason ? "is asleep" : "was handed back");
    else if (retryLogLevel !== "none") {
      const text = `failed on attempt ${outcome.error.attempt}, and will retry in ${formatDuration(outcome.delay ?? 0)}`;
      this.#say(retryLogLevel === "warning" ? "warn" : retryLogLevel, outcome, `${text}: ${outcome.message}`);
    }
  }

  /** A failure of the worker's own, which it will try again. Each is said once in a while, not each time. */
  readonly problem = (error: unknown): void => {
    if (error instanceof ClosedError) return;
    const [message, now] = [messageOf(error), performance.now()];
    for (const [said, at] of this.#lastSaid) if (now - at > REPEAT_AFTER) this.#lastSaid.delete(said);
    if (this.#lastSaid.has(message)) return;
    this.#lastSaid.set(message, now);
    if (error instanceof DiskError) this.#log.error(message);
    else if (error instanceof ConnectionError) this.#log.warn(`${message} Reconnecting.`);
    else this.#log.error({ err: error }, `${message} Trying again.`);
  };

  #say(level: "debug" | "info" | "warn" | "error", outcome: Outcome, text: string): void {
    const stack = outcome.status === "failed" ? outcome.error?.stack : undefined;
    this.#log[level]({ commandId: idText(outcome.id), stack }, `${fullName(outcome)} ${text}`);
  }

  #summarize(): void {
    if (this.#successes > LINES_PER_SECOND)
      this.#log.info(`${this.#successes} commands completed in the last second`);
    [this.#successes, this.#summary] = [0, undefined];
  }
}
