import {
  BarChart,
  type BarSeriesOption,
  LineChart,
  type LineSeriesOption,
  PieChart,
  type PieSeriesOption,
} from "echarts/charts";
import { GridComponent, type GridComponentOption } from "echarts/components";
import { type ComposeOption, use } from "echarts/core";
import { CanvasRenderer } from "echarts/renderers";

// The tooltip and legend components are left out: ours are plain elements, so users' text is never markup.
use([BarChart, LineChart, PieChart, GridComponent, CanvasRenderer]);

export { type EChartsType, init } from "echarts/core";
export type ChartOption = ComposeOption<BarSeriesOption | LineSeriesOption | PieSeriesOption | GridComponentOption>;
