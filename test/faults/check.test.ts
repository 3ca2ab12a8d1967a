import { expect, test } from "vitest";
import { check } from "./check.ts";

/** The evidence of one command that ran once, in worker 1, from time 1000 to 2000. */
function cleanRun(name = "slow") {
  const [id, key] = ["command:a", "k"];
  const evidence = {
    rows: [{ id, key, name, status: "completed", run: "first" }],
    effects: name === "effect" ? [{ key, run: "first" }] : [],
    ledger: [
      { event: "submit", at: 900, items: [{ key, name }] },
      { event: "ack", acks: [{ key, name, id }] },
      { event: "seen", id, status: "completed", run: "first" },
    ],
    identities: [1, 2].map((pid) => ({ pid, started: 0 })),
    kills: [],
    errors: [],
    ran(run, pid, at, until, more) {
      this.ledger.push(
        { event: "start", run, pid, at, claimed: at, id, name, ...more },
        { event: "end", run, at: until },
      );
    },
    ranOthers(count) {
      for (let n = 0; n < count; n++) this.ran(`other ${n}`, 2, 1100, 1900, { id: `command:${n}` });
    },
  };
  evidence.ran("first", 1, 1000, 2000);
  return evidence;
}

test.each([
  ["lost", "slow", (run) => run.rows.pop()],
  ["stored twice", "slow", (run) => run.rows.push({ ...run.rows[0], id: "command:b" })],
  ["early", "delayed", (run) => Object.assign(run.ledger[0].items[0], { delay: 500 })],
  ["unfinished", "quick", (run) => Object.assign(run.rows[0], { status: "running" })],
  ["failed", "quick", (run) => Object.assign(run.rows[0], { status: "failed", error_message: "Disk" })],
  ["stale outcome", "quick", (run) => run.ran("second", 2, 3000, 4000)],
  ["effect not once", "effect", (run) => run.effects.push(run.effects[0])],
  ["effect not once", "effect", (run) => run.effects.pop()],
  ["held twice", "quick", (run) => run.ran("second", 2, 1500, 2500)],
  ["needless rerun", "constant", (run) => run.ran("second", 2, 3000, 4000)],
  ["limit passed", "limited", (run) => run.ranOthers(2)],
  ["limit passed", "rated", (run) => run.ranOthers(70)],
])("the checker finds: %s (%s)", (kind, name, spoil) => {
  const evidence = cleanRun(name);
  expect([...check(evidence, {})]).toEqual([]);
  spoil(evidence);
  expect([...check(evidence, {}).keys()]).toContain(kind);
});

test("a worker that has been declared dead may still be running the command", () => {
  const evidence = cleanRun("constant");
  evidence.identities[0].died = 1400;
  evidence.ran("second", 2, 1500, 2500);
  expect([...check(evidence, {})]).toEqual([]);
});
