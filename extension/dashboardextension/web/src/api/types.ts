import type { components, operations } from "./schema";

export type Schemas = components["schemas"];

export type Turn = Schemas["Turn"];
export type TurnDetail = Schemas["TurnDetail"];
export type Span = Schemas["Span"];
export type Totals = Schemas["Totals"];
export type Group = Schemas["Group"];
export type Dimension = Schemas["Dimension"];
export type Filter = Schemas["Filter"];
export type LogRecord = Schemas["LogRecord"];

export type Query = NonNullable<operations["query"]["parameters"]["query"]>;
export type Source = NonNullable<Query["source"]>;
