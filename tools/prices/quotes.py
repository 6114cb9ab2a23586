"""Prints seeded quotes for every model and unit, with the package's own answers, for internal/pricing to compare."""

import json
import random
from datetime import UTC, datetime, time, timedelta
from typing import Any

from genai_prices import Usage, calc_price, data, types

draw = random.Random(20261015)
SECOND = timedelta(seconds=1)
MODALITIES = ["audio", "image", "video"]
FEES = ["web_searches", "storage_searches", "rerank_searches", "input_characters", "input_document_pages"]


def names_for(clause: Any) -> list[str]:
    """Returns names that are likely to meet a rule."""
    [operand] = vars(clause).values()
    if isinstance(operand, list):
        return [name for inner in operand for name in names_for(inner)]
    if isinstance(clause, types.ClauseRegex):
        return []
    return [operand] if isinstance(clause, types.ClauseEquals) else [operand, f"{operand}-20260105"]


def edges_of(model: types.ModelInfo) -> tuple[list[datetime], list[int]]:
    """Returns both sides of each date, window and tier, and some values between."""
    day = datetime(2025, 1, 1, tzinfo=UTC) + timedelta(days=draw.randrange(900))
    history = model.prices if isinstance(model.prices, list) else [types.ConditionalPrice(None, prices=model.prices)]
    entries: list[types.ConditionalPrice | types.PriceVariant] = [*history, *(model.price_variants or ())]
    times, inputs = [], []
    for entry in entries:
        if isinstance(entry.constraint, types.StartDateConstraint):
            times.append(datetime.combine(entry.constraint.start_date, time(), UTC))
        elif entry.constraint:
            times += [datetime.combine(day, edge) for edge in vars(entry.constraint).values()]
        for price in vars(entry.prices).values():
            if isinstance(price, types.TieredPrices):
                inputs += [tier.start + above for tier in price.tiers for above in (0, 1)]
    between = [day + draw.randrange(86_400) * SECOND, datetime(2026, 12, 20, tzinfo=UTC)]
    both_sides = {*between, *times, *(edge - SECOND for edge in times)}
    return sorted(both_sides), [draw.randrange(5000), draw.randrange(500_000), *inputs]


def usage_of(tokens: int, every_unit: bool) -> dict[str, int]:
    """Returns a call's counts, in which no part is greater than its whole."""

    def some(most: int) -> int:
        return draw.randrange(most + 1) if every_unit or draw.random() < 0.5 else 0

    read = some(tokens)
    written, output = some(tokens - read), draw.randrange(8000)
    usage = {"input_tokens": tokens, "cache_read_tokens": read, "cache_write_tokens": written, "output_tokens": output}
    if not every_unit and draw.random() < 0.5:
        return usage
    for modality in MODALITIES:
        cached = some(read // 3)
        usage[f"cache_{modality}_read_tokens"] = cached
        usage[f"input_{modality}_tokens"] = cached + some((tokens - read - written) // 3)
        usage[f"output_{modality}_tokens"] = some(output // 5)
    usage["cache_write_1h_tokens"] = some(written)
    usage["output_reasoning_tokens"], usage["output_citation_tokens"] = some(output // 5), some(output // 5)
    # Groq bills at least ten seconds.
    usage["audio_seconds"] = usage["input_audio_seconds"] = 10 + some(4000)
    return usage | {fee: some(50) for fee in FEES}


def quote(provider: str, model: str, when: dict[str, str], at: datetime, tokens: int, every_unit: bool = False) -> str:
    usage = usage_of(tokens, every_unit)
    asked: dict[str, Any] = {"provider": provider, "model": model, "time": at.isoformat(), "package_usage": usage}
    asked["service_tier"] = next(iter(when.values()), "")
    try:
        answer = calc_price(
            Usage(**usage), model, provider_id=provider or None, genai_request_timestamp=at, price_context=when
        )
    except LookupError:
        return json.dumps(asked)
    units = [unit for unit, price in vars(answer.model_price).items() if price is not None]
    told = {"package_usd": float(answer.total_price), "package_model": answer.model.id, "package_units": units}
    return json.dumps(asked | told)


def main() -> None:
    for provider in data.providers:
        for model in provider.models:
            names = [model.id, model.id.upper(), f"{model.id}-2026-01-05", *names_for(model.match)]
            tiers: list[dict[str, str]] = [{}]
            for variant in model.price_variants or ():
                if variant.when not in tiers and set(variant.when) <= {"service_tier", "processing", "speed"}:
                    tiers.append(variant.when)
            times, inputs = edges_of(model)
            for at in times:
                for when in tiers:
                    name = draw.choice([model.id, draw.choice(names)])
                    print(quote(provider.id, name if not when else model.id, when, at, draw.choice(inputs)))
            print(quote(provider.id, model.id, {}, times[-1], 5000, every_unit=True))
            reseller = draw.choice(["", "azure", "google", "litellm"])
            print(quote(reseller, draw.choice(names), {}, draw.choice(times), draw.choice(inputs)))
            print(quote("litellm", f"{provider.id}/{draw.choice(names)}", {}, draw.choice(times), draw.choice(inputs)))


if __name__ == "__main__":
    main()
