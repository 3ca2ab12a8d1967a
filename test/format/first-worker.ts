// The worker that `make-export.ts` kills.
import { startWorker } from "surreal-commands";
import { defineShop } from "./commands.ts";

const database = JSON.parse(process.argv[2]);
await startWorker({ ...database, commands: defineShop(true), deadAfter: "1s", logLevel: "silent" });
process.send("ready");
