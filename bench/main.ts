import { parseArgs } from "node:util";
import { Bench, type Suite } from "./bench.ts";
import { printReport, writeReport } from "./report.ts";
import { backends } from "./suites/backends.ts";
import { dataLayer } from "./suites/data-layer.ts";
import { fanIn } from "./suites/fan-in.ts";
import { flow } from "./suites/flow.ts";
import { http } from "./suites/http.ts";
import { latency } from "./suites/latency.ts";
import { million } from "./suites/million.ts";
import { reaction } from "./suites/reaction.ts";
import { scaling } from "./suites/scaling.ts";
import { startup } from "./suites/startup.ts";
import { tenants } from "./suites/tenants.ts";
import { throughput } from "./suites/throughput.ts";
import { watched } from "./suites/watched.ts";

const SUITES: Record<string, Suite> = {
  throughput,
  latency,
  scaling,
  startup,
  reaction,
  dataLayer,
  http,
  watched,
  flow,
  tenants,
  million,
  fanIn,
  backends,
};
const QUICK = ["throughput", "latency"];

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
if (values.write && (values.quick || values.only))
  throw new Error("--write records one whole run; drop --quick and --only.");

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
  if (values.write) writeReport(bench.rows);
}
printReport(bench.rows);
