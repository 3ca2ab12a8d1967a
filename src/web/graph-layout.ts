/** `to` comes after `from`. */
export interface Link {
  from: string;
  to: string;
}

export interface Place {
  column: number;
  /** A short column is centred, so this may end in a half. */
  row: number;
}

/** Puts each node one column past the last that it follows, and near those, so that few links cross. */
export function placeNodes(ids: readonly string[], links: readonly Link[]): Map<string, Place> {
  const before = (id: string): string[] => links.flatMap(({ from, to }) => (to === id ? from : []));
  const columns: string[][] = [];
  for (let left = [...ids]; left.length > 0; ) {
    const waiting = new Set(left);
    const ready = left.filter((id) => !before(id).some((parent) => waiting.has(parent)));
    // Only rows written by hand can form a cycle; they share a column.
    const column = ready.length > 0 ? ready : left;
    columns.push(column);
    left = left.filter((id) => !column.includes(id));
  }

  const height = Math.max(...columns.map(({ length }) => length));
  const places = new Map<string, Place>();
  for (const [column, members] of columns.entries()) {
    const wanted = members.map((id) => {
      const rows = before(id).flatMap((parent) => places.get(parent)?.row ?? []);
      return { id, row: rows.reduce((sum, row) => sum + row, 0) / (rows.length || 1) };
    });
    for (const [index, { id }] of wanted.sort((a, b) => a.row - b.row).entries())
      places.set(id, { column, row: index + (height - members.length) / 2 });
  }
  return places;
}
