// Loads the CommonJS libraries that `surreal-commands` itself needs, each on first use. An application's bundler can
// follow these calls, and so copies the libraries into a bundle that is shipped alone.

/** In a bundle that is an ES module, esbuild has such a library ask a global `require` for Node's own modules. */
function inAnyBundle(load) {
  if ("require" in globalThis) return load();
  Object.assign(globalThis, { require: process.getBuiltinModule });
  try {
    return load();
  } finally {
    Reflect.deleteProperty(globalThis, "require");
  }
}

/** ws would look for two native add-ons, and some bundlers answer with an empty module. */
function withoutAddOns(load) {
  const unset = ["WS_NO_BUFFER_UTIL", "WS_NO_UTF_8_VALIDATE"].filter((name) => !process.env[name]);
  for (const name of unset) process.env[name] = "1";
  try {
    return load();
  } finally {
    for (const name of unset) delete process.env[name];
  }
}

exports.loadDotenv = () => inAnyBundle(() => require("dotenv"));
exports.loadGlob = () => inAnyBundle(() => require("tinyglobby"));
exports.loadWs = () => inAnyBundle(() => withoutAddOns(() => require("ws")));
exports.loadYaml = () => inAnyBundle(() => require("js-yaml"));
