// Serves the 2.6 engine on RocksDB through the local store's relay, until its parent goes.
import * as engine26 from "@surrealdb/node";
import { openEngine } from "../../src/store/engine.ts";
import { startHost } from "../../src/store/host.ts";
import { withSessions } from "./sessions.ts";

const [folder] = process.argv.slice(2);
const engine = withSessions(await openEngine(folder, engine26));
const { address } = await startHost(engine, { folder, owner: { user: "root", password: "root" } });
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
process.send(`ws://127.0.0.1:${address.port}/rpc`);
