import { Mastra } from "@mastra/core";
import { Agent } from "@mastra/core/agent";
import { createTool } from "@mastra/core/tools";
import { Observability } from "@mastra/observability";
import { OtelExporter } from "@mastra/otel-exporter";
import { z } from "zod";
import { aiSdkModel, drain, INSTRUCTIONS, lookupOrder, TOOL_DESCRIPTION } from "../scenario.mjs";

const endpoint = `${process.env.OTEL_EXPORTER_OTLP_ENDPOINT}/v1/traces`;
const exporter = new OtelExporter({
  provider: { custom: { endpoint, protocol: "http/protobuf" } },
  signals: { logs: false },
});
const observability = new Observability({
  configs: { otel: { serviceName: process.env.OTEL_SERVICE_NAME, exporters: [exporter] } },
});
const mastra = new Mastra({ observability, logger: false });
const tool = createTool({
  id: "lookup_order",
  description: TOOL_DESCRIPTION,
  inputSchema: z.object({ order: z.string() }),
  execute: lookupOrder,
});

export const flush = () => observability.shutdown();

/** @param {import("../scenario.mjs").Turn} turn */
export async function ask(turn) {
  const model = await aiSdkModel(turn, "ai-6-");
  const agent = new Agent({
    id: "shop",
    name: "shop",
    instructions: INSTRUCTIONS,
    model,
    tools: { lookup_order: tool },
    mastra,
  });
  await (turn.stream ? drain((await agent.stream(turn.question)).textStream) : agent.generate(turn.question));
}
