import type { Api, Command } from "./api.ts";
import { fullName } from "./format.ts";

/** The server applies all of this but `q`, since it keeps no index of text. */
export type Filter = Partial<Record<"status" | "app" | "name" | "tenant" | "cursor" | "q", string>>;

export interface Found {
  commands: Command[];
  /** How many were read to find them. */
  looked: number;
  /** Set when there are older ones. */
  cursor: string | undefined;
}

const PAGE = 50;
const SEARCH_PAGE = 200;
const SEARCH_DEPTH = 2000;

function textsOf(value: unknown): string[] {
  if (value === null || value === undefined) return [];
  return typeof value === "object" ? Object.entries(value).flat().flatMap(textsOf) : [String(value)];
}

function matches(command: Command, words: readonly string[]): boolean {
  const { id, args, result, errorMessage, tenant, user } = command;
  const text = [id, fullName(command), args, result, errorMessage, tenant, user]
    .flatMap(textsOf)
    .join("\n")
    .toLowerCase();
  return words.every((word) => text.includes(word));
}

/** A page of commands, newest first. With `q`, it reads on until it has a page of matches or has read enough. */
export async function findCommands(api: Api, filter: Filter, signal?: AbortSignal): Promise<Found> {
  const { status, app, name, tenant, q = "" } = filter;
  const words = q.toLowerCase().match(/\S+/g) ?? [];
  const found: Found = { commands: [], looked: 0, cursor: filter.cursor };
  do {
    const query = {
      status,
      app,
      name,
      tenant,
      cursor: found.cursor,
      limit: words.length > 0 ? SEARCH_PAGE : PAGE,
    };
    const { commands, cursor } = await api("GET /v1/commands", { query, signal });
    found.commands.push(...commands.filter((command) => words.length === 0 || matches(command, words)));
    found.looked += commands.length;
    found.cursor = cursor;
  } while (found.cursor && found.commands.length < PAGE && found.looked < SEARCH_DEPTH);
  return found;
}

/** A search reads many pages, so it is repeated less often. */
export function refreshInterval({ q }: Filter): number {
  return q ? 15_000 : 2000;
}
