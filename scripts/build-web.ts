import { writeWeb } from "./bundle-web.ts";

writeWeb("dist");
