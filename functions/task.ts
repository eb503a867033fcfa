// One task of any round.
import { TaskEvent } from "./runtime/events.ts";
import { Invocation } from "./runtime/invocation.ts";
import { handlerOf } from "./runtime/middleware.ts";

export const handler = handlerOf(TaskEvent, ({ request, listing, index }) =>
  new Invocation(request).runTask(listing, index),
);
