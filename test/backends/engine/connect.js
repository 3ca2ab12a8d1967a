export { createChdbConnection } from "chdb/connection";
