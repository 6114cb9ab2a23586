import { useState } from "preact/hooks";
import { post } from "../../api/client";
import type { Schemas } from "../../api/types";
import { useAction } from "../../api/useAction";
import { ErrorBanner } from "../../components/Feedback";
import { count, plural } from "../../format/number";
import { money } from "../../state/collector";
import { scope } from "../../state/scope";

function costText({ cost_usd, days }: Schemas["HistoryEstimate"]): string {
  if (cost_usd === null) return "The judge has no price, so it would not be asked.";
  if (cost_usd === 0) return "It costs nothing.";
  const spread = days > 1 ? `, which the judge's cap spreads over ${plural(Math.ceil(days), "day")}` : "";
  return `It would cost roughly ${money(cost_usd)}${spread}.`;
}

/** Runs an evaluator over the page's window, after saying what that would cost. */
export function History({ status: { definition, progress } }: { status: Schemas["EvaluatorStatus"] }) {
  const { name, history, paused } = definition;
  const [offer, setOffer] = useState<{ period: object; estimate: Schemas["HistoryEstimate"] } | undefined>(undefined);
  const { busy, error, run } = useAction();

  async function estimate(): Promise<void> {
    const { period } = scope.value;
    setOffer({ period, estimate: await post("/evaluators/history", { name, ...period }) });
  }

  async function act(action: "start" | "stop"): Promise<void> {
    await post("/evaluators/history", { name, ...offer?.period, action });
    setOffer(undefined);
  }

  const button = (label: string, work: () => Promise<void>) => (
    <button type="button" class="button small" disabled={busy || paused} onClick={() => run(work)}>
      {label}
    </button>
  );
  const { done = 0, total = 0, capped } = progress ?? {};
  return (
    <div class="row wrap" role="status">
      {history && (
        <>
          <progress aria-label="Run over history" value={done} max={total || 1} />
          {count(done)} of {plural(total, "turn")}.
          {capped && " The judge's cap is reached, and the run goes on tomorrow."}
          {button("Stop", () => act("stop"))}
        </>
      )}
      {!history && offer && (
        <>
          {plural(offer.estimate.subjects, definition.scope ?? "turn")} in this window to score.{" "}
          {costText(offer.estimate)}
          {button("Start", () => act("start"))}
          {button("Not now", async () => setOffer(undefined))}
        </>
      )}
      {!history && !offer && button("Run over this window…", estimate)}
      <ErrorBanner error={error} />
    </div>
  );
}
