import type { Trigger } from "../../client/recurring/triggers.ts";
import { formatDuration } from "../../config/time-units.ts";
import { fullName } from "../../registry/registry.ts";
import { age, whole } from "../screen/figures.ts";
import { table } from "../screen/table.ts";

function stateOf({ active, loop, backfill }: Trigger, now: Date): string {
  if (!active) return "lost its event";
  const states = [
    loop && `looped on ${loop.record} (${age(loop.at, now)})`,
    backfill?.finished === false && `backfill at ${whole(backfill.scanned)}/${whole(backfill.total)}`,
  ];
  return states.filter(Boolean).join(", ") || "active";
}

export function triggerTable(triggers: readonly Trigger[], now: Date, width?: number): string[] {
  return table<Trigger>(
    [
      { title: "COMMAND", text: fullName, least: 12 },
      { title: "TABLE", text: (trigger) => trigger.table, least: 8 },
      { title: "EVENTS", text: ({ events }) => events.join(",") },
      { title: "FIELDS", text: ({ fields }) => fields?.join(",") ?? "any", least: 8 },
      { title: "WHERE", text: ({ where }) => where ?? "-", least: 8 },
      {
        title: "DEBOUNCE",
        text: ({ debounce }) => (debounce === undefined ? "-" : formatDuration(debounce)),
      },
      { title: "STATE", text: (trigger) => stateOf(trigger, now), least: 14 },
    ],
    triggers,
    width,
  );
}
