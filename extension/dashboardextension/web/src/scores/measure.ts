import { compact } from "../format/number";
import type { Measure } from "../views/measures";

export const SCORE_PREFIX = "score.";

/** The mean of a score, over the turns that have a value of it. */
export function scoreMean(name: string): Measure {
  return { name: `Mean ${name}`, of: (totals) => totals.score_mean, format: compact, needs: { score: name } };
}
