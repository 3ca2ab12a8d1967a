export { createQueue } from "./client/create-queue.ts";
export * from "./client/default-queue.ts";
export type { CommandPage, ListOptions, PurgeOptions } from "./client/list.ts";
export type { QueueOptions } from "./client/options.ts";
export type { Execute, ExecuteOptions, Queue } from "./client/queue.ts";
export type { ResultReference, WithReferences } from "./client/result-reference.ts";
export type { RetryCommandOptions } from "./client/retry.ts";
export type { NewSchedule, Schedule } from "./client/schedules.ts";
export { CommandFailedError } from "./client/streams.ts";
export { BatchError, type Submission } from "./client/submit.ts";
export type { WaitOptions } from "./client/waiters.ts";
export { webhook } from "./client/webhook.ts";
export {
  type Workflow,
  type WorkflowCommand,
  type WorkflowCommandOptions,
  workflow,
} from "./client/workflow.ts";
export type { DurationInput } from "./config/duration.ts";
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
export type { CommandFilter } from "./queue/list.ts";
export type { TenantPolicy } from "./queue/tenant-policies.ts";
export { command } from "./registry/command.ts";
export type { CommandOptions, Handler, Runnable } from "./registry/command-options.ts";
export { commandOutput } from "./registry/command-output.ts";
export type { AttemptError, CommandResult, CommandStatus, StoredResult } from "./registry/command-result.ts";
export type { CommandContext, CommandReference, Commands, Submit } from "./registry/context.ts";
export { PermanentError } from "./registry/permanent-error.ts";
export { type CommandDefinition, type Registry, registry } from "./registry/registry.ts";
export type { ErrorMatcher, RetryOptions } from "./registry/retry.ts";
export type { ScheduleOptions } from "./registry/schedule-options.ts";
export type { FollowUp, SubmitOptions, UniqueOptions } from "./registry/submit-options.ts";
export { AbortedError } from "./worker/aborted-error.ts";
export type { WorkerOptions } from "./worker/options.ts";
export { startWorker, type Worker } from "./worker/start-worker.ts";
export type { WebhookOptions } from "./worker/webhook-command.ts";
