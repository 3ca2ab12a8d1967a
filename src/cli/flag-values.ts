import { InvalidArgumentError } from "commander";
import { duration } from "../config/duration.ts";

/** A parser for a flag that takes a whole number within bounds. */
export function wholeNumber(min: number, max: number = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^-?\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    const bounds = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`Use a whole number ${bounds}.`);
  };
}

/** Parses a flag that takes a duration, to milliseconds. */
export function durationFlag(text: string): number {
  const parsed = duration.safeParse(text);
  if (parsed.success) return parsed.data;
  throw new InvalidArgumentError("Use a duration with its unit, such as 250ms, 30s or 7d.");
}

/** Parses a flag that takes names with commas between them, and may be given more than once. */
export function commaList(text: string, earlier: string[] | true = []): string[] {
  const names = text.split(",").flatMap((name) => name.trim() || []);
  if (names.length === 0) throw new InvalidArgumentError("Give at least one name.");
  return [...(earlier === true ? [] : earlier), ...names];
}
