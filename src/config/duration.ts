import { z } from "zod";
import { MAX_TIMER, UNITS } from "./time-units.ts";

/** A string with a unit (`"250ms"`, `"30s"`, `"1h30m"`, `"7d"`), or a number of milliseconds. */
export type DurationInput = string | number;

const AMOUNT = /(\d+(?:\.\d+)?)\s*(ms|s|m|h|d|w)\s*/y;
const CENTURY = 36_525 * 864e5;

function sumAmounts(text: string): number {
  let total = text === "" ? Number.NaN : 0;
  AMOUNT.lastIndex = 0;
  while (AMOUNT.lastIndex < text.length) {
    const [, amount, unit] = AMOUNT.exec(text) ?? [];
    if (!unit) return Number.NaN;
    total += Number(amount) * (UNITS[unit] as number);
  }
  return total;
}

/** Parses a {@link DurationInput} to milliseconds. */
export const duration: z.ZodType<number, DurationInput> = z
  .custom<DurationInput>()
  .transform((value, context) => {
    const ms = typeof value === "string" ? sumAmounts(value.trim().toLowerCase()) : value;
    if (typeof ms === "number" && ms >= 0 && ms <= CENTURY) return ms;
    context.addIssue({
      code: "custom",
      message: 'must be a duration of at most 100 years, such as "250ms", "30s" or "7d"',
    });
    return z.NEVER;
  });

/** A duration above zero that a timer can hold. */
export const timerDuration: z.ZodType<number, DurationInput> = duration.refine(
  (ms) => ms > 0 && ms <= MAX_TIMER,
  "must be longer than 0 and shorter than 24 days",
);
