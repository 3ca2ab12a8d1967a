import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { createPool as createSourcePool } from "../../src/db/index.ts";
import { recount } from "../../src/queue/health/recount.ts";
import { reticket } from "../../src/queue/health/reticket.ts";
import { OWNER } from "../server/server.ts";
import { DatabaseProcess } from "./database.ts";
import { injectFaults } from "./faults.ts";
import { keepSteering, keepSubmitting } from "./load.ts";
import { Member } from "./member.ts";
import { Network } from "./network.ts";
import { randomStream } from "./random.ts";
import { now } from "./site.ts";

const HOUR = 36e5;
const CLOCKS = { worker: [0, HOUR, -HOUR], submitter: [0, -HOUR], operator: [0] };
/** The run counts as stuck after this long with commands unfinished and none finishing. */
const PATIENCE = 90_000;

/** One run: a database, three workers, two submitters and an operator. It yields the evidence that the checker reads. */
export class Run {
  members = [];
  faults = [];
  samples = [];
  /** Only those that were acknowledged count. */
  sent = 0;
  cutShort = false;
  #identities = new Map();
  #timers = [];
  #backlog = 0;
  #sentAtLook = 0;
  #looking;

  constructor(site, plan, log) {
    Object.assign(this, { site, plan, log, database: new DatabaseProcess(site, plan.tmpfs) });
  }

  async perform() {
    await this.#open();
    const { plan, members } = this;
    const started = now();
    const streamOf = (name) => randomStream(plan.seed, name);
    const [workers, submitters, [operator]] = Object.keys(CLOCKS).map((role) =>
      members.filter((m) => m.role === role),
    );
    let faultsOver = false;
    const isOver = () =>
      this.cutShort || (faultsOver && this.sent >= plan.commands && now() - started >= plan.duration);
    const loads = submitters.map((submitter, n) =>
      keepSubmitting(
        submitter,
        streamOf(submitter.name),
        { ...plan.load, bursts: n === 0 },
        {
          isOver,
          isBehind: () => this.#backlog + this.sent - this.#sentAtLook > plan.backlog,
          onSent: (count) => {
            this.sent += count;
          },
        },
      ),
    );
    loads.push(keepSteering(operator, streamOf("operator"), isOver));
    const errors = [];
    await injectFaults(
      plan.faults,
      // The operator's network stays sound: a resume that came late would rightly undo a later pause.
      { worker: workers, member: [...workers, ...submitters], database: [this.database] },
      streamOf,
      {
        deadAfter: plan.deadAfter,
        isCutShort: () => this.cutShort,
        // Spread over the whole load.
        isDue: (number) => this.sent >= (plan.commands * number) / plan.faults.count,
        untilWritesFail: () => this.#untilWritesFail(),
        onError: (error) => errors.push(error.message),
        onFault: (kind, { name = "database" }, number) => {
          // From half-way to the very end, nobody hears of anything by LIVE.
          for (const { network } of members) network.losesNotifications ||= number >= plan.faults.count / 2;
          this.faults.push({ kind, name, at: now() });
          this.log(`${number + 1}: ${kind} (${name}); ${this.sent} commands acknowledged`);
        },
      },
    );
    faultsOver = true;
    await Promise.all(loads);
    const loadEnded = now();
    const patiently = (asked) =>
      Promise.race([
        Promise.all(asked.map((member) => member.ask({}))),
        sleep(PATIENCE / 3, undefined, { ref: false }),
      ]);
    // A timeout here leaves a command waiting or paused, which is found.
    await patiently([operator]);
    await this.#drain();
    await patiently(submitters);
    // Stopping flushes whatever a worker still had to write, stale or not.
    await Promise.all(workers.map((worker) => worker.stop("SIGTERM")));
    await this.#look();
    const [rows, effects, documents, written, chunks] = await this.db.query(
      `SELECT <string> id AS id, name, args.key AS key, status, result.run AS run, error_message, crashes,
         <string> parents[0] AS parent, <string> submitted_by AS submitter, tenant, args.n AS n, result.got AS got,
         time::millis(updated) AS ended, time::millis(started ?? created) AS claimed, <string> scheduled_for AS tick,
         <string> args.record AS document, args.after.version AS version, args.program AS program,
         args.node AS node, args.state AS state, failures, time::millis(stream_start ?? started ?? created) AS stream FROM command;
       SELECT key, run FROM effect;
       SELECT <string> id AS id, version FROM document;
       SELECT by, node, state FROM written;
       SELECT <string> record::id(id)[0] AS by, record::id(id)[1] AS stream, record::id(id)[2] AS position,
         \`value\`.id AS node FROM command_chunk`,
    );
    return {
      rows,
      effects,
      documents,
      written,
      chunks,
      ...(await this.#audit()),
      ledger: this.site.readLedger(),
      identities: [...this.#identities.values()],
      kills: members.flatMap(({ kills }) => [...kills]),
      errors: [...errors, ...members.flatMap(({ crashes }) => crashes)],
      notificationsLost: members.reduce((sum, { network }) => sum + network.notificationsLost, 0),
      faults: this.faults,
      samples: this.samples,
      started,
      loadEnded,
    };
  }

  async close() {
    for (const timer of this.#timers) clearInterval(timer);
    await Promise.all(this.members.map((member) => member.stop()));
    for (const { network } of this.members) network.close();
    await this.db?.close();
    await this.database.close();
  }

  async #open() {
    const { site, database, plan } = this;
    await database.open();
    const { createPool } = await import(pathToFileURL(join(site.folder, "package/dist/db.js")));
    this.db = createPool(this.#address);
    await this.db.query("DEFINE TABLE effect; DEFINE TABLE written; DEFINE TABLE probe");
    for (const [role, skews] of Object.entries(CLOCKS))
      for (const [n, skew] of skews.entries())
        this.members.push(new Member(site, role, n + 1, await new Network().open(database.port), skew));
    this.members[2].version = 2;
    const ready = await Promise.all(this.members.map((member) => member.start()));
    if (ready.includes(false)) throw new Error("A process did not start; see its log.");
    this.#timers.push(
      setInterval(() => {
        this.#looking ??= this.#look()
          .catch(() => {})
          .finally(() => {
            this.#looking = undefined;
          });
      }, 1000),
    );
    if (plan.sampleEvery) this.#timers.push(setInterval(() => this.#sample(), plan.sampleEvery));
  }

  /** Reads the backlog and the workers. A dead worker's record stays for a minute, with the time of its death. */
  async #look() {
    const { sent } = this;
    const [workers, backlog] = await this.db.query(
      `SELECT id, pid, started, died_at FROM command_worker;
       math::sum(SELECT VALUE array::len(ids) FROM command_ready)`,
    );
    [this.#backlog, this.#sentAtLook] = [backlog, sent];
    for (const { id, pid, started, died_at } of workers) {
      const died = died_at?.getTime() ?? this.#identities.get(String(id))?.died;
      this.#identities.set(String(id), { pid, started: started.getTime(), died });
    }
  }

  /** With the source's own pool, since the built package does not export these. */
  async #audit() {
    await using db = createSourcePool(this.#address);
    return { miscounted: await recount(db), stranded: await reticket(db) };
  }

  get #address() {
    return {
      url: `ws://127.0.0.1:${this.database.port}`,
      ...OWNER,
      namespace: "test",
      database: "test",
      minConnections: 0,
    };
  }

  #sample() {
    for (const { name = "database", child } of [...this.members, this.database]) {
      if (child.exitCode !== null || child.signalCode) continue;
      const rss = 1024 * /VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))[1];
      this.samples.push({
        name,
        pid: child.pid,
        at: now(),
        rss,
        files: readdirSync(`/proc/${child.pid}/fd`).length,
      });
    }
  }

  /** Uses up any room that the database had set aside, and proves that the fault took. */
  async #untilWritesFail() {
    for (let writes = 0; writes < 400; writes++) {
      const error = await this.db
        .query("UPSERT probe:1 SET filler = $filler RETURN NONE", { filler: randomBytes(2 ** 21) })
        .then(
          () => undefined,
          (error) => error,
        );
      if (/No space left|File too large/.test(error?.message)) return this.log(error.message);
      const { exitCode, signalCode } = this.database.child;
      if ((exitCode ?? signalCode) !== null)
        return this.log(`The database ended with ${exitCode ?? signalCode}.`);
    }
    throw new Error("The disk is full, yet writes succeed.");
  }

  async #drain() {
    for (let least = Number.POSITIVE_INFINITY, since = now(); now() - since < PATIENCE; ) {
      const started = now();
      const counted = await this.db.query(
        `SELECT count() FROM command_inbox GROUP ALL;
         SELECT count() FROM command WHERE status IN ['new', 'running'] AND name != 'ticked' GROUP ALL`,
      );
      const count = counted.flat().reduce((sum, part) => sum + part.count, 0);
      if (count === 0) return;
      if (count < least) {
        [least, since] = [count, now()];
        this.log(`${count} commands unfinished`);
      }
      await sleep(Math.max(1000, (now() - started) * 3));
    }
  }
}
