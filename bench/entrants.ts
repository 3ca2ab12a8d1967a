import type { Bench } from "./bench.ts";
import { runTask } from "./child.ts";
import type { ServerKind } from "./servers.ts";
import type { Setup } from "./system.ts";

export const OURS = "surreal-commands";
/** On the server that SURREAL_BIN names. */
export const ON_SERVER = "surreal-commands, on a server";

/** How many commands a drain takes. */
export function drainSize(bench: Bench): number {
  return bench.quick ? 5_000 : 20_000;
}

/** A system on a server, with some settings. */
export interface Entrant extends Omit<Setup, "port" | "folder" | "queue"> {
  server: ServerKind;
}

export const ENTRANTS = {
  [OURS]: { system: "ours", server: "store" },
  [ON_SERVER]: { system: "ours", server: "surreal", isServer: true },
  'surreal-commands, keep: "none"': { system: "ours", server: "store", command: "discarded" },
  BullMQ: { system: "bullmq", server: "redis" },
  "BullMQ, tuned": { system: "bullmq", server: "redis", tuned: true },
  "BullMQ, everysec": { system: "bullmq", server: "redis-everysec" },
  "Graphile Worker": { system: "graphile", server: "postgres" },
  "Graphile Worker, tuned": { system: "graphile", server: "postgres", tuned: true },
  "pg-boss": { system: "pg-boss", server: "postgres" },
  "pg-boss, tuned": { system: "pg-boss", server: "postgres", tuned: true },
  "DBOS, tuned": { system: "dbos", server: "postgres" },
  "Python surreal-commands": { system: "python", server: "store" },
} satisfies Record<string, Entrant>;

export type EntrantName = keyof typeof ENTRANTS;

/** An empty queue for an entrant. */
export async function setUp(bench: Bench, name: EntrantName, settings: Partial<Setup> = {}): Promise<Setup> {
  const { server, ...entrant }: Entrant = ENTRANTS[name];
  const { port, folder } = await bench.server(server);
  return { ...entrant, port, folder, queue: bench.newQueue(), ...settings };
}

/** Fills a queue and drains it at concurrency 100, and returns the commands a second. */
export async function fillAndDrain(setup: Setup, count: number): Promise<number> {
  await runTask({ ...setup, role: "submitMany", count });
  return (await runTask({ concurrency: 100, ...setup, role: "drain", count })).perSecond;
}
