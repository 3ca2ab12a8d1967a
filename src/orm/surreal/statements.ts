import type { Surql } from "../../db/batch.ts";
import type { Dialect } from "../../db/dialect.ts";
import { withDirectAccess } from "../direct-access.ts";
import { type Change, isSliced, type ReadPlan, type WritePlan } from "../plan.ts";
import { SelectWriter } from "./select.ts";
import { writeTerm, writeWhere } from "./terms.ts";
import { quote, quotePath } from "./writer.ts";

export function readStatement(plan: ReadPlan, dialect: Dialect): Surql {
  const out = new SelectWriter(dialect);
  return out.finish(out.select(plan));
}

function writeChange(out: SelectWriter, change: Change): string {
  if (change.kind === "patch") return ` PATCH ${out.bind(change.operations)}`;
  if (change.kind !== "set")
    return ` ${change.kind === "merge" ? "MERGE" : "CONTENT"} ${out.bind(change.data)}`;
  const assignments = change.assignments.map(
    ({ path, term, add }) => `${quotePath(path)} ${add ? "+=" : "="} ${writeTerm(out, term)}`,
  );
  return assignments.length > 0 ? ` SET ${assignments.join(", ")}` : "";
}

/** What follows `UPDATE` or `DELETE`, with `change` between the records and their filter. */
function writeTarget(out: SelectWriter, given: ReadPlan, change: string): string {
  const plan = withDirectAccess(given);
  const { source } = plan;
  if (isSliced(plan) || source.kind === "graph" || source.kind === "query")
    return `${out.ids(plan)}${change}`;
  const records =
    source.kind === "table"
      ? quote(source.table)
      : source.kind === "range"
        ? out.keyRange(source.table, source.range)
        : out.bind(source.ids);
  return `${records}${change}${writeWhere(out, plan.where)}`;
}

function writeText(out: SelectWriter, plan: WritePlan): string {
  if (plan.action === "insert")
    return `INSERT ${plan.edges ? "RELATION " : ""}INTO ${quote(plan.table)} ${out.bind(plan.rows)}`;
  if (plan.action === "delete") return `DELETE ${writeTarget(out, plan.target, "")} RETURN BEFORE`;
  return `${plan.action.toUpperCase()} ${writeTarget(out, plan.target, writeChange(out, plan.change))}`;
}

export function writeStatement(plan: WritePlan, dialect: Dialect, result: "rows" | "count" = "rows"): Surql {
  const out = new SelectWriter(dialect);
  const text = writeText(out, plan);
  return out.finish(
    result === "rows" ? text : `array::len((${text}${plan.action === "delete" ? "" : " RETURN id"}))`,
  );
}
