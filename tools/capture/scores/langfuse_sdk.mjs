// Scores through Langfuse's SDK, of which only the base URL is set. It reports what it asked the SDK to send.
import { writeFileSync } from "node:fs";
import { LangfuseClient } from "@langfuse/client";
import { LangfuseSpanProcessor } from "@langfuse/otel";
import { propagateAttributes, startActiveObservation, startObservation } from "@langfuse/tracing";
import { NodeTracerProvider } from "@opentelemetry/sdk-trace-node";

const provider = new NodeTracerProvider({ spanProcessors: [new LangfuseSpanProcessor()] });
provider.register();
const langfuse = new LangfuseClient();

const traceId = await startActiveObservation("support", (turn) =>
  propagateAttributes({ sessionId: "talk-1" }, async () => {
    const request = { model: "gpt-5-mini", messages: [{ role: "user", content: "Where is order 1?" }] };
    const call = startObservation("chat", { model: request.model, input: request.messages }, { asType: "generation" });
    const url = `${process.env.OPENAI_BASE_URL}/chat/completions`;
    const { choices, usage } = await (await fetch(url, { method: "POST", body: JSON.stringify(request) })).json();
    call
      .update({
        output: choices[0].message,
        usageDetails: { input: usage.prompt_tokens, output: usage.completion_tokens },
      })
      .end();
    langfuse.score.activeTrace({
      name: "helpful",
      value: 1,
      dataType: "BOOLEAN",
      comment: `says ${process.env.PLANTED}`,
    });
    langfuse.score.observation(call, { name: "tone", value: "polite", dataType: "CATEGORICAL" });
    return turn.traceId;
  }),
);
for (const value of [0.2, 0.9]) {
  langfuse.score.create({ id: "accuracy-1", traceId, name: "accuracy", value });
}
langfuse.score.create({ sessionId: "talk-1", name: "csat", value: 4 });
// The scores come before their turn.
await langfuse.flush();
await provider.shutdown();

const scores = [
  { name: "helpful", value: 1 },
  { name: "tone", label: "polite" },
  { name: "accuracy", value: 0.9 },
];
const report = [{ filter: `trace_id:${traceId}`, scores, conversation_scores: [{ name: "csat", value: 4 }] }];
writeFileSync(process.env.REPORT, JSON.stringify(report));
