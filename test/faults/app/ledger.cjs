// The record that the checker reads: one file per process, written at once so that it survives kill -9.
const { appendFileSync } = require("node:fs");

/** True time in milliseconds, the same in every process, whatever its `Date` says. */
const now = () => Number(process.hrtime.bigint()) / 1e6 + Number(process.env.FAULTS_EPOCH);

exports.record = (event, details) =>
  appendFileSync(
    `${process.env.FAULTS_LEDGER}/${process.pid}.jsonl`,
    `${JSON.stringify({ event, pid: process.pid, at: now(), ...details })}\n`,
  );
