import { TaskEvent } from "./runtime/events.ts";
import { Invocation } from "./runtime/invocation.ts";
import { handlerOf } from "./runtime/middleware.ts";

export const handler = handlerOf(TaskEvent, ({ request, index }) => new Invocation(request).runTask("map", index));
