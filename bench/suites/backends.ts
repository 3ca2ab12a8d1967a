import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { createClient as createClickHouse } from "@clickhouse/client";
import { createClient as createRedis } from "redis";
import { clickhouseBackend } from "../../dist/orm-clickhouse.js";
import { redisBackend } from "../../dist/orm-redis.js";
import type { Bench, Suite } from "../bench.ts";
import { eventModel, type NewEvent, newEvents } from "../event-model.ts";

/** One way to store rows and to read them all back. */
interface Entrant {
  reset(): Promise<unknown>;
  insert(rows: NewEvent[]): Promise<unknown>;
  read(): Promise<unknown[]>;
}

const [OURS, RAW] = ["model", "raw client"];
const STREAMED = 1_000_000;

function throughModel(Event: ReturnType<typeof eventModel>): Entrant {
  return {
    reset: () => Event.dropTable().then(() => Event.createTable()),
    insert: (rows) => Event.insert(rows).count(),
    read: () => Event.all(),
  };
}

async function compare(
  bench: Bench,
  engine: string,
  count: number,
  entrants: Record<string, Entrant>,
): Promise<void> {
  const bars = { [OURS]: [{ of: RAW, atMost: 1.3 }] };
  const what = `${count.toLocaleString("en")} rows`;
  const [inserts, reads] = [
    bench.row(`${engine}: insert ${what}`, "ms", bars),
    bench.row(`${engine}: read ${what}`, "ms", bars),
  ];
  const rows = newEvents(count);
  const round = async (counts: boolean): Promise<void> => {
    for (const [name, entrant] of Object.entries(entrants)) {
      await entrant.reset();
      const start = performance.now();
      await entrant.insert(rows);
      const inserted = performance.now();
      const { length } = await entrant.read();
      if (length !== count) throw new Error(`The ${name} read ${length} of ${what} from ${engine}.`);
      if (!counts) continue;
      reads.record(name, performance.now() - inserted);
      inserts.record(name, inserted - start);
    }
  };
  await round(false);
  // Collections of garbage make single rounds differ by half.
  for (let repeat = 0; repeat < 5; repeat++) await bench.repeat(() => round(true));
}

async function onClickHouse(bench: Bench): Promise<void> {
  const url = `http://127.0.0.1:${(await bench.server("clickhouse")).port}`;
  const [backend, client] = [clickhouseBackend({ url }), createClickHouse({ url })];
  const ours = throughModel(eventModel(backend));
  try {
    await compare(bench, "ClickHouse", 100_000, {
      [OURS]: ours,
      [RAW]: {
        reset: ours.reset,
        insert: (rows) =>
          client.insert({
            table: "event",
            format: "JSONEachRow",
            values: rows.map((row, at) => ({ id: String(at).padStart(25, "0"), ...row })),
          }),
        async read() {
          const result = await client.query({ query: "SELECT * FROM event", format: "JSONEachRow" });
          return (await result.json<{ at: string }>()).map((row) =>
            Object.assign(row, { at: new Date(row.at) }),
          );
        },
      },
    });

    await ours.reset();
    await backend.execute(
      `INSERT INTO event SELECT toString(number), concat('user', toString(number % 1000)), number, number / 7, now64(3) FROM numbers(${STREAMED})`,
    );
    const memory = bench.row("ClickHouse: stream 1,000,000 rows, peak memory above the start", "MB", {
      [OURS]: [{ atMost: 200 }],
    });
    await bench.repeat(async () => {
      const { stdout } = await promisify(execFile)(process.execPath, [
        join(import.meta.dirname, "../stream-events.ts"),
        url,
      ]);
      const { rows, megabytes } = JSON.parse(stdout);
      if (rows !== STREAMED) throw new Error(`The stream gave ${rows} rows.`);
      memory.record(OURS, megabytes);
    });
  } finally {
    await Promise.all([backend.close(), client.close()]);
  }
}

async function onRedis(bench: Bench): Promise<void> {
  const url = `redis://127.0.0.1:${(await bench.server("redis-everysec")).port}`;
  const [backend, client] = [redisBackend({ url }), await createRedis({ url }).connect()];
  try {
    await compare(bench, "Redis", 20_000, {
      [OURS]: {
        ...throughModel(eventModel(backend, [{ fields: ["count"] }])),
        reset: () => client.flushAll(),
      },
      // The same promise by hand: hashes, a set of their keys and one index, written atomically.
      [RAW]: {
        reset: () => client.flushAll(),
        insert(rows) {
          const multi = client.multi();
          const ids = rows.map((_, at) => String(at).padStart(25, "0"));
          for (const [at, row] of rows.entries())
            multi.hSet(`event:${ids[at]}`, { ...row, id: ids[at] as string, at: row.at.toISOString() });
          multi.zAdd(
            "ids",
            ids.map((value) => ({ value, score: 0 })),
          );
          multi.zAdd(
            "by_count",
            rows.map((row, at) => ({ value: ids[at] as string, score: row.count })),
          );
          return multi.exec();
        },
        async read() {
          const multi = client.multi();
          for (const id of await client.zRange("ids", 0, -1)) multi.hGetAll(`event:${id}`);
          const hashes = (await multi.execAsPipeline()) as unknown as Record<string, string>[];
          return hashes.map((hash) => ({
            ...hash,
            count: Number(hash.count),
            score: Number(hash.score),
            at: new Date(String(hash.at)),
          }));
        },
      },
    });
  } finally {
    await Promise.all([backend.close(), client.close()]);
  }
}

/** What a model costs over each official client. Both read into numbers and dates; only the model validates. */
export const backends: Suite = async (bench) => {
  await onRedis(bench);
  await onClickHouse(bench);
};
