import { useEffect } from "preact/hooks";
import { Swatch } from "../components/Badge";
import { type FieldValue, ValueButton } from "../filter/Value";
import { type Figure, type Format, percent, ratio, sum } from "../format/number";
import { navigate } from "../state/location";
import { OTHER, paint } from "./colors";
import { useChart } from "./useChart";

export interface Item {
  name: string;
  value: Figure;
  /** Shown beside the value. */
  remark?: string;
  color?: string;
  href?: string;
  /** The value that a button beside the item filters by. */
  filters?: FieldValue;
}

interface Props {
  items: Item[];
  format: Format;
}

export function Bars({ items, format }: Props) {
  const longest = Math.max(...items.map(({ value }) => value ?? 0));
  return (
    <ul class="bars">
      {items.map(({ name, value, remark, href, filters }) => (
        <li key={name} class={filters && "with-value"}>
          <a class="bar row" href={href} title={name}>
            <span class="bar-fill" style={{ width: `${(ratio(value, longest) ?? 0) * 100}%` }} />
            <span class="truncate">{name}</span>
            <span class="push bar-remark">{remark}</span>
            <span class="figure">{format(value)}</span>
          </a>
          {filters && <ValueButton {...filters} />}
        </li>
      ))}
    </ul>
  );
}

export function Donut({ items, format }: Props) {
  const total = sum(items.map(({ value }) => value));
  const { canvas, chart } = useChart(
    () => ({
      series: {
        type: "pie",
        radius: ["74%", "98%"],
        label: { show: false },
        emphasis: { scale: false },
        itemStyle: { borderColor: paint("var(--surface)"), borderWidth: items.length > 1 ? 1.5 : 0 },
        data: items.map(({ value, color }) => ({ value: value ?? 0, itemStyle: { color: paint(color ?? OTHER) } })),
      },
    }),
    [items],
  );

  useEffect(() => {
    chart?.off("click");
    chart?.on("click", ({ dataIndex }) => {
      const href = items[dataIndex]?.href;
      if (href) navigate(href);
    });
  }, [chart, items]);

  return (
    <div class="donut">
      <div class="donut-ring">
        <span class="figure">{format(total)}</span>
        <div class="plot-canvas" ref={canvas} />
      </div>
      <ul>
        {items.map(({ name, value, color, href, filters }) => (
          <li key={name} class={items.some((item) => item.filters) ? "with-value" : undefined}>
            <a class="share row" href={href} title={`${name}: ${format(value)}`}>
              <Swatch color={color ?? OTHER} />
              <span class="truncate">{name}</span>
              <span class="figure push">{format(value)}</span>
              <span class="figure share-percent">{percent(ratio(value, total))}</span>
            </a>
            {filters && <ValueButton {...filters} />}
          </li>
        ))}
      </ul>
    </div>
  );
}
