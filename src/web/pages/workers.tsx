import type { VNode } from "preact";
import type { PageProps } from "../api.ts";
import { Page } from "../components/page.tsx";
import { Table } from "../components/table.tsx";
import { Badge, Time } from "../components/values.tsx";
import { formatSpan, fullName } from "../format.ts";
import { usePoll } from "../use-poll.ts";

const TONES = { alive: "completed", silent: "new", dead: "failed" };

export function WorkersPage({ api, caller }: PageProps): VNode {
  const list = usePoll("workers", 2000, (signal) => api("GET /v1/workers", { signal }));
  return (
    <Page title="Workers" source={list}>
      <Table
        label="Workers"
        rows={list.data?.workers}
        keyOf={({ id }) => id}
        empty="No worker is running. Start one with surreal-commands-worker."
        columns={[
          {
            title: "Worker",
            kind: "title",
            cell: ({ id, host, pid }) => <b title={id}>{host ? `${host}, pid ${pid}` : id}</b>,
          },
          { title: "State", kind: "badge", cell: ({ state }) => <Badge tone={TONES[state]}>{state}</Badge> },
          {
            title: caller.operator ? "Running" : "Slots",
            kind: "number",
            cell: ({ running, maxTasks }) => (running === undefined ? maxTasks : `${running} of ${maxTasks}`),
          },
          {
            title: "Heartbeat",
            cell: ({ lastBeat }) => lastBeat !== undefined && `${formatSpan(lastBeat)} ago`,
          },
          { title: "Started", cell: ({ started }) => <Time at={started} /> },
          { title: "Serves", kind: "wrapped", cell: ({ commands }) => commands.map(fullName).join(", ") },
        ]}
      />
    </Page>
  );
}
