import { parseArgs } from "node:util";
import { Bench, type Suite } from "./bench.ts";
import { MANUAL_TABLES } from "./manual.ts";
import { printReport } from "./report.ts";
import { backends } from "./suites/backends.ts";
import { dataLayer } from "./suites/data-layer.ts";
import { durable } from "./suites/durable.ts";
import { everyday } from "./suites/everyday.ts";
import { fanIn } from "./suites/fan-in.ts";
import { finding } from "./suites/finding.ts";
import { flow } from "./suites/flow.ts";
import { http } from "./suites/http.ts";
import { latency } from "./suites/latency.ts";
import { million } from "./suites/million.ts";
import { nearest } from "./suites/nearest.ts";
import { reaction } from "./suites/reaction.ts";
import { scaling } from "./suites/scaling.ts";
import { schedules } from "./suites/schedules.ts";
import { singleSubmit } from "./suites/single-submit.ts";
import { spentKeys } from "./suites/spent-keys.ts";
import { startup } from "./suites/startup.ts";
import { tenants } from "./suites/tenants.ts";
import { throughput } from "./suites/throughput.ts";
import { triggers } from "./suites/triggers.ts";
import { watched } from "./suites/watched.ts";
import { wide } from "./suites/wide.ts";
import { workflows } from "./suites/workflows.ts";

const SUITES: Record<string, Suite> = {
  everyday,
  throughput,
  latency,
  workflows,
  singleSubmit,
  scaling,
  startup,
  reaction,
  spentKeys,
  dataLayer,
  nearest,
  http,
  watched,
  flow,
  tenants,
  million,
  finding,
  fanIn,
  durable,
  triggers,
  wide,
  schedules,
  backends,
};
const QUICK = ["everyday", "throughput", "latency", "workflows"];

const { values } = parseArgs({
  options: {
    quick: { type: "boolean" },
    only: { type: "string" },
    rounds: { type: "string", default: "3" },
    write: { type: "boolean" },
  },
});
const names = values.only?.split(",") ?? (values.quick ? QUICK : Object.keys(SUITES));
const unknown = names.find((name) => !SUITES[name]);
if (unknown) throw new Error(`There is no suite ${unknown}. Choose from ${Object.keys(SUITES).join(", ")}.`);
const tables = MANUAL_TABLES.filter(
  ({ suites }) => values.write && suites.every((name) => names.includes(name)),
);
if (values.write && (values.quick || tables.length === 0))
  throw new Error(
    `--write needs the suites ${MANUAL_TABLES.map(({ suites }) => suites.join(",")).join(" or ")}, without --quick.`,
  );

const bench = new Bench(Boolean(values.quick), Number(values.rounds));
process.once("SIGINT", () => void bench.close().finally(() => process.exit(130)));
for (const name of names) {
  try {
    await SUITES[name]?.(bench);
  } catch (error) {
    // The other suites' figures are still worth having.
    console.error(`The ${name} suite failed:`, error);
    process.exitCode = 1;
  }
  await bench.close();
  const table = tables.find(({ suites }) => name === names.findLast((each) => suites.includes(each)));
  if (table && process.exitCode) console.error("The manual is left as it was, since a suite failed.");
  else table?.write(bench.rows);
}
printReport(bench.rows);
