import { get } from "../../api/client";
import type { Schemas } from "../../api/types";
import { useLoad } from "../../api/useLoad";
import { Banner } from "../../components/Feedback";
import { plural } from "../../format/number";
import { DAY } from "../../format/time";

const STALE_DAYS = 90;

const daysSince = (time: string) => Math.max(0, Math.floor((Date.now() - Date.parse(time)) / DAY));

function age({ date, updated, version }: Schemas["CatalogueInfo"]): string {
  if (date) return `The catalogue's prices are those of ${date}, ${plural(daysSince(date), "day")} old (${version}).`;
  if (updated) {
    return `The catalogue was updated on ${updated.slice(0, 10)} from ${version}, which does not say how old its prices are.`;
  }
  return `The age of the catalogue's prices is unknown: ${version} does not state it.`;
}

export function PriceAge() {
  const info = useLoad(() => get("/pricing/catalogue")).data;
  if (!info) return null;
  const since = info.date ?? info.updated;
  return (
    <Banner tone={since && daysSince(since) <= STALE_DAYS ? "info" : "warn"}>
      {age(info)}{" "}
      {info.origin !== "catalogue_file" && (
        <>
          <span class="mono">genaictl prices update</span> takes newer ones.
        </>
      )}
    </Banner>
  );
}
