import { useLoad } from "../api/useLoad";
import { TimeChart } from "../charts/TimeChart";
import { Cost } from "../components/Cost";
import { Await } from "../components/Feedback";
import { count, plural } from "../format/number";
import { here } from "../state/location";
import { preference } from "../state/preference";
import { scope, scopeKey } from "../state/scope";
import { TURNS } from "../views/catalog/common";
import { query, seriesByValue } from "../views/ledger";
import { COUNT, ERROR_RATE, P50, P95 } from "../views/measures";

const folded = preference("list-chart-folded", (stored) => stored === true);

/** The totals of all the turns that a list selects, and when they ran. */
export function ListSummary() {
  const loaded = useLoad(async () => {
    const current = scope.value;
    const { total, groups } = await query(TURNS, current, {
      bucket: current.bucket,
      group_by: "status",
      percentiles: true,
    });
    const plot = { buckets: current.buckets, ...seriesByValue("status", COUNT, current, groups), href: here };
    return { total, plot };
  }, scopeKey.value);
  const total = loaded.stale ? undefined : loaded.data?.total;
  const open = !folded.current.value;

  return (
    <div class="card-tools">
      <div class="list-totals row wrap">
        {total && (
          <>
            <span>{plural(total.count, "turn")} in all</span>
            <span>{ERROR_RATE.format(ERROR_RATE.of(total))} failed</span>
            <span>
              cost <Cost of={total} />
            </span>
            {[P50, P95].map(({ name, of, format }) => (
              <span key={name}>
                {name} {format(of(total))}
              </span>
            ))}
          </>
        )}
        <button type="button" class="link push" aria-expanded={open} onClick={() => folded.set(open)}>
          {open ? "Hide the chart" : "Show the chart"}
        </button>
      </div>
      {open && (
        <div class="list-chart">
          <Await loaded={loaded}>
            {({ plot }) => <TimeChart title="Turns by status" plot={plot} mark="bars" format={count} short />}
          </Await>
        </div>
      )}
    </div>
  );
}
