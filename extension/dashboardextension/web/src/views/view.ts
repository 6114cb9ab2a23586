import type { ComponentType } from "preact";
import type { Item } from "../charts/Ranking";
import type { Mark, Plot } from "../charts/timeOption";
import type { Width } from "../components/Card";
import type { Reading } from "../components/Kpi";
import type { Format } from "../format/number";
import type { Scope } from "../state/scope";
import type { Role } from "../state/session";
import type { Rows } from "./ledger";
import type { MetricName } from "./metric";

export type Load<T> = (scope: Scope) => Promise<T>;

interface Part {
  title: string;
  /** How the figure is worked out. */
  note: string;
  /** The part is shown only when one of these metrics has been received. */
  needs?: readonly MetricName[];
  /** The least role that it is shown to. */
  role?: Role;
}

export interface KpiSpec extends Part {
  load: Load<Reading>;
}

export interface Frame extends Part {
  subtitle?: string;
  width?: Width;
  /** What to say when there is nothing to draw. */
  absent?: string;
}

export type PanelSpec = Frame &
  (
    | { kind: "time"; mark: Mark; format: Format; load: Load<Plot> }
    | { kind: "bars" | "donut"; format: Format; load: Load<Item[]> }
    | { kind: "table"; Body: ComponentType<{ scope: Scope }> }
  );

export interface Section {
  title?: string;
  /** The section is shown when there are any of these, and not when the view has its own. */
  rows?: Rows[];
  kpis?: KpiSpec[];
  panels?: PanelSpec[];
}
