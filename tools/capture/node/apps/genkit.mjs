import { anthropic } from "@genkit-ai/anthropic";
import { openAI } from "@genkit-ai/compat-oai/openai";
import { googleAI } from "@genkit-ai/google-genai";
import { genkit, z } from "genkit";
import { disableGenkitOTelInitialization } from "genkit/tracing";
import { drain, INSTRUCTIONS, lookupOrder, MODEL_URL, TOOL_DESCRIPTION } from "../scenario.mjs";
import { startTracing } from "../tracing.mjs";

disableGenkitOTelInitialization();
export const flush = startTracing();

const ai = genkit({ plugins: [openAI(), anthropic(), googleAI({ baseUrl: MODEL_URL })] });
const tool = ai.defineTool(
  { name: "lookup_order", description: TOOL_DESCRIPTION, inputSchema: z.object({ order: z.string() }) },
  lookupOrder,
);

/** @param {import("../scenario.mjs").Turn} turn */
export async function ask(turn) {
  const model = { openai: openAI, anthropic, gemini: googleAI }[turn.provider].model(turn.model);
  const call = { model, system: INSTRUCTIONS, prompt: turn.question, tools: [tool] };
  await (turn.stream ? drain(ai.generateStream(call).stream) : ai.generate(call));
}
