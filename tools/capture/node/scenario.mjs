// What every app has in common. The words are those of kit/shop.py.

/** @typedef {{ provider: "openai" | "anthropic" | "gemini", model: string, stream: boolean, question: string }} Turn */

export const MODEL_URL = process.env.MODEL_URL;
export const INSTRUCTIONS = "You answer for a shop.";
export const TOOL_DESCRIPTION = "Finds an order by its number.";

/** @param {{ order: string }} input */
export async function lookupOrder({ order }) {
  if (order.startsWith("9")) {
    throw new Error("The order database is down.");
  }
  return `Order ${order} left the warehouse.`;
}

/** @param {AsyncIterable<unknown>} stream */
export async function drain(stream) {
  for await (const _ of stream) {
    // Only the telemetry matters.
  }
}

/**
 * Returns the turn's model from the AI SDK's providers.
 * @param {Turn} turn
 * @param {string} prefix what package.json calls the providers of one major version, less the provider's name
 */
export async function aiSdkModel(turn, prefix) {
  const provider = await import(prefix + (turn.provider === "gemini" ? "google" : turn.provider));
  const options = { baseURL: `${MODEL_URL}/v1`, apiKey: "made-up" };
  if (turn.provider === "openai") {
    return provider.createOpenAI({ ...options, compatibility: "strict" }).chat(turn.model);
  }
  return (provider.createAnthropic ?? provider.createGoogleGenerativeAI)(options)(turn.model);
}
