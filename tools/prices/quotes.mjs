// @ts-check
// Prints seeded quotes for every model, with the package's own answers, for internal/pricing to compare itself with.
import { calcPrice, waitForUpdate } from "@pydantic/genai-prices";

/** @import { MatchLogic, ModelInfo } from "@pydantic/genai-prices" */

const day = 86_400_000;
let state = 20261015;

/**
 * @param {number} limit
 * @returns {number} A seeded whole number below the limit.
 */
function below(limit) {
  state = (state * 48271) % 2147483647;
  return Math.floor((state / 2147483647) * limit);
}

/**
 * @template T
 * @param {T[]} items
 * @returns {T}
 */
function oneOf(items) {
  return items[below(items.length)];
}

/**
 * @param {MatchLogic} match
 * @returns {string[]} Names that are likely to meet the rule.
 */
function namesFor(match) {
  if ("or" in match) return match.or.flatMap(namesFor);
  if ("and" in match) return match.and.flatMap(namesFor);
  if ("regex" in match) return [];
  const [text] = Object.values(match);
  return "equals" in match ? [text] : [text, `${text}-20260105`];
}

/**
 * @param {ModelInfo} model
 * @returns {{times: number[], inputs: number[]}} Both sides of each date, window and tier, and some values between.
 */
function edgesOf(model) {
  const text = JSON.stringify([model.prices, model.price_variants]);
  const someDay = Date.UTC(2025, 0, 1) + below(900) * day;
  const times = [
    ...[...text.matchAll(/"start_date":"(.*?)"/g)].map(([, date]) => Date.parse(date)),
    ...[...text.matchAll(/_time":"(.*?)"/g)].map(([, time]) => someDay + Date.parse(`1970-01-01T${time}`)),
  ];
  const inputs = [...text.matchAll(/"start":(\d+)/g)].map(([, start]) => Number(start));
  return {
    times: [
      ...new Set([
        someDay + below(86_400) * 1000,
        Date.UTC(2026, 11, 20),
        ...times,
        ...times.map((time) => time - 1000),
      ]),
    ],
    inputs: [below(5000), below(500_000), ...inputs, ...inputs.map((input) => input + 1)],
  };
}

/**
 * @param {string} provider
 * @param {string} model
 * @param {string} tier
 * @param {number} time
 * @param {number} input
 * @returns {string}
 */
function quote(provider, model, tier, time, input) {
  const read = oneOf([0, below(input)]);
  const usage = {
    input_tokens: input,
    cache_read_tokens: read,
    cache_write_tokens: oneOf([0, below(input - read)]),
    output_tokens: below(8000),
  };
  const answer = calcPrice(usage, model, {
    providerId: provider,
    timestamp: new Date(time),
    priceContext: tier === "batch" ? { processing: tier } : { service_tier: tier },
  });
  const units = Object.keys(answer?.model_price ?? {});
  return JSON.stringify({
    provider,
    model,
    service_tier: tier,
    time: new Date(time),
    ...usage,
    package_usd: answer?.total_price,
    package_model: answer?.model.id,
    other_units: units.length > 0 && !units.includes("input_mtok"),
  });
}

const providers = (await waitForUpdate()) ?? [];
const resellers = ["", "azure", "google", "litellm"];
for (const { id, models } of providers) {
  for (const model of models) {
    const names = [model.id, model.id.toUpperCase(), `${model.id}-2026-01-05`, ...namesFor(model.match)];
    const tiers = ["", "batch", ...(model.price_variants ?? []).flatMap(({ when }) => when.service_tier ?? [])];
    const { times, inputs } = edgesOf(model);
    for (const time of times) {
      for (const tier of model.price_variants ? tiers : [""]) {
        console.log(quote(id, oneOf([model.id, oneOf(names)]), tier, time, oneOf(inputs)));
      }
    }
    console.log(quote(oneOf(resellers), oneOf(names), oneOf(tiers), oneOf(times), oneOf(inputs)));
    console.log(quote("litellm", `${id}/${oneOf(names)}`, "", oneOf(times), oneOf(inputs)));
  }
}
