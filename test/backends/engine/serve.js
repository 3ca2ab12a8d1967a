// The real engine behind as much of ClickHouse's HTTP interface as the official client uses, for tests and
// benchmarks in which other processes connect. Prints its port.
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { createChdbConnection } from "./connect.js";

const connection = createChdbConnection({ path: ":memory:" });
const ESCAPES = { n: "\n", t: "\t", r: "\r" };
let turn = Promise.resolve();

async function answer(request, response) {
  const {
    query,
    query_id: _id,
    database: _database,
    ...rest
  } = Object.fromEntries(new URL(request.url, "http://engine").searchParams);
  const [query_params, clickhouse_settings] = [{}, {}];
  for (const [name, value] of Object.entries(rest)) {
    if (name.startsWith("param_"))
      query_params[name.slice(6)] = value.replace(/\\(.)/gs, (_, one) => ESCAPES[one] ?? one);
    else clickhouse_settings[name] = value;
  }
  const body = await text(request);
  const result = turn.then(() =>
    connection.query({ query: query ? `${query}\n${body}` : body, query_params, clickhouse_settings }),
  );
  turn = result.catch(() => {});
  (await result).stream.pipe(response);
}

const server = createServer((request, response) =>
  answer(request, response).catch((error) => {
    response
      .writeHead(500)
      .end(`Code: ${error.code ?? 0}. DB::Exception: ${error.message} (${error.type ?? "UNKNOWN"})`);
  }),
);
server.keepAliveTimeout = 60_000;
server.listen(Number(process.argv[2] ?? 0), "127.0.0.1", () =>
  console.log(`Serving on ${server.address().port}`),
);
for (const signal of ["SIGINT", "SIGTERM"])
  process.once(signal, () => turn.then(() => connection.close()).finally(() => process.exit(0)));
