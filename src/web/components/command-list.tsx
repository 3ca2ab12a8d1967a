import type { VNode } from "preact";
import type { Command, PageProps } from "../api.ts";
import { fullName, plural } from "../format.ts";
import { href } from "../route.ts";
import type { Found } from "../search.ts";
import { usePoll } from "../use-poll.ts";
import { withValues } from "./field.tsx";
import type { Column } from "./table.tsx";

// What the command list and the dead letters share.

const STATUSES: Command["status"][] = ["new", "running", "completed", "failed", "canceled"];

export const nameColumn: Column<Command> = {
  title: "Command",
  kind: "title",
  cell: (command) => <a href={href("command", { id: command.id })}>{fullName(command)}</a>,
};

export const tenantColumn: Column<{ tenant?: string }> = { title: "Tenant", cell: ({ tenant }) => tenant };

export function Filters({ page, api, caller, params }: PageProps & { page: string }): VNode {
  const catalogue = usePoll("catalogue", 30_000, (signal) => api("GET /v1/catalogue", { signal }));
  const optionOf = ({ app, name }: { app?: string; name?: string }): string =>
    app && name ? JSON.stringify([app, name]) : "";
  const targets = new Map(catalogue.data?.commands.map((command) => [optionOf(command), fullName(command)]));
  // A command that no worker has published can still be filtered by, from the overview.
  if (optionOf(params)) targets.set(optionOf(params), `${params.app}.${params.name}`);

  const apply = withValues(({ target, q = "", ...rest }) => {
    const [app, name] = target ? JSON.parse(target) : [];
    const text = q.trim();
    location.hash = /^command:\S+$/.test(text)
      ? href("command", { id: text })
      : href(page, { ...rest, app, name, q: text });
  });
  const applyNow = (event: Event): void => (event.currentTarget as HTMLSelectElement).form?.requestSubmit();
  return (
    <search>
      <form class="row" onSubmit={apply}>
        <input
          class="grow"
          type="search"
          name="q"
          aria-label="Search"
          placeholder="Id, argument, result or error"
          ref={showing(params.q)}
        />
        {page === "commands" && (
          <select name="status" aria-label="Status" value={params.status ?? ""} onChange={applyNow}>
            <option value="">Any status</option>
            {STATUSES.map((status) => (
              <option key={status}>{status}</option>
            ))}
          </select>
        )}
        <select name="target" aria-label="Command" value={optionOf(params)} onChange={applyNow}>
          <option value="">Any command</option>
          {[...targets].map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
        {caller.operator && (
          <input
            name="tenant"
            aria-label="Tenant"
            placeholder="Any tenant"
            size={10}
            ref={showing(params.tenant)}
          />
        )}
        <button type="submit">Search</button>
      </form>
    </search>
  );
}

/** Sets an input when the URL's value changes, and otherwise leaves what is being typed alone. */
function showing(value = ""): (input: HTMLInputElement | null) => void {
  return (input) => {
    if (input && input.defaultValue !== value) input.value = input.defaultValue = value;
  };
}

export function Pager({
  page,
  params,
  found,
}: Pick<PageProps, "params"> & { page: string; found?: Found }): VNode {
  return (
    <p class="row spread">
      <small>
        {params.q && found && `Found ${found.commands.length} among ${plural(found.looked, "command")}.`}
      </small>
      <span class="row">
        {params.cursor && <a href={href(page, { ...params, cursor: undefined })}>← Newest</a>}
        {found?.cursor && (
          <a href={href(page, { ...params, cursor: found.cursor })}>
            {params.q ? "Search older →" : "Older →"}
          </a>
        )}
      </span>
    </p>
  );
}
