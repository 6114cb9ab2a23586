import { get } from "../api/client";
import type { Group } from "../api/types";
import { useLoad } from "../api/useLoad";
import { fullTime } from "../format/time";
import { valueSides } from "../pages/compare/sides";
import { pageHref, scope } from "../state/scope";

const FIELDS = { version: "Version", prompt_version: "Prompt" };
/** With more new values than this in a window, they are no releases: a prompt holds text that always changes. */
const MAX_MARKS = 6;
const MAX_VERSIONS = 100;
const FRESH_MS = 60_000;

interface Version {
  service: string;
  name: string;
  first: number;
  last: number;
}

function versionOf({ keys: [service = "", name = ""], first, last }: Group): Version {
  return { service, name, first: Date.parse(first ?? ""), last: Date.parse(last ?? "") };
}

const histories = new Map<string, { key: string; at: number; versions: Promise<Version[]> }>();

// Whether a version is new takes all history to say, so the answer outlives the page's refreshes.
function history(field: string): Promise<Version[]> {
  const { service, tenant_id } = scope.value.filter;
  const key = JSON.stringify([service, tenant_id]);
  const known = histories.get(field);
  if (known?.key === key && Date.now() - known.at < FRESH_MS) return known.versions;
  const request = { group_by: `service,${field}`, order: "last", limit: MAX_VERSIONS } as const;
  const versions = get("/query", { ...request, fields: { service, tenant_id } }).then(
    ({ groups }) => groups.map(versionOf).filter(({ name }) => name),
    () => [],
  );
  histories.set(field, { key, at: Date.now(), versions });
  return versions;
}

/** The earlier version of the same service that ended nearest to where this one began. */
function replaced(version: Version, all: Version[]): Version | undefined {
  const gap = ({ last }: Version) => Math.abs(last - version.first);
  return all
    .filter(({ service, first }) => service === version.service && first < version.first)
    .sort((left, right) => gap(left) - gap(right))[0];
}

async function marksIn(field: string, label: string, from: number, to: number) {
  const all = await history(field);
  const marks = all.flatMap((version) => {
    const before = version.first >= from && version.first < to && replaced(version, all);
    if (!before) return [];
    const text = `${label} ${version.name} of ${version.service} came ${fullTime(version.first)}. Compare it with ${before.name}.`;
    return {
      field,
      time: version.first,
      text,
      sides: { ...valueSides(field, before.name, version.name), service: version.service },
    };
  });
  return marks.length > MAX_MARKS ? [] : marks;
}

/** Marks where a version or a prompt first came. `leftOf` gives the place of a time on the chart. */
export function VersionMarks({ leftOf }: { leftOf: (time: number) => number }) {
  const { start, end } = scope.value;
  const { data = [] } = useLoad(
    async () => (await Promise.all(Object.entries(FIELDS).map((field) => marksIn(...field, start, end)))).flat(),
    [start, end],
  );
  return (
    <>
      {data
        .filter(({ time }) => time >= start && time < end)
        .map(({ field, time, text, sides }) => (
          <a
            key={text}
            class={`version-mark ${field}`}
            style={{ left: `${leftOf(time)}px` }}
            href={pageHref("/compare", sides)}
            title={text}
          >
            <span class="visually-hidden">{text}</span>
          </a>
        ))}
    </>
  );
}
