import type { Database } from "../../db/database.ts";
import type { PublishedCommand } from "../cluster/definitions.ts";
import { splitRoute } from "../cluster/version-route.ts";
import type { CommandRow } from "../row.ts";
import { type Line, TICKETS } from "../waiting/tickets.ts";
import { TIMERS } from "../waiting/timers.ts";
import { peekAtWindows, type RateWindow } from "./rates.ts";
import { type LimitKeys, limitsOf } from "./rules.ts";
import { readOverrides } from "./shared-limits.ts";
import { EVERY_TENANT, readTenantPolicies } from "./tenant-policies.ts";

/** A limit with no room left. */
export interface FullLimit {
  kind: "concurrency" | "rate" | "tenant";
  limit: number;
  /** For a rate, in milliseconds. */
  period?: number;
  /** The name of a shared limit. */
  shared?: string;
  /** Set if a handler has paused it. */
  pausedUntil?: Date;
}

/** A row's limit keys. Only the key of its ticket holds them, once a worker has routed it. */
async function readKeys(db: Database, { id, app, name, tenant = "" }: CommandRow): Promise<LimitKeys> {
  const [ready, parked] = await db.query<[string[], Line[][]]>(
    `SELECT VALUE record::id(id)[3] FROM ${TICKETS}:[$app, $name, $tenant, NONE]..[$app, $name, $tenant, {}] WHERE $row IN ids;
     SELECT VALUE tickets[WHERE $row IN ids].line FROM ${TIMERS} WHERE parked = [$app, $name]`,
    { app, name, tenant, row: id },
  );
  const routes = [...ready, ...parked.flat().map(([, , , route]) => route)];
  return JSON.parse(routes.map((route) => splitRoute(route).keys).find(Boolean) ?? "[]");
}

/** The first limit that keeps a waiting row from starting now. */
export async function findFullLimit(
  db: Database,
  row: CommandRow,
  definition: PublishedCommand | undefined,
): Promise<FullLimit | undefined> {
  const { app, name, tenant = "" } = row;
  const command = definition ?? { app, name, input_schema: "{}" };
  const policies = tenant ? await readTenantPolicies(db) : undefined;
  const cap = (policies?.get(tenant) ?? policies?.get(EVERY_TENANT))?.concurrency;
  const isKeyed = [command.concurrency, command.rate_limit, ...(command.limits ?? [])].some(
    (limit) => limit?.keyed,
  );
  const keys: LimitKeys = isKeyed ? await readKeys(db, row) : [];
  const overrides = command.limits ? await readOverrides(db) : new Map();
  const { caps, rates } = limitsOf(command, keys, { name: tenant, cap }, overrides);
  if (caps.length + rates.length === 0) return undefined;

  const [[held], { windows }] = await Promise.all([
    db.query<[number[]]>(
      "RETURN $ids.map(|$id| math::sum(($id.holders ?? [])[WHERE worker.beat_at].count))",
      {
        ids: caps.map(({ id }) => id),
      },
    ),
    peekAtWindows(
      db,
      rates.map(({ id }) => id),
    ),
  ]);
  const full = caps.filter(({ limit }, index) => (held[index] ?? 0) >= limit);
  const own = full.find(({ isTenants }) => !isTenants);
  if (own) return { kind: "concurrency", limit: own.limit, shared: own.shared };
  for (const [index, { limit, period, shared }] of rates.entries()) {
    const window = windows[index] as RateWindow;
    const pausedUntil = window.pausedUntil > 0 ? new Date(window.pausedUntil / 1000) : undefined;
    if (window.waitFor(window.reserved?.cost ?? Math.min(1, limit), limit) > 0)
      return { kind: "rate", limit, period, shared, pausedUntil };
  }
  return full[0] && { kind: "tenant", limit: full[0].limit };
}
