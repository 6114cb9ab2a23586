import { otlpEndpoint } from "../state/collector";

/** How to make data appear in a view. */
export interface Feed {
  noun: string;
  text: string;
  offersSenders?: boolean;
  snippets: () => { title: string; text: string }[];
}

function environment(...more: string[]) {
  const lines = [
    `OTEL_EXPORTER_OTLP_ENDPOINT=${otlpEndpoint.value}`,
    "OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf",
    ...more,
  ];
  return { title: "Point your app's OpenTelemetry SDK here", text: lines.map((line) => `export ${line}`).join("\n") };
}

function demo() {
  return { title: "Or look around with made-up data", text: `genaictl demo --otlp ${otlpEndpoint.value}` };
}

function spanFeed(noun: string, text: string, attributes: Record<string, string | number>): Feed {
  const lines = Object.entries(attributes).map(
    ([key, value]) => `span.set_attribute("${key}", ${JSON.stringify(value)})`,
  );
  return {
    noun,
    text,
    snippets: () => [{ title: "What the span needs", text: lines.join("\n") }, environment(), demo()],
  };
}

export const TURN_FEED: Feed = {
  noun: "turns",
  text: "A turn is one request to your agent, with all the model calls and tools that it took. Choose what you run, and copy its lines. Your first turn then shows here by itself.",
  offersSenders: true,
  snippets: () => [demo()],
};

export const CALL_FEED = spanFeed(
  "model calls",
  "Any GenAI instrumentation reports them. Cost is worked out from the model and its tokens.",
  {
    "gen_ai.operation.name": "chat",
    "gen_ai.request.model": "gpt-4o-mini",
    "gen_ai.usage.input_tokens": 1200,
    "gen_ai.usage.output_tokens": 80,
  },
);

export const TOOL_FEED = spanFeed(
  "tool calls",
  "This view shows tools that run inside your app. Tools of MCP servers have their own view.",
  {
    "gen_ai.operation.name": "execute_tool",
    "gen_ai.tool.name": "get_weather",
  },
);

export const MCP_FEED = spanFeed(
  "MCP tool calls",
  "Instrument the MCP client or the server. A call that both sides report counts once.",
  {
    "mcp.method.name": "tools/call",
    "gen_ai.tool.name": "search_issues",
    "mcp.server.name": "tracker",
    "network.transport": "pipe",
  },
);

export const PROTOCOL_FEED = spanFeed(
  "MCP operations",
  "These are MCP requests other than tool calls: listings, resources, prompts, sampling and elicitation.",
  {
    "mcp.method.name": "resources/read",
    "mcp.server.name": "tracker",
  },
);

export const VECTOR_FEED = spanFeed("vector operations", "Retriever spans and vector database spans show here.", {
  "db.system.name": "qdrant",
  "db.operation.name": "query",
  "db.vector.query.top_k": 4,
});

export const CONVERSATION_FEED = spanFeed(
  "conversations",
  "Turns that share a conversation id, or a session id, form a conversation.",
  {
    "gen_ai.conversation.id": "chat-42",
  },
);

export const GUARDRAIL_FEED = spanFeed(
  "guardrail checks",
  "Guardrail, policy and approval spans show here with their outcomes.",
  {
    "openinference.span.kind": "GUARDRAIL",
  },
);

export const LOG_FEED: Feed = {
  noun: "logs",
  text: "Send logs over OTLP. A record links to its trace by its own ids, or by ids in its text.",
  snippets: () => [environment("OTEL_LOGS_EXPORTER=otlp"), demo()],
};

function metricFeed(noun: string, text: string): Feed {
  const spring = () => ({
    title: "In Spring Boot, with micrometer-registry-otlp",
    text: `management.otlp.metrics.export.url=${otlpEndpoint.value}/v1/metrics`,
  });
  return { noun, text, snippets: () => [environment("OTEL_METRICS_EXPORTER=otlp"), spring(), demo()] };
}

export const HOST_FEED = metricFeed(
  "runtime metrics",
  "Turn on your SDK's runtime metrics for the JVM, Go, Node.js or Python.",
);
export const WEB_FEED = metricFeed(
  "HTTP metrics",
  "Turn on your SDK's HTTP server and client metrics, or Micrometer's.",
);
