import type { RefObject } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { currency } from "../state/collector";
import { theme } from "../state/theme";
import type { ChartOption, EChartsType } from "./echarts";

interface Drawn {
  canvas: RefObject<HTMLDivElement | null>;
  chart: EChartsType | undefined;
  width: number;
}

/**
 * Draws into the element that takes `canvas` as its ref, again when the inputs, the size or the theme change.
 * Inputs are compared by value, since most refreshes bring the same figures.
 */
export function useChart(option: (width: number) => ChartOption, inputs: unknown[]): Drawn {
  const canvas = useRef<HTMLDivElement | null>(null);
  const [chart, setChart] = useState<EChartsType | undefined>(undefined);
  const [width, setWidth] = useState(0);

  useEffect(() => {
    const element = canvas.current;
    if (!element) return undefined;
    let instance: EChartsType | undefined;
    const observer = new ResizeObserver(() => {
      instance?.resize();
      setWidth(element.clientWidth);
    });
    let mounted = true;
    Promise.all([import("./echarts"), document.fonts.ready]).then(([{ init }]) => {
      if (!mounted) return;
      instance = init(element);
      observer.observe(element);
      setChart(instance);
    });
    return () => {
      mounted = false;
      observer.disconnect();
      instance?.dispose();
    };
  }, []);

  useEffect(() => {
    if (width > 0) chart?.setOption({ animation: false, ...option(width) }, { replaceMerge: "series" });
  }, [chart, width, theme.value, currency.value, JSON.stringify(inputs)]);

  return { canvas, chart, width };
}
