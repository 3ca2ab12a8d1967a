import { z } from "zod";
import { duration } from "../../config/duration.ts";
import { formatDuration } from "../../config/time-units.ts";
import { LOG_LEVELS } from "../../queue/run-data/logs.ts";
import { STATUSES, WAIT_REASONS } from "../../registry/command-result.ts";
import { shortText } from "../../registry/options/submit-options.ts";
import { tagSchema } from "../../registry/options/tag-options.ts";
import type { Tag } from "../../registry/tag.ts";
import { commandId, time } from "./schemas.ts";

const MAX_BULK = 1000;
const MAX_WAIT = 60_000;
const MAX_LOOK_BACK = 86_400_000;

// Only the shape is checked here. The queue's own schema judges the values, as it does for any submit.
export const durationValue = z
  .union([z.string(), z.number()], 'must be a duration such as "30s", or milliseconds')
  .describe('A duration such as "30s", or milliseconds.');

const tag = z.string().describe("A string, or a record id as text, such as order:42.");

/** The filters that find commands by what they are about and why they wait or failed. */
export const findingFields = {
  tag: tag.pipe(tagSchema as z.ZodType<Tag, string>).optional(),
  waiting: z.enum(WAIT_REASONS).optional().describe("Only those that are not ready, for this reason."),
  error: z.string().max(1000).optional().describe("Only those whose error is the same but for its details."),
};

const target = { app: shortText, name: shortText, args: z.unknown().optional() };

export const submissionSchema = z.strictObject({
  ...target,
  context: z.record(z.string(), z.unknown()).optional().describe("Reaches the handler as ctx.userContext."),
  tenant: shortText.optional().describe("Only an operator may name another than the token's."),
  tags: z.array(tag).optional(),
  priority: z.int32().optional(),
  delay: durationValue.optional(),
  runAt: time.optional(),
  expiresIn: durationValue.optional(),
  unique: z
    .union(
      [
        shortText,
        z.strictObject({
          key: shortText,
          period: durationValue.optional(),
          debounce: durationValue.optional(),
        }),
      ],
      "must be a key, or an object with key and period or debounce",
    )
    .optional(),
  onSuccess: z.strictObject(target).optional(),
  onFailure: z.strictObject(target).optional(),
});

export type SubmissionBody = z.output<typeof submissionSchema>;

export const bulkSchema = z.strictObject({ commands: z.array(submissionSchema).min(1).max(MAX_BULK) });

export const retrySchema = z.strictObject({ ids: z.array(commandId).min(1).max(MAX_BULK) });

export const retryOneSchema = z
  .strictObject({
    args: z
      .unknown()
      .optional()
      .describe("Replaces its arguments, and discards its steps. Needs update_commands."),
    fromStep: z
      .string()
      .optional()
      .describe("Runs this step and those after it again. Needs update_commands."),
  })
  .optional();

export const rolesSchema = z.strictObject({ roles: z.array(shortText).max(100) });

export const noQuery = z.strictObject({});

export const tenantQuery = z.strictObject({
  tenant: shortText.optional().describe("For operators. Other tokens always get their own tenant."),
});

const filterQuery = tenantQuery.extend({
  status: z.enum(STATUSES).optional(),
  app: shortText.optional(),
  name: shortText.optional(),
});

function durationParameter(max: number, description: string) {
  const bounded = duration.refine((ms) => ms <= max, `must be at most ${formatDuration(max)}`);
  return z
    .string()
    .describe(description)
    .pipe(bounded as z.ZodType<number, string>)
    .optional();
}

export const listQuery = filterQuery.extend({
  ...findingFields,
  limit: z.coerce.number().int().min(1).max(1000).default(50),
  cursor: z.string().optional().describe("From the previous page, which must have had the same filter."),
});

export const waitQuery = z.strictObject({
  wait: durationParameter(
    MAX_WAIT,
    "Wait up to this long, such as 30s, for it to end. It is returned as it then is.",
  ),
});

export const followQuery = z.strictObject({
  updates: z
    .stringbool()
    .optional()
    .describe("Also send status and progress. The default for a watch token."),
});

export const eventsQuery = filterQuery.extend({
  level: z.enum(LOG_LEVELS).optional().describe("This level or worse."),
  since: durationParameter(MAX_LOOK_BACK, "Start this long ago, such as 5m."),
  after: z.string().optional().describe("Start after the event with this id. Last-Event-ID does the same."),
});
