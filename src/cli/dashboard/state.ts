import type { CommandDetail } from "../../monitor/detail.ts";
import type { Overview } from "../../monitor/overview.ts";
import type { Found } from "./search.ts";

export const TABS = ["queue", "commands", "workers", "schedules"] as const;
export type Tab = (typeof TABS)[number];

/** All that the dashboard draws from. */
export interface DashboardState {
  place: string;
  overview?: Overview;
  /** Why the last read failed. What is on screen is then old. */
  fault?: { lost: boolean; message: string };
  tab: Tab;
  /** The chosen row of each tab. */
  cursors: Record<Tab, number>;
  search: string;
  found?: Found;
  /** The open command, and how far its page is scrolled. */
  opened?: { id: string; detail?: CommandDetail; scroll: number };
  help?: boolean;
  /** The search, while it is being typed. */
  typing?: string;
  question?: { text: string; onYes(): void };
  /** What came of the last key. */
  notice?: string;
}

export function initialState(place: string, search: string): DashboardState {
  return { place, search, tab: "queue", cursors: { queue: 0, commands: 0, workers: 0, schedules: 0 } };
}

export function rowCount({ tab, found, overview }: DashboardState): number {
  return (tab === "queue" ? found?.commands : overview?.[tab])?.length ?? 0;
}
