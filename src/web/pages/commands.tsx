import type { VNode } from "preact";
import type { PageProps } from "../api.ts";
import { Filters, nameColumn, Pager, tenantColumn } from "../components/command-list.tsx";
import { Page } from "../components/page.tsx";
import { Table } from "../components/table.tsx";
import { Badge, Time } from "../components/values.tsx";
import { findCommands, refreshInterval } from "../search.ts";
import { usePoll } from "../use-poll.ts";

export function CommandsPage(props: PageProps): VNode {
  const { api, caller, params } = props;
  const list = usePoll(JSON.stringify(params), refreshInterval(params), (signal) =>
    findCommands(api, params, signal),
  );
  return (
    <Page title="Commands" source={list}>
      <Filters page="commands" {...props} />
      <Table
        label="Commands"
        rows={list.data?.commands}
        keyOf={({ id }) => id}
        empty="No command matches."
        columns={[
          nameColumn,
          { title: "Status", kind: "badge", cell: ({ status }) => <Badge tone={status} /> },
          {
            title: "Arguments",
            kind: "clipped",
            cell: ({ args }) => <code>{JSON.stringify(args ?? {}).slice(0, 200)}</code>,
          },
          caller.operator && tenantColumn,
          { title: "Attempts", kind: "number", cell: ({ attempts }) => attempts },
          { title: "Submitted", cell: ({ created }) => created && <Time at={created} /> },
        ]}
      />
      <Pager page="commands" params={params} found={list.data} />
    </Page>
  );
}
