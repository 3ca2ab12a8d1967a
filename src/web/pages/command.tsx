import type { VNode } from "preact";
import type { Command, PageProps } from "../api.ts";
import { Attempts, Logs } from "../components/history.tsx";
import { Card, Notice, Page } from "../components/page.tsx";
import { Badge, Json, Time } from "../components/values.tsx";
import { WorkflowGraph } from "../components/workflow-graph.tsx";
import { fullName } from "../format.ts";
import { useAction } from "../use-action.ts";
import { usePoll } from "../use-poll.ts";

function Facts({ command }: { command: Command }): VNode {
  const { id, status, tenant, user, priority, created, started, updated, runAt } = command;
  const facts = Object.entries({
    Status: (
      <span role="status">
        <Badge tone={status} />
      </span>
    ),
    Id: <code>{id}</code>,
    Tenant: tenant,
    "Submitted by": user,
    Priority: priority,
    Submitted: created && <Time at={created} />,
    Due: status === "new" && runAt && <Time at={runAt} />,
    Started: started && <Time at={started} />,
    Updated: updated && <Time at={updated} />,
  });
  return (
    <dl class="card facts">
      {facts.map(([name, value]) =>
        value ? (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ) : null,
      )}
    </dl>
  );
}

export function CommandPage({ api, caller, params: { id = "" } }: PageProps): VNode {
  const detail = usePoll(id, 1000, (signal) => api("GET /v1/commands/{id}/detail", { at: id, signal }));
  const action = useAction(detail.refresh);
  if (!detail.data) return <Page title="Command" source={detail} />;

  const { command, waiting, logs, workflow } = detail.data;
  const { status, args, result, progress, context, errorMessage } = command;
  const isOpen = status === "new" || status === "running";
  const verb = isOpen ? "cancel" : status !== "completed" && "retry";
  async function act(): Promise<string | undefined> {
    if (!isOpen) await api("POST /v1/commands/{id}/retry", { at: id });
    else if (!(await api("POST /v1/commands/{id}/cancel", { at: id })).canceled)
      return "It had already ended.";
    return undefined;
  }
  const values = Object.entries({ Arguments: args, Result: result, Progress: progress, Context: context });

  return (
    <Page
      title={fullName(command)}
      source={detail}
      actions={
        verb &&
        caller.permissions.includes(verb) && (
          <button
            key={verb}
            type="button"
            class={isOpen ? "danger" : "primary"}
            aria-disabled={action.busy}
            onClick={() => action.run(act)}
          >
            {isOpen ? "Cancel" : "Retry"}
          </button>
        )
      }
    >
      <Notice {...action} />
      <Facts command={command} />
      {waiting && (
        <p class="notice" data-tone="new">
          {waiting.message}
        </p>
      )}
      {!isOpen && errorMessage && (
        <p class="notice" data-tone={status}>
          {errorMessage}
        </p>
      )}
      <div class="columns">
        {values.map(
          ([title, value]) =>
            value !== undefined && (
              <Card key={title} title={title}>
                <Json value={value} />
              </Card>
            ),
        )}
      </div>
      {workflow.nodes.length > 1 && <WorkflowGraph workflow={workflow} current={command.id} />}
      <Attempts command={command} />
      <Logs logs={logs} />
    </Page>
  );
}
