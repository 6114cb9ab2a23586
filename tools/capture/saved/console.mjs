// Prints the turn with the JavaScript console exporter. The spans follow the GenAI conventions.
import { context, SpanKind, trace } from "@opentelemetry/api";
import { resourceFromAttributes } from "@opentelemetry/resources";
import { BasicTracerProvider, ConsoleSpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";

const tracer = new BasicTracerProvider({
  resource: resourceFromAttributes({ "service.name": "shop" }),
  spanProcessors: [new SimpleSpanProcessor(new ConsoleSpanExporter())],
}).getTracer("shop", "1.0.0");

console.log("Starting the shop's assistant", { port: 3000 });
const root = tracer.startSpan("invoke_agent support", {
  attributes: { "gen_ai.operation.name": "invoke_agent", "session.id": "s-1" },
});
const inRoot = trace.setSpan(context.active(), root);
const messages = [{ role: "user", content: "Where is order A-17?\nWrite to ann@example.com." }];

async function chat() {
  const span = tracer.startSpan("chat gpt-4o-mini", { kind: SpanKind.CLIENT }, inRoot);
  const body = JSON.stringify({ model: "gpt-4o-mini", messages });
  const reply = await (await fetch(`${process.env.OPENAI_BASE_URL}/chat/completions`, { method: "POST", body })).json();
  span.setAttributes({
    "gen_ai.operation.name": "chat",
    "gen_ai.provider.name": "openai",
    "gen_ai.response.model": reply.model,
    "gen_ai.response.finish_reasons": [reply.choices[0].finish_reason],
    "gen_ai.usage.input_tokens": reply.usage.prompt_tokens,
    "gen_ai.usage.output_tokens": reply.usage.completion_tokens,
    "gen_ai.usage.cache_read.input_tokens": reply.usage.prompt_tokens_details.cached_tokens,
    "gen_ai.input.messages": JSON.stringify(messages, null, 1),
    "gen_ai.output.messages": JSON.stringify([reply.choices[0].message]),
  });
  span.end();
  messages.push(reply.choices[0].message);
}

await chat();
const attributes = { "gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": "find_order" };
tracer.startSpan("execute_tool find_order", { attributes }, inRoot).addEvent("cache miss", { shelf: 3 }).end();
messages.push({ role: "tool", content: "A-17 is in Lyon" });
await chat();
root.end();
