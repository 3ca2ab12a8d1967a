import { type DurationInput, duration } from "../../config/duration.ts";
import { formatDuration } from "../../config/time-units.ts";
import { ConfigError, SurrealCommandsError } from "../../errors.ts";
import type { SharedLimit } from "../options/shared-limit.ts";

/** What else a {@link RetryAfterError} does. */
export interface RetryAfterOptions extends ErrorOptions {
  /** No worker starts a command under this limit until the time has passed. If the limit has a key, under that key. */
  pause?: SharedLimit;
}

const WITHOUT_HEADER = 5000;
const HTTP_DATE = /^[A-Z][a-z]+,? .*\d\d:\d\d:\d\d/;

function millisecondsOf(after: DurationInput | Date | null | undefined): number | undefined {
  if (after === null || after === undefined) return WITHOUT_HEADER;
  const text = typeof after === "string" ? after.trim() : "";
  if (/^\d+(\.\d+)?$/.test(text)) return duration.safeParse(Number(text) * 1000).data;
  // The oldest of HTTP's date forms names no zone, and means GMT.
  const date = HTTP_DATE.test(text) ? new Date(/\d{4}$/.test(text) ? `${text} GMT` : text) : after;
  return duration.safeParse(date instanceof Date ? Math.max(0, date.getTime() - Date.now()) : date).data;
}

/**
 * Throw it from a handler to run again after a time, without spending an attempt. Nothing limits how often; give the
 * command an `expiresIn` for that.
 *
 * @example
 * if (response.status === 429) throw new RetryAfterError(response.headers.get("retry-after"), { pause: openai });
 */
export class RetryAfterError extends SurrealCommandsError {
  readonly code = "RETRY_AFTER";
  /** How long until the command runs again, in milliseconds. */
  readonly delay: number;
  /** The shared limit under which nothing starts until then, if any. */
  readonly pause: SharedLimit | undefined;

  /** `after` is a duration, a date, or a `Retry-After` header: seconds or a date. With no header it is 5 seconds. */
  constructor(after: DurationInput | Date | null | undefined, options: RetryAfterOptions = {}) {
    const delay = millisecondsOf(after);
    if (delay === undefined)
      throw new ConfigError(
        `Cannot retry after ${JSON.stringify(String(after).slice(0, 80))}: it is not a duration, a date or a Retry-After value.`,
      );
    if (options.pause !== undefined && typeof Object(options.pause).name !== "string")
      throw new ConfigError("Cannot retry later: pause must be what sharedLimit() returns.");
    super(`It was told to try again in ${formatDuration(delay)}.`, options);
    this.delay = delay;
    this.pause = options.pause;
  }
}

/** Goes by the code, since a handler may have loaded a second copy of this package. */
export function isRetryAfter(error: unknown): error is RetryAfterError {
  return Object(error).code === "RETRY_AFTER" && typeof Object(error).delay === "number";
}
