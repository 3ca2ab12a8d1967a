import type { RecordId } from "surrealdb";
import type { Database } from "../../db/database.ts";
import {
  describeDefinition,
  type PublishedCommand,
  readDefinitions,
} from "../../queue/cluster/definitions.ts";
import { splitRoute } from "../../queue/cluster/version-route.ts";
import { type LiveVersion, readLiveVersions, versionOf } from "../../queue/cluster/versions.ts";
import type { Rate } from "../../queue/limits/charge.ts";
import { type Pause, readPauses } from "../../queue/limits/pause.ts";
import { type Cap, limitsOf } from "../../queue/limits/rules.ts";
import { type LimitSizes, readOverrides } from "../../queue/limits/shared-limits.ts";
import { EVERY_TENANT, readTenantPolicies, type TenantPolicy } from "../../queue/limits/tenant-policies.ts";
import { commandKey } from "../../registry/registry.ts";
import type { Lane } from "./board.ts";

/** A limit that all workers share, under a name that is quick to look up. */
export type NamedCap = Cap & { name: string };

export type NamedRate = Rate & { name: string; isKeyed: boolean };

/** What stands between a lane and a start. */
export interface LaneRules {
  paused: boolean;
  permits: NamedCap[];
  rates: NamedRate[];
}

export function capName({ table, id }: RecordId): string {
  return `${table.name}\0${(id as string[]).join("\0")}`;
}

/** Operators' settings (pauses and tenant policies) and definitions' limits, as rules for each lane. */
export class Controls {
  #pauses: Pause[] = [];
  #policies = new Map<string, TenantPolicy>();
  #published = new Map<string, PublishedCommand>();
  #live = new Map<string, LiveVersion[]>();
  #overrides = new Map<string, LimitSizes>();
  #rules = new WeakMap<Lane, LaneRules>();

  async load(db: Database): Promise<void> {
    let published: PublishedCommand[];
    [this.#pauses, this.#policies, published, this.#live, this.#overrides] = await Promise.all([
      readPauses(db),
      readTenantPolicies(db),
      readDefinitions(db),
      readLiveVersions(db),
      readOverrides(db),
    ]);
    this.#published = new Map(published.map((command) => [commandKey(command), command]));
    this.#rules = new WeakMap();
  }

  policyOf(tenant: string): TenantPolicy | undefined {
    return tenant === "" ? undefined : (this.#policies.get(tenant) ?? this.#policies.get(EVERY_TENANT));
  }

  rulesOf(lane: Lane): LaneRules {
    let rules = this.#rules.get(lane);
    if (!rules) {
      rules = this.#workOut(lane);
      this.#rules.set(lane, rules);
    }
    return rules;
  }

  #workOut({ prefix: [app, name, tenant, route], command }: Lane): LaneRules {
    const key = commandKey({ app, name });
    // In a rolling deploy, all workers go by the newest limits.
    const published = this.#published.get(key) ?? describeDefinition(command.definition);
    const { keys, leftTo } = splitRoute(route);
    const isForOthers =
      leftTo !== versionOf(command.definition) &&
      this.#live.get(key)?.some(({ version }) => version === leftTo);
    const cap = this.policyOf(tenant)?.concurrency;
    const { caps, rates } = limitsOf(
      published,
      JSON.parse(keys || "[]"),
      { name: tenant, cap },
      this.#overrides,
    );
    return {
      paused: isForOthers || this.#pauses.some((pause) => pause.app === app && (pause.name ?? name) === name),
      permits: caps.map((each) => ({ ...each, name: capName(each.id) })),
      rates: rates.map((each) => ({ ...each, name: capName(each.id) })),
    };
  }
}
