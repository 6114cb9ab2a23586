import { randomUUID } from "node:crypto";
import { openai } from "@ai-sdk/openai";
import { OpenTelemetry } from "@ai-sdk/otel";
import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-proto";
import { resourceFromAttributes } from "@opentelemetry/resources";
import { BatchSpanProcessor, NodeTracerProvider } from "@opentelemetry/sdk-trace-node";
import { generateText, registerTelemetry, stepCountIs, streamText, tool } from "ai";
import { z } from "zod";

const provider = new NodeTracerProvider({
  resource: resourceFromAttributes({ "service.name": "vercel-ai" }),
  spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())],
});
provider.register();

const conversation = randomUUID();
registerTelemetry(
  new OpenTelemetry({
    // Adds the reasoning tokens.
    usage: true,
    enrichSpan: () => ({ "gen_ai.conversation.id": conversation }),
  }),
);

const assistant = {
  model: openai.chat(process.env.MODEL ?? "gpt-5-mini"),
  instructions: "You help the customers of a kitchen shop.",
  stopWhen: stepCountIs(5),
  tools: {
    order_status: tool({
      description: "Tells where an order is.",
      inputSchema: z.object({ order: z.string() }),
      execute: ({ order }) => `Order ${order}, a kettle, was sent on Monday.`,
    }),
    stock_level: tool({
      description: "Tells how many of a product are in stock.",
      inputSchema: z.object({ product: z.string() }),
      execute: ({ product }) => `7 of ${product} are in stock.`,
    }),
  },
};

try {
  const prompt = "Where is order 1042, and have you more? I am pat@example.com.";
  console.log((await generateText({ ...assistant, prompt })).text);

  for await (const text of streamText({ ...assistant, prompt: "Can I return order 1042?" }).textStream) {
    process.stdout.write(text);
  }
  console.log();

  await generateText({ ...assistant, prompt: "Write a poem about teapots." }).then(
    (result) => console.log(result.text),
    (error: Error) => console.log("The model call failed:", error.message),
  );
} finally {
  await provider.shutdown();
}
