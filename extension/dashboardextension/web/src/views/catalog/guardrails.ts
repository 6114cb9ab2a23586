import { GUARDRAIL_FEED } from "../feeds";
import type { View } from "../LedgerView";
import { breakdown, column, having, LAST_SEEN, overTime, type Rows, shares, total } from "../ledger";
import { COUNT, P95, TURNS } from "../measures";

const CHECKS: Rows = { source: "guardrails" };

export const guardrails: View = {
  rows: CHECKS,
  feed: GUARDRAIL_FEED,
  sections: [
    {
      kpis: [
        total(CHECKS, {
          title: "Checks",
          note: "Guardrail checks, policy decisions and requests for approval.",
          measure: COUNT,
        }),
        having(CHECKS, {
          title: "Blocked",
          note: "Checks that stopped a request or a reply.",
          by: "outcome",
          values: ["blocked"],
        }),
        having(CHECKS, {
          title: "Flagged",
          note: "Checks that let something pass with a warning.",
          by: "outcome",
          values: ["flagged"],
        }),
        having(CHECKS, {
          title: "Injections",
          note: "Checks that found a prompt injection.",
          by: "outcome",
          values: ["injection"],
        }),
        having(CHECKS, {
          title: "Approved",
          note: "Requests for approval that were granted.",
          by: "outcome",
          values: ["approved"],
        }),
        having(CHECKS, {
          title: "Not approved",
          note: "Requests for approval that were denied or timed out.",
          by: "outcome",
          values: ["denied", "timeout"],
        }),
      ],
      panels: [
        overTime(CHECKS, { title: "Checks", note: "Checks over time, by outcome.", by: "outcome", width: 8 }),
        shares(CHECKS, { title: "Outcomes", note: "Checks by outcome.", by: "outcome" }),
        breakdown(CHECKS, {
          title: "Guardrails",
          note: "Every outcome of each guardrail.",
          by: ["guardrail", "outcome"],
          columns: [
            column(COUNT, { title: "Checks" }),
            column(TURNS, { secondary: true }),
            column(P95, { secondary: true }),
            LAST_SEEN,
          ],
        }),
      ],
    },
  ],
};
