export { createQueue } from "./client/create-queue.ts";
export * from "./client/default-queue.ts";
export type { QueueOptions } from "./client/options.ts";
export type { Execute, ExecuteOptions, Queue } from "./client/queue.ts";
export type { CommandPage, ListOptions } from "./client/read/list.ts";
export type { CommandStep } from "./client/read/steps.ts";
export { CommandFailedError } from "./client/read/streams.ts";
export type { WaitOptions } from "./client/read/waiters.ts";
export type { WatchTokenOptions } from "./client/read/watch-token.ts";
export type { BackfillOptions, BackfillProgress } from "./client/recurring/backfill.ts";
export type { NewSchedule, Schedule, ScheduleRun } from "./client/recurring/schedules.ts";
export type { Trigger } from "./client/recurring/triggers.ts";
export type { BulkOptions, BulkProgress, PurgeOptions } from "./client/steer/bulk.ts";
export { CommandEndedError, type SendOptions } from "./client/steer/messages.ts";
export type { RetryCommandOptions } from "./client/steer/retry.ts";
export type { SharedLimitStatus } from "./client/steer/shared-limits.ts";
export type { CommandUpdate } from "./client/steer/update.ts";
export type { ResultReference, WithReferences } from "./client/submit/result-reference.ts";
export { BatchError } from "./client/submit/submit.ts";
export { webhook } from "./client/submit/webhook.ts";
export {
  type Workflow,
  type WorkflowCommand,
  type WorkflowCommandOptions,
  workflow,
} from "./client/submit/workflow.ts";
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
export type { TenantPolicy } from "./queue/limits/tenant-policies.ts";
export type { FailureGroup, Failures } from "./queue/read/failures.ts";
export type { CommandFilter } from "./queue/read/filter.ts";
export type { WaitingCount, WaitingCounts } from "./queue/read/waiting-counts.ts";
export { batchCommand, command } from "./registry/command.ts";
export { commandOutput } from "./registry/command-output.ts";
export type {
  AttemptError,
  CommandResult,
  CommandStatus,
  StoredResult,
  WaitReason,
} from "./registry/command-result.ts";
export type {
  Call,
  CallAll,
  CallItem,
  CallOptions,
  CommandContext,
  CommandReference,
  Commands,
  ReceiveOptions,
  Submit,
} from "./registry/context.ts";
export { ChildFailedError, type ChildOutcome } from "./registry/errors/child.ts";
export { PermanentError } from "./registry/errors/permanent-error.ts";
export { RetryAfterError, type RetryAfterOptions } from "./registry/errors/retry-after.ts";
export type { Middleware } from "./registry/middleware.ts";
export type { BatchContext, BatchHandler, BatchItem } from "./registry/options/batch.ts";
export type {
  BatchCommandOptions,
  CommandOptions,
  Handler,
  Runnable,
} from "./registry/options/command-options.ts";
export type { ErrorMatcher, RetryOptions } from "./registry/options/retry.ts";
export type { ScheduleOptions } from "./registry/options/schedule-options.ts";
export {
  type LimitUse,
  type SharedLimit,
  type SharedLimitOptions,
  sharedLimit,
} from "./registry/options/shared-limit.ts";
export type {
  FollowUp,
  Submission,
  SubmitOptions,
  UniqueOptions,
} from "./registry/options/submit-options.ts";
export type { TriggerArgs, TriggerEvent, TriggerOptions } from "./registry/options/trigger-options.ts";
export { type CommandDefinition, type Registry, registry } from "./registry/registry.ts";
export type { StepValue } from "./registry/step-value.ts";
export type { Tag } from "./registry/tag.ts";
export type { WorkerOptions } from "./worker/options.ts";
export { AbortedError } from "./worker/run/aborted-error.ts";
export { startWorker, type Worker } from "./worker/start-worker.ts";
export type { WebhookOptions, WebhookSecret } from "./worker/webhook-options.ts";
