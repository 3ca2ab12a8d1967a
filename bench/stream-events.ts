// Streams a ClickHouse table in a process of its own, so that the peak memory is the stream's alone.
import { clickhouseBackend } from "../dist/orm-clickhouse.js";
import { eventModel } from "./event-model.ts";

const backend = clickhouseBackend({ url: process.argv[2] });
const start = process.memoryUsage.rss();
let [rows, peak] = [0, start];
for await (const _ of eventModel(backend).query().stream()) {
  if (++rows % 1000 === 0) peak = Math.max(peak, process.memoryUsage.rss());
}
await backend.close();
console.log(JSON.stringify({ rows, megabytes: (peak - start) / 1e6 }));
