import { integer, plural } from "../format/number";
import { status } from "../state/collector";
import { pageHref, turnsHref } from "../state/scope";
import { can } from "../state/session";
import { Banner } from "./Feedback";

function sentence(doubt: string): string {
  return status.value?.doubts[doubt] ?? doubt;
}

function SourcesLink() {
  return can("viewer") ? <a href={pageHref("/sources")}>See what to set</a> : null;
}

/** Says why one turn's figures may be wrong. */
export function TurnDoubts({ doubts = [] }: { doubts?: string[] }) {
  if (doubts.length === 0) return null;
  return (
    <Banner tone="warn">
      <strong>These figures are in doubt.</strong> {doubts.map(sentence).join(" ")} <SourcesLink />
    </Banner>
  );
}

/** Says that an answer about attributes may miss some turns. */
export function CutAttributes({ turns }: { turns: number | undefined }) {
  if (!turns) return null;
  return (
    <Banner tone="warn">
      <a href={pageHref("/traces", { filter: "attributes_cut:true" })}>{plural(turns, "turn")}</a> had more attributes
      than are kept, so this answer may miss or misplace them.
    </Banner>
  );
}

/** Says why the totals beside it may be wrong, and for how many of their turns. */
export function TotalDoubts({ doubts, turns }: { doubts: Record<string, number>; turns: number }) {
  const counts = Object.entries(doubts).sort(([, a], [, b]) => b - a);
  if (counts.length === 0) return null;

  return (
    <Banner tone="warn">
      <details class="doubts">
        <summary>
          These totals are in doubt:{" "}
          {counts.map(([doubt, count]) => `${doubt.replaceAll("_", " ")} in ${plural(count, "turn")}`).join(", ")}
        </summary>
        {counts.map(([doubt, count]) => (
          <p key={doubt}>
            {sentence(doubt)}{" "}
            <a href={turnsHref({ doubt })}>
              {integer(count)} of {plural(turns, "turn")}
            </a>
          </p>
        ))}
        <SourcesLink />
      </details>
    </Banner>
  );
}
