import type { Schemas } from "../api/types";
import { OTHER, seriesColor } from "../charts/colors";

export type Part = Schemas["ContextPart"]["part"];

/** The parts of an input, roughly as a model reads them. */
export const PARTS: Record<Part, { name: string; color: string }> = {
  tool_definitions: { name: "Tool definitions", color: seriesColor(0) },
  system: { name: "System prompt", color: seriesColor(3) },
  unseen: { name: "Not in the span", color: OTHER },
  history: { name: "History", color: seriesColor(4) },
  tool_results: { name: "Tool results", color: seriesColor(2) },
  documents: { name: "Documents", color: seriesColor(6) },
  attachments: { name: "Attachments", color: seriesColor(5) },
  new_message: { name: "New message", color: seriesColor(1) },
  embedded: { name: "Embedded", color: seriesColor(7) },
};

export const PART_ORDER = Object.keys(PARTS) as Part[];

export const ESTIMATE =
  "An estimate: each part is measured before masking, and scaled to the input that the provider reported.";
export const BY_PLACE = "The start of a prompt is what a cache serves, so it is priced as cached first.";
