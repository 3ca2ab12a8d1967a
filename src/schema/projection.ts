import { escapeIdent } from "surrealdb";

function splitPath(path: string): string[] {
  const steps = [""];
  for (const [piece, escaped] of path.matchAll(/\\(.)|./gs)) {
    if (piece === ".") steps.push("");
    else steps[steps.length - 1] += escaped ?? piece;
  }
  return steps;
}

function project(paths: readonly string[][]): string {
  const below = new Map<string, string[][]>();
  for (const [first = "", ...rest] of paths) below.set(first, [...(below.get(first) ?? []), rest]);
  return [...below]
    .map(
      ([name, rests]) =>
        escapeIdent(name) + (rests.some((rest) => rest.length === 0) ? "" : `.{${project(rests)}}`),
    )
    .join(", ");
}

/**
 * Field paths as a SELECT list: `a.b` and `a.c` give `a.{b, c}`. Unlike plain paths, this keeps an array
 * of objects an array, and an absent parent absent.
 */
export function projection(paths: readonly string[]): string {
  return project(paths.map(splitPath));
}
