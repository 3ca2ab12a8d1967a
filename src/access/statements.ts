import { escapeIdent, type RecordId } from "surrealdb";

/** An edge with the id that its path gives it. */
export interface Edge {
  id: RecordId;
  in: RecordId;
  out: RecordId;
}

interface Table {
  table: string;
}

/** SurrealQL that creates those of the records in a parameter that are missing. */
export function addRecords(ids: string): string {
  return `FOR $id IN ${ids} { IF !record::exists($id) { CREATE $id RETURN NONE } }`;
}

/** The same, for a parameter that lists {@link Edge}s. */
export function addEdges({ table }: Table, edges: string): string {
  return `FOR $edge IN ${edges} {
    IF !record::exists($edge.id) { INSERT RELATION INTO ${escapeIdent(table)} $edge RETURN NONE } }`;
}

/** SurrealQL that deletes the edges whose key begins with the values of some parameters. */
export function deleteUnder({ table }: Table, start: string, where = "true"): string {
  return `DELETE ${escapeIdent(table)}:[${start}, NONE]..[${start}, {}] WHERE ${where}`;
}

export function deleteWhere({ table }: Table, where: string): string {
  return `DELETE ${escapeIdent(table)} WHERE ${where}`;
}
