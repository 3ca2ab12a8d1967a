import type { ComponentChildren, VNode } from "preact";

export interface Column<Row> {
  title: string;
  kind?: "title" | "badge" | "tight" | "number" | "clipped" | "wrapped";
  cell(row: Row): ComponentChildren;
}

/** On a phone each cell has its title before it, except these, which speak for themselves. */
const UNLABELLED = new Set<string | undefined>(["title", "badge", "tight", "clipped"]);

interface TableProps<Row> {
  label: string;
  rows: readonly Row[] | undefined;
  columns: readonly (Column<NoInfer<Row>> | false)[];
  keyOf(row: Row): string;
  /** What to say when there are no rows. */
  empty: string;
}

export function Table<Row>({ label, rows, columns, keyOf, empty }: TableProps<Row>): VNode | null {
  if (!rows) return null;
  if (rows.length === 0) return <p class="card empty">{empty}</p>;
  const shown = columns.filter((column) => column !== false);
  return (
    <div class="card table">
      <table aria-label={label}>
        <thead>
          <tr>
            {shown.map(({ title, kind }) => (
              <th key={title} scope="col" data-kind={kind}>
                <span class={kind === "tight" ? "unseen" : undefined}>{title}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={keyOf(row)}>
              {shown.map(({ title, kind, cell }) => (
                <td key={title} data-kind={kind} data-label={UNLABELLED.has(kind) ? undefined : title}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
