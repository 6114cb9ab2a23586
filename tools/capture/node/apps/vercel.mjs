import { z } from "zod";
import { aiSdkModel, drain, INSTRUCTIONS, lookupOrder, TOOL_DESCRIPTION } from "../scenario.mjs";
import { startTracing } from "../tracing.mjs";

// An older major version, or none for the newest.
const major = process.env.AI_SDK;
const ai = await import(major ? `ai-${major}` : "ai");

export const flush = startTracing();
if (!major) {
  const { OpenTelemetry } = await import("@ai-sdk/otel");
  ai.registerTelemetry(new OpenTelemetry({ usage: true }));
}

/** @param {import("../scenario.mjs").Turn} turn */
export async function ask(turn) {
  const schema = { [major === "4" ? "parameters" : "inputSchema"]: z.object({ order: z.string() }) };
  const call = {
    model: await aiSdkModel(turn, major ? `ai-${major}-` : "@ai-sdk/"),
    system: INSTRUCTIONS,
    prompt: turn.question,
    tools: { lookup_order: ai.tool({ description: TOOL_DESCRIPTION, execute: lookupOrder, ...schema }) },
    experimental_telemetry: { isEnabled: true },
    ...(major === "4" ? { maxSteps: 3 } : { stopWhen: ai.stepCountIs(3) }),
  };
  await (turn.stream ? drain(ai.streamText(call).textStream) : ai.generateText(call));
}
