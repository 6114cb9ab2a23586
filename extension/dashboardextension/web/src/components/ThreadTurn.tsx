import type { ComponentChildren } from "preact";
import type { Schemas, Turn } from "../api/types";
import { count, duration, plural } from "../format/number";
import { turnHref } from "../turns/address";
import { Badge, Status } from "./Badge";
import { Cost } from "./Cost";
import { Message } from "./Message";
import { Name, Time } from "./Text";

type Entry = Schemas["ThreadMessage"];

/** The model call or tool call that made a message. */
function Origin({ message, turn }: { message: Entry; turn: Turn }) {
  const made = ({ span_id }: { span_id: string }) => span_id === message.span_id;
  const call = message.role === "assistant" ? turn.calls.find(made) : undefined;
  const step = call ?? (message.role === "tool" ? turn.tools.find(made) : undefined);
  if (message.history) return <Badge title="Sent as context, from no turn that is shown">earlier context</Badge>;
  if (!step) return null;
  const tokens =
    call &&
    (call.input_tokens ?? call.output_tokens) !== undefined &&
    `${count(call.input_tokens)} in, ${count(call.output_tokens)} out`;
  return (
    <>
      {step.status !== "ok" && <Status value={step.status} />}
      <a class="message-origin push truncate" href={turnHref(turn.trace_id, { span: step.span_id })}>
        {[call?.model, tokens, duration(step.duration_ms)].filter(Boolean).join(" · ")}
      </a>
    </>
  );
}

/** Marks a request of which no span tells. */
function Requested({ turn, message, request }: { turn: Turn; message: Entry; request: Schemas["ToolRequest"] }) {
  const tool = turn.requested_tools?.find(
    ({ span_id, name, call_id }) => span_id === message.span_id && name === request.name && call_id === request.id,
  );
  if (!tool || message.history) return null;
  return (
    <>
      <Badge title="Only the messages show this tool">
        {tool.run_by_provider ? "run by the provider" : "requested"}
      </Badge>
      {tool.status === "error" && <Status value="error" />}
    </>
  );
}

/** Children go beneath the messages. */
export function ThreadTurn({ turn, messages, children }: Schemas["ThreadTurn"] & { children?: ComponentChildren }) {
  return (
    <article class="card thread-turn">
      <header class="card-header row">
        <Time value={turn.start} />
        <a class="link truncate" href={turnHref(turn.trace_id)}>
          <Name value={turn.name || turn.trace_id} />
        </a>
        <span class="push" />
        <Status value={turn.status} />
        <span class="figure muted laptop-only">{duration(turn.duration_ms)}</span>
        <Cost of={turn} />
      </header>
      {turn.truncated && <p class="placeholder">There is too much to show whole: only this turn's start is here.</p>}
      {messages.length === 0 && !turn.truncated ? (
        <p class="placeholder">
          No messages are stored for {plural(turn.model_calls, "model call")} and {plural(turn.tool_calls, "tool call")}
          . They were not captured, or have expired.
        </p>
      ) : (
        <ol class="messages">
          {messages.map((message, index) => (
            <Message
              key={index}
              message={message}
              aboutRequest={(request) => <Requested turn={turn} message={message} request={request} />}
            >
              <Origin message={message} turn={turn} />
            </Message>
          ))}
        </ol>
      )}
      {children && <footer class="thread-scores">{children}</footer>}
    </article>
  );
}
