import { statSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { readDotEnvFile } from "./dotenv-file.ts";
import { duration } from "./duration.ts";
import { projectRoot } from "./project-root.ts";

/** The `SURREAL_*` variables that have a value. */
export type Environment = Readonly<Record<string, string | undefined>>;

function readDotEnv(): Environment {
  const path = [process.cwd(), projectRoot()]
    .map((folder) => join(folder, ".env"))
    // A Python virtual environment is often a folder named .env.
    .find((candidate) => statSync(candidate, { throwIfNoEntry: false })?.isFile());
  return path ? readDotEnvFile(path) : {};
}

/** Reads the process's variables over those in `.env`. An empty value counts as unset. */
export function readEnvironment(): Environment {
  const entries = Object.entries({ ...readDotEnv(), ...process.env });
  return Object.fromEntries(entries.filter(([name, value]) => name.startsWith("SURREAL_") && value?.trim()));
}

/** A variable that holds one of a few words, in any letter case. */
export function wordVariable<const T extends readonly [string, ...string[]]>(
  words: T,
): z.ZodType<T[number], string> {
  return z
    .string()
    .trim()
    .toLowerCase()
    .pipe(z.enum(words, `must be one of ${words.join(", ")}`));
}

export const booleanVariable = z.string().trim().pipe(z.stringbool("must be true or false"));

export const numberVariable = z.string().transform(Number).pipe(z.number("must be a number"));

/** A bare number is seconds, as the Python package reads it. */
export const durationVariable = z
  .string()
  .transform((text): string | number => (Number.isNaN(Number(text)) ? text : Number(text) * 1000))
  .pipe(duration);
