import type { ComponentChildren } from "preact";
import type { Schemas, Span, TurnDetail } from "../../api/types";
import { Badge, Status, toneOf } from "../../components/Badge";
import { CopyButton } from "../../components/Controls";
import { Cost } from "../../components/Cost";
import { Banner } from "../../components/Feedback";
import { Message } from "../../components/Message";
import { Attributes, Facts, LongText } from "../../components/Text";
import { Value } from "../../filter/Value";
import { compact, decimal, duration, integer } from "../../format/number";
import { exactMoney } from "../../state/collector";
import { here } from "../../state/location";
import { traceHref } from "../../state/scope";
import { CostLines } from "./CostLines";
import { type Counted, pricedCall } from "./counted";

function Fold({
  title,
  size,
  open = true,
  children,
}: {
  title: string;
  size?: number;
  open?: boolean;
  children: ComponentChildren;
}) {
  if (size === 0) return null;
  return (
    <details class="fold" open={open}>
      <summary>
        {title} {size !== undefined && <span class="muted">{size}</span>}
      </summary>
      <div class="stack">{children}</div>
    </details>
  );
}

function withParts(total: number | undefined, parts: Record<string, number | undefined>): string {
  const named = Object.entries(parts).flatMap(([name, amount]) => (amount ? `${integer(amount)} ${name}` : []));
  return integer(total) + (named.length > 0 ? ` (${named.join(", ")})` : "");
}

function callFacts(call: Schemas["Call"]) {
  return {
    Model: call.model && <Value field="model" value={call.model} />,
    Provider: call.provider && <Value field="provider" value={call.provider} />,
    Operation: call.operation && <Value field="operation" value={call.operation} />,
    "Input tokens": withParts(call.input_tokens, {
      "cache read": call.cache_read_tokens,
      "cache write": call.cache_write_tokens,
    }),
    "Output tokens": withParts(call.output_tokens, { reasoning: call.reasoning_tokens }),
    Cost: (
      <span class="row wrap">
        {call.cost_usd === null ? (
          <Cost of={pricedCall(call)} model={call.model} />
        ) : (
          exactMoney(decimal(call.cost_usd))
        )}
        {call.approximate && <Badge tone="warn">approximate</Badge>}
        {call.estimated && <Badge tone="warn">estimated usage</Badge>}
        {call.gateway_cached && <Badge tone="good">from the gateway's cache</Badge>}
      </span>
    ),
    "Emitter's cost": call.reported_cost_usd && exactMoney(decimal(call.reported_cost_usd)),
    "First token": call.time_to_first_token_ms && duration(call.time_to_first_token_ms),
    "Finish reason": call.finish_reason,
    "Service tier": call.service_tier,
    Host: call.host,
    Region: call.region,
    "Asked for": call.requested_model,
    Retries: call.retries || undefined,
  };
}

function countedFacts({ call, tool, step }: Counted) {
  if (call) return callFacts(call);
  if (tool) {
    return {
      Tool: tool.name && <Value field="tool" value={tool.name} />,
      "MCP server": tool.mcp_server && <Value field="mcp_server" value={tool.mcp_server} />,
      Transport: tool.mcp_transport,
      "Masked in arguments": tool.masked_arguments?.join(", "),
    };
  }
  return {
    Operation: step?.operation,
    Target: step?.name,
    Server: step?.server,
    Outcome: step?.outcome && <Badge tone={toneOf(step.outcome)}>{step.outcome}</Badge>,
    "Top k": step?.top_k,
    Documents: step?.documents,
    Threshold: step?.similarity_threshold,
  };
}

function Counting({ span }: { span: Span }) {
  if (!span.counted && !span.repeats && !span.reason) return null;
  return (
    <p class="counting">
      <Badge tone={span.counted ? "accent" : undefined}>{span.counted ? "counted" : "not counted"}</Badge> {span.reason}{" "}
      {span.repeats && (
        <a class="link" href={here({ span: span.repeats })}>
          Go to the span that counts
        </a>
      )}
    </p>
  );
}

function Content({ content }: { content: Schemas["SpanContent"] }) {
  const texts = { Arguments: content.arguments, Result: content.result, Query: content.query };
  const lists = { Input: content.input ?? [], Output: content.output ?? [] };
  return (
    <>
      {Object.entries(lists).map(([title, messages]) => (
        <Fold key={title} title={title} size={messages.length}>
          <ol class="messages">
            {messages.map((message, index) => (
              <Message key={index} message={message} />
            ))}
          </ol>
        </Fold>
      ))}
      {Object.entries(texts).map(
        ([title, text]) =>
          text && (
            <Fold key={title} title={title}>
              <LongText text={text} code />
            </Fold>
          ),
      )}
      <Fold title="Documents" size={content.documents?.length ?? 0}>
        {content.documents?.map((document, index) => (
          <div class="tool-request" key={index}>
            <div class="row">
              <span class="mono truncate">{document.id ?? `#${index + 1}`}</span>
              {document.score !== undefined && <span class="figure muted push">score {compact(document.score)}</span>}
            </div>
            {document.content && <LongText text={document.content} limit={320} />}
            {document.metadata && <LongText text={document.metadata} code limit={200} />}
          </div>
        ))}
      </Fold>
    </>
  );
}

export function SpanPanel({
  turn,
  span,
  counted = {},
}: {
  turn: TurnDetail;
  span: Span;
  counted: Counted | undefined;
}) {
  const entries = Object.entries(span.attributes);
  const derived = entries.filter(([key]) => key.startsWith("genai_trace."));
  const sent = entries.filter(([key]) => !key.startsWith("genai_trace."));
  const resource = turn.resources[span.resource] ?? {};
  const failure = [span.error_type, span.status_message].filter(Boolean).join(": ");

  return (
    <section class="card span-panel" aria-label="Span">
      <header class="card-header row">
        <h2 class="truncate" title={span.name}>
          {span.name}
        </h2>
        {span.kind && <Badge>{span.kind}</Badge>}
        <span class="push" />
        <Status value={span.status} />
        <CopyButton text={() => JSON.stringify(span, null, 2)} label="Copy the span as JSON" />
      </header>
      <div class="span-panel-body">
        <div class="stack">
          {failure && <Banner tone={span.status === "error" ? "bad" : "info"}>{failure}</Banner>}
          <Counting span={span} />
          <Facts
            facts={{
              ...countedFacts(counted),
              Duration: `${duration(span.duration_ms)}${span.offset_ms > 0 ? `, from ${duration(span.offset_ms)}` : ""}`,
              Service: span.service,
              "Span id": <span class="mono">{span.span_id}</span>,
            }}
          />
        </div>
        {counted.call?.price_match && (
          <Fold title="Cost by unit" open={Boolean(counted.call.approximate ?? counted.call.units)}>
            <CostLines call={counted.call} />
          </Fold>
        )}
        {span.content && <Content content={span.content} />}
        <Fold title="Events" size={span.events.length} open={span.status === "error"}>
          {span.events.map((event, index) => (
            <div key={index}>
              <p class="row">
                <strong class="truncate">{event.name}</strong>
                <span class="figure muted push">
                  +{duration(Math.max(0, Date.parse(event.time) - Date.parse(span.start)))}
                </span>
              </p>
              <Attributes values={event.attributes} />
            </div>
          ))}
        </Fold>
        <Fold title="Links" size={span.links?.length ?? 0}>
          {span.links?.map((link, index) => (
            <a class="link mono truncate" key={index} href={traceHref(link.trace_id, { span: link.span_id })}>
              {link.trace_id} / {link.span_id}
            </a>
          ))}
        </Fold>
        <Fold title="Attributes" size={sent.length} open={!span.content}>
          <Attributes values={Object.fromEntries(sent)} filtered={turn.attributes} />
        </Fold>
        <Fold title="Added by the collector" size={derived.length} open={false}>
          <Attributes values={Object.fromEntries(derived)} />
        </Fold>
        <Fold title="Resource and scope" open={false}>
          <Facts
            facts={{
              Scope: [span.scope.name, span.scope.version].filter(Boolean).join(" "),
              "Span kind": span.span_kind,
            }}
          />
          <Attributes values={{ ...span.scope.attributes, ...resource }} filtered={turn.attributes} />
        </Fold>
      </div>
    </section>
  );
}
