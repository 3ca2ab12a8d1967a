export {
  AuthenticationError,
  ClosedError,
  ConfigError,
  ConnectionError,
  NotFoundError,
  QueryError,
  SurrealCommandsError,
  TimeoutError,
  UnsupportedError,
  ValidationError,
} from "./errors.ts";
