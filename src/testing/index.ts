export { callHandler } from "./call-handler.ts";
export { createTestQueue, type TestQueue, type TestQueueOptions } from "./test-queue.ts";
