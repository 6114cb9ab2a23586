import type { Figure } from "../format/number";

export function Sparkline({ trend }: { trend: Figure[] }) {
  // The window begins within its first bucket, which would read as a dip.
  const values = trend.slice(1);
  const top = Math.max(...values.map((value) => value ?? 0));
  const points = values.flatMap((value, index) => (value == null ? [] : [`${index},${1 - value / top}`]));
  if (top <= 0 || points.length < 2) return null;
  return (
    <svg class="sparkline" viewBox={`0 0 ${values.length - 1} 1`} preserveAspectRatio="none" aria-hidden="true">
      <polyline points={points.join(" ")} vector-effect="non-scaling-stroke" />
    </svg>
  );
}
