import { createRequire } from "node:module";
import { ConfigError } from "../../errors.ts";

/** Loads an optional peer dependency, or says how to install it. */
export function loadPeer<Module>(name: string, backend: string): Module {
  const require = createRequire(import.meta.url);
  try {
    require.resolve(name);
  } catch (cause) {
    throw new ConfigError(`The ${backend} backend needs its client. Install it with: npm install ${name}`, {
      cause,
    });
  }
  return require(name);
}
