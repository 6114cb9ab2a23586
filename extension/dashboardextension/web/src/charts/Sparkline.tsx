import type { Figure } from "../format/number";

export function Sparkline({ trend }: { trend: Figure[] }) {
  // The outer buckets are only partly in the window, which would read as dips. A rise at the end is real.
  const rising = (trend.at(-1) ?? 0) > (trend.at(-2) ?? 0);
  const inner = trend.slice(1, rising ? undefined : -1);
  const values = inner.slice(inner.findIndex((value) => value != null));
  const top = Math.max(...values.map((value) => value ?? 0));
  const points = values.flatMap((value, index) => (value == null ? [] : [`${index},${1 - value / top}`]));
  if (top <= 0 || points.length < 2) return null;
  return (
    <svg class="sparkline" viewBox={`0 0 ${values.length - 1} 1`} preserveAspectRatio="none" aria-hidden="true">
      <polyline points={points.join(" ")} vector-effect="non-scaling-stroke" />
    </svg>
  );
}
