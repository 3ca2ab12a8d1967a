import { BoundExcluded, BoundIncluded, Range, RecordIdRange, type RecordIdValue } from "surrealdb";
import { withDirectAccess } from "../direct-access.ts";
import {
  type GraphSource,
  idsOnly,
  isGrouped,
  isId,
  isSliced,
  type KeyRange,
  type Order,
  type ReadPlan,
  samePath,
} from "../plan.ts";
import { aliasOf, fetchedPaths, HIDDEN } from "./columns.ts";
import { writeTerm, writeWhere } from "./terms.ts";
import { quote, quotePath, Writer } from "./writer.ts";

// Several shapes here avoid answers that SurrealDB 3.0.2 gets wrong. test/orm/against-oracle.test.ts
// compares them with plain JavaScript.

type Bound = BoundIncluded<RecordIdValue> | BoundExcluded<RecordIdValue> | undefined;

function boundsOf({ gt, gte, lt, lte }: KeyRange): [Bound, Bound] {
  const bound = (excluded?: RecordIdValue, included?: RecordIdValue): Bound =>
    excluded !== undefined
      ? new BoundExcluded(excluded)
      : included !== undefined
        ? new BoundIncluded(included)
        : undefined;
  return [bound(gt, gte), bound(lt, lte)];
}

function isBare(plan: ReadPlan): boolean {
  return plan.where.length === 0 && !isSliced(plan);
}

/** Writes `SELECT` statements. */
export class SelectWriter extends Writer {
  select(given: ReadPlan): string {
    const plan = withDirectAccess(given);
    const grouped = isGrouped(plan);
    const columns = plan.columns.map((column, position) => {
      const [value, alias] = [writeTerm(this, column.term), quotePath(aliasOf(column, position))];
      return value === alias ? value : `${value} AS ${alias}`;
    });
    const aliasFor = (path: readonly string[]): string | undefined => {
      const position = plan.columns.findIndex(({ name }) => samePath(name, path));
      const column = plan.columns[position];
      return column && quotePath(aliasOf(column, position));
    };
    const { from, orderBy } = this.#scan(plan, aliasFor(["id"]) === undefined || columns.includes("`id`"));
    // The engine sorts only by what is selected, and does not follow links to do so.
    const order = orderBy.map(({ path, direction }, index) => {
      let key = aliasFor(path) ?? (plan.everything && path.length === 1 ? quotePath(path) : undefined);
      if (!key) {
        key = isId(path) ? quotePath(path) : `${HIDDEN}order_${index}`;
        columns.push(isId(path) ? key : `${quotePath(path)} AS ${key}`);
      }
      return `${key} ${direction.toUpperCase()}`;
    });
    if (this.losesIds)
      columns.push(
        ...fetchedPaths(plan).map((path, index) => `${quotePath(path)} AS ${HIDDEN}link_${index}`),
      );

    let text = `SELECT ${[...(plan.everything ? ["*"] : []), ...columns].join(", ")} FROM ${from}${writeWhere(this, plan.where)}`;
    // A write that never runs hands the statement to the older executor, whose index scans keep ids.
    if (this.losesIds && plan.source.kind === "table" && plan.where.length + order.length > 0)
      text += ` ${plan.where.length > 0 ? "AND" : "WHERE"} (true OR (UPDATE []))`;
    if (grouped)
      text += plan.groupBy.length > 0 ? ` GROUP BY ${plan.groupBy.map(aliasFor).join(", ")}` : " GROUP ALL";
    if (order.length > 0) text += ` ORDER BY ${order.join(", ")}`;
    if (plan.limit !== undefined) text += ` LIMIT ${this.bind(plan.limit)}`;
    if (plan.offset !== undefined) text += ` START ${this.bind(plan.offset)}`;
    if (plan.fetch.length > 0)
      text += ` FETCH ${plan.fetch.map((path) => aliasFor(path) ?? quotePath(path)).join(", ")}`;
    return text;
  }

  /** An expression for the array of the ids that a plan selects. */
  ids(given: ReadPlan): string {
    const plan = withDirectAccess(given);
    if (isBare(plan) && plan.source.kind === "records") return this.bind(plan.source.ids);
    if (isBare(plan) && plan.source.kind === "graph") return this.#walk(plan.source);
    return `(${this.select(idsOnly(plan))}).id`;
  }

  /** A range that the engine reads in key order, and leaves at the limit. */
  keyRange(table: string, range: KeyRange): string {
    return `${this.dialect.recordFunction}(${this.bind(table)}, ${this.bind(new Range(...boundsOf(range)))})`;
  }

  #scan(plan: ReadPlan, idIsId: boolean): { from: string; orderBy: readonly Order[] } {
    const { source, orderBy } = plan;
    const grouped = isGrouped(plan);
    switch (source.kind) {
      case "table": {
        // 3.x would cut an index scan at the limit before it applies the filter, unless it has to sort.
        const needsSort =
          this.dialect.major >= 3 && isSliced(plan) && plan.where.length > 0 && !grouped && idIsId;
        const byId: Order[] =
          needsSort && !orderBy.some(({ path }) => isId(path)) ? [{ path: ["id"], direction: "asc" }] : [];
        return { from: quote(source.table), orderBy: [...orderBy, ...byId] };
      }
      case "range": {
        const [first] = orderBy;
        if (!grouped && (!first || (idIsId && isId(first.path) && first.direction === "asc")))
          return { from: this.keyRange(source.table, source.range), orderBy: [] };
        // Through the function, the limit would apply before the sort.
        return { from: this.bind(new RecordIdRange(source.table, ...boundsOf(source.range))), orderBy };
      }
      case "records": {
        const isPlain = isBare(plan) && plan.columns.length + orderBy.length === 0;
        const ids = this.bind(source.ids);
        return { from: isPlain && !this.losesIds ? ids : this.#records(ids), orderBy };
      }
      case "graph":
        return { from: this.#records(this.#walk(source)), orderBy };
      case "query":
        return { from: `(${this.select(source.plan)})`, orderBy };
    }
  }

  /** Loads records first: over bare ids, the engine counts missing records and skips the sort. */
  #records(ids: string): string {
    if (!this.losesIds) return `(SELECT * FROM ${ids})`;
    return `${ids}.map(|$id| [$id, $id.*]).filter(|$pair| $pair[1] != NONE).map(|$pair| object::extend($pair[1], { id: $pair[0] }))`;
  }

  #walk({ start, direction, edge, where, hops }: GraphSource): string {
    const step = `${direction === "out" ? "->" : "<-"}(${quote(edge)}${writeWhere(this, where)})`;
    const edgesOf = (ids: string): string => `array::flatten((${ids})${step})`;
    let ids = start ? this.ids(start) : "[$parent.id]";
    if (!hops) return edgesOf(ids);
    const levels: string[] = [];
    for (let depth = 1; depth <= hops[1]; depth++) {
      ids = `array::distinct(${edgesOf(ids)}.${quote(direction)})`;
      if (depth >= hops[0]) levels.push(ids);
    }
    return levels.length === 1 ? ids : `array::distinct(array::concat(${levels.join(", ")}))`;
  }
}
