import type { Logger } from "pino";
import { z } from "zod";
import type { AccessOptions } from "../access/tables.ts";
import { type QueueOptions, queueOptions } from "../client/options.ts";
import { type DurationInput, timerDuration } from "../config/duration.ts";

/** Options of `createApi`. Those of the queue fall back to the environment and `.env`. */
export interface ApiOptions extends QueueOptions {
  /** Where tenants, users and tokens are stored. */
  access?: AccessOptions;
  /** The largest request body. Default 1 MiB. */
  maxBodyBytes?: number;
  /** The most requests of one member of one tenant to this process. Default 5,000 a second. */
  rateLimit?: { limit: number; period: DurationInput };
  /** The most streams and waits that one member of one tenant may hold open. Default 100. */
  maxStreams?: number;
  /** Hears of the server's own faults. Default: JSON lines on standard error. */
  logger?: Logger;
}

export const DEFAULT_PORT = 8080;
export const DEFAULT_HOST = "127.0.0.1";
export const DEFAULT_MAX_BODY = 2 ** 20;
export const DEFAULT_RATE_LIMIT = 5000;

export const apiOptionsSchema = z.strictObject({
  ...queueOptions,
  access: z.custom<AccessOptions>().default({}),
  maxBodyBytes: z.int().min(1).default(DEFAULT_MAX_BODY),
  rateLimit: z
    .strictObject({ limit: z.int().min(1), period: timerDuration })
    .default({ limit: DEFAULT_RATE_LIMIT, period: 1000 }),
  maxStreams: z.int().min(1).default(100),
  logger: z
    .custom<Logger>((value) => typeof Object(value).error === "function", "must be a pino logger")
    .optional(),
});

export type ApiSettings = z.output<typeof apiOptionsSchema>;
