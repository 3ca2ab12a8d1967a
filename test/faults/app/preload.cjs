// Loaded into every Node process and thread of a run: sets its clock wrong, and samples its heap.
const { isMainThread } = require("node:worker_threads");
const { record } = require("./ledger.cjs");

const skew = Number(process.env.FAULTS_SKEW ?? 0);
if (skew !== 0) {
  const trueNow = Date.now;
  Date.now = () => trueNow() + skew;
  globalThis.Date = Date.prototype.constructor = new Proxy(Date, {
    construct: (target, args, newTarget) =>
      Reflect.construct(target, args.length > 0 ? args : [Date.now()], newTarget),
  });
}

if (isMainThread && process.env.FAULTS_SAMPLE_EVERY) {
  setInterval(() => {
    globalThis.gc();
    const { heapUsed, external } = process.memoryUsage();
    record("heap", { heap: heapUsed + external, handles: process.getActiveResourcesInfo().length });
  }, Number(process.env.FAULTS_SAMPLE_EVERY)).unref();
}
