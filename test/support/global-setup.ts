import { rm } from "node:fs/promises";
import { createPool } from "../../src/db/index.ts";
import { readAddress } from "../../src/store/address.ts";
import { buildPackage, declarePackage } from "./package.ts";
import { removeStore, temporaryFolder } from "./store.ts";

async function startServer() {
  const { SURREAL_TEST_URL: url, SURREAL_TEST_USER = "root", SURREAL_TEST_PASSWORD = "root" } = process.env;
  if (url) return { server: { url, user: SURREAL_TEST_USER, password: SURREAL_TEST_PASSWORD }, stop() {} };

  const folder = temporaryFolder();
  const owner = { user: "tester", password: "test-password" };
  // The pool's connection keeps the host from exiting between test files.
  const pool = createPool({ url: `rocksdb://${folder}`, ...owner, minConnections: 1 });
  await pool.query("RETURN 1");
  return {
    server: { url: `ws://127.0.0.1:${readAddress(folder).port}/rpc`, ...owner },
    stop: () => pool.close().then(() => removeStore(folder)),
  };
}

/** Gives the suite a build of the package, and the server in SURREAL_TEST_URL or else a store of its own. */
export default async function setup(project) {
  for (const name of Object.keys(process.env)) if (/^SURREAL_(?!TEST_)/.test(name)) delete process.env[name];
  const built = temporaryFolder();
  buildPackage(built);
  process.env.SURREAL_TEST_PACKAGE = built;
  if (project.vitest.state.getPaths().some((path) => /test\/(schema|project)\//.test(path)))
    declarePackage(built);
  const { server, stop } = await startServer();
  project.provide("package", built);
  project.provide("server", server);
  return () => Promise.all([stop(), rm(built, { recursive: true })]);
}
