import type { VNode } from "preact";
import type { PageProps } from "../api.ts";
import { tenantColumn } from "../components/command-list.tsx";
import { Page } from "../components/page.tsx";
import { Table } from "../components/table.tsx";
import { Time } from "../components/values.tsx";
import { fullName } from "../format.ts";
import { href } from "../route.ts";
import { usePoll } from "../use-poll.ts";

export function SchedulesPage({ api, caller }: PageProps): VNode {
  const list = usePoll("schedules", 2000, (signal) => api("GET /v1/schedules", { signal }));
  return (
    <Page title="Schedules" source={list}>
      <Table
        label="Schedules"
        rows={list.data?.schedules}
        keyOf={({ id }) => id}
        empty="There is no schedule."
        columns={[
          { title: "Schedule", kind: "title", cell: ({ id }) => <b>{id}</b> },
          {
            title: "Command",
            cell: (row) => <a href={href("commands", { app: row.app, name: row.name })}>{fullName(row)}</a>,
          },
          { title: "Cron", cell: ({ cron }) => <code>{cron}</code> },
          { title: "Time zone", cell: ({ timezone }) => timezone },
          caller.operator && tenantColumn,
          { title: "Next", cell: ({ nextAt }) => (nextAt ? <Time at={nextAt} /> : "never") },
          {
            title: "Last run",
            kind: "tight",
            cell: ({ lastCommandId: id }) => id && <a href={href("command", { id })}>Last run</a>,
          },
        ]}
      />
    </Page>
  );
}
