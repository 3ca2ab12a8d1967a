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
  evidence.rows[0].got = { caller: ["c0", "c1", "c2", "c3"], receiver: [1, 2], batched: key }[name];
  if (name === "triggered") {
    const change = { document: "document:1", version: 1 };
    evidence.documents = [{ id: change.document, version: 1 }];
    Object.assign(evidence.rows[0], change);
    evidence.rows.push({ id: "command:asked", name: "asked", status: "completed", run: "asked", ...change });
    evidence.ran("asked", 2, 100, 200, { id: "command:asked", name: "asked" });
  }
  if (name === "program") {
    const program = [
      { id: 0, kind: "step", body: [{ id: 1, kind: "write" }] },
      { id: 2, kind: "yield" },
    ];
    const step = { id, attempt: 1, claimed: 1000, chance: "a", node: 0, state: "s" };
    Object.assign(evidence.rows[0], { program: JSON.stringify(program), stream: 1000 });
    Object.assign(evidence, { written: [{ by: id, node: 1 }], chunks: [{ by: id, stream: 1000, node: 2 }] });
    evidence.ledger.push({ event: "works", ...step }, { event: "told", ...step });
    evidence.workedAgain = (change) => evidence.ledger.push({ event: "works", ...step, ...change });
  }
  if (name === "batched") evidence.ledger.push({ event: "batch", run: "first", items: [{ id }] });
  for (const [n, run] of name === "caller" ? evidence.rows[0].got.entries() : []) {
    evidence.rows.push({ id: `command:${run}`, name: "child", status: "completed", submitter: id, n, run });
    evidence.ran(run, 2, 100, 200, { id: `command:${run}`, name: "child" });
  }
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
  ["limit passed", "rated", (run) => run.ranOthers(10)],
  ["limit passed", "sharedA", (run) => run.ranOthers(3)],
  ["limit passed", "sharedB", (run) => run.ran("costly", 2, 1400, 1500, { id: "command:b", cost: 12 })],
  ["wrong call", "caller", (run) => run.rows.push({ ...run.rows[1], id: "command:twin" })],
  ["wrong call", "caller", (run) => run.rows[0].got.reverse()],
  ["wrong replay", "program", (run) => run.workedAgain({ chance: "b" })],
  ["wrong replay", "program", (run) => run.workedAgain({ state: "t" })],
  ["wrong replay", "program", (run) => run.workedAgain({ claimed: 3000 })],
  ["wrong replay", "program", (run) => run.written.push(run.written[0])],
  ["wrong replay", "program", (run) => run.written.pop()],
  ["wrong replay", "program", (run) => run.chunks.push(run.chunks[0])],
  ["wrong message", "receiver", (run) => Object.assign(run.rows[0], { got: [1, 1] })],
  [
    "out of order",
    "ordered",
    (run) => {
      run.ledger[1].acks.push({ key: "k", name: "ordered", id: "command:b" });
      run.ran("second", 2, 500, 600, { id: "command:b" });
    },
  ],
  ["wrong batch", "batched", (run) => Object.assign(run.rows[0], { tenant: "other" })],
  ["wrong batch", "batched", (run) => Object.assign(run.rows[0], { got: "another's key" })],
  [
    "not steered",
    "steered",
    (run) => run.ledger.push({ event: "verdict", id: "command:a", status: "canceled" }),
  ],
  [
    "not steered",
    "paused",
    (run) => run.ledger.push({ event: "pause", at: 900 }, { event: "resume", at: 1100 }),
  ],
  [
    "failed",
    "reshaped",
    (run) => {
      run.ledger.push({ event: "deploy", pid: 2, version: 2 });
      run.kills.push([2, 60_000]);
      Object.assign(run.rows[0], {
        status: "failed",
        error_message: "Invalid input",
        claimed: 2000,
        ended: 2100,
      });
    },
  ],
  ["stored twice", "ticked", (run) => run.rows.push({ id: "command:b", name: "ticked", status: "new" })],
  ["wrong trigger", "triggered", (run) => run.documents[0].version++],
  ["wrong trigger", "triggered", (run) => run.rows.push({ ...run.rows[0], id: "command:b" })],
  ["wrong trigger", "triggered", (run) => run.rows.push({ ...run.rows[0], id: "command:b", version: -1 })],
  ["miscounted", "quick", (run) => Object.assign(run, { miscounted: 1 })],
  ["stranded", "quick", (run) => Object.assign(run, { stranded: 1 })],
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
