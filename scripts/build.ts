import { rmSync } from "node:fs";
import { resolve } from "node:path";
import { bundle } from "./bundle.ts";

rmSync("dist", { recursive: true, force: true });
bundle(resolve("dist"));
