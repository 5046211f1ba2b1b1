export { CronJob, CronTime } from "cron";
export { BullModule } from "./queues/bull-module.ts";
export {
  getFlowProducerToken,
  getQueueToken,
  InjectFlowProducer,
  InjectQueue,
  JOB_REF,
  OnQueueEvent,
  OnWorkerEvent,
  Processor,
  type ProcessorOptions,
  QueueEventsHost,
  QueueEventsListener,
  WorkerHost,
} from "./queues/decorators.ts";
export type { BullRootModuleOptions, RegisterQueueOptions } from "./queues/options.ts";
export { CronExpression } from "./schedule/cron-expression.ts";
export { Cron, type CronOptions, Interval, Timeout } from "./schedule/decorators.ts";
export { SchedulerRegistry } from "./schedule/registry.ts";
export { ScheduleModule } from "./schedule/schedule-module.ts";
export type { ScheduleModuleOptions } from "./schedule/scheduler.ts";
