import type { ComponentChildren } from "preact";
import { get } from "../api/client";
import { useLoad } from "../api/useLoad";
import { CutAttributes, TotalDoubts } from "../components/Doubts";
import { HowToFeed } from "../components/Empty";
import { Await } from "../components/Feedback";
import { FilterBar } from "../components/FilterBar";
import { type Scope, scope, scopeKey } from "../state/scope";
import type { Feed } from "./feeds";
import { type Rows, timeline } from "./ledger";
import { catalogue } from "./metric";
import { partsOf, Sections } from "./Sections";
import type { Section } from "./view";

// Most doubts are about tokens and cost, which the views of other sources do not show.
const SHOW_USAGE: Rows["source"][] = ["turns", "conversations", "calls"];

export interface View {
  /** The view is empty when there are none of these. */
  rows: Rows;
  feed: Feed;
  sections: Section[];
}

/** Explains why some rows are missing: there have never been any, or the time or the filters leave them out. */
export function NoRows({ rows, feed }: Pick<View, "rows" | "feed">) {
  const ever = useLoad(() => get("/query", { source: rows.source, fields: rows.where }));
  const filters = [...Object.keys(scope.value.filter), ...(scope.value.terms ? ["filter", "q"] : [])];
  return <Await loaded={ever}>{({ total }) => <HowToFeed feed={feed} last={total.last} filters={filters} />}</Await>;
}

async function hasAny(sorts: Rows[], within: Scope): Promise<boolean> {
  const counted = await Promise.all(sorts.map((rows) => timeline(rows, within)));
  return counted.some(({ total }) => total.count > 0);
}

export function LedgerView({ view, actions }: { view: View; actions?: ComponentChildren }) {
  const current = scope.value;
  const loaded = useLoad(async () => {
    const usesMetrics = partsOf(view.sections).some(({ needs }) => needs);
    // A store without metrics still has turns to show.
    const metrics = usesMetrics ? catalogue(current).catch(() => undefined) : undefined;
    const counted = view.sections.map(({ rows = [view.rows] }) => hasAny(rows, current));
    const [own, ...shown] = await Promise.all([timeline(view.rows, current), ...counted]);
    const sections = view.sections.filter((_, index) => shown[index]);
    return { ...own, sections, metrics: await metrics };
  }, scopeKey.value);

  return (
    <>
      <FilterBar>{actions}</FilterBar>
      <CutAttributes turns={loaded.data?.cut_turns} />
      <Await loaded={loaded}>
        {({ total, sections, metrics }) =>
          sections.length === 0 ? (
            <NoRows {...view} />
          ) : (
            <>
              {SHOW_USAGE.includes(view.rows.source) && <TotalDoubts {...total} />}
              <Sections sections={sections} scope={current} metrics={metrics} />
            </>
          )
        }
      </Await>
    </>
  );
}
