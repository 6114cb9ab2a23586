import { AgentTable, Links } from "../../agents/Agents";
import { Causes } from "../../agents/Causes";
import { get } from "../../api/client";
import { type Scope, selection } from "../../state/scope";
import { TURN_FEED } from "../feeds";
import type { View } from "../LedgerView";
import { distinct, having, loadedPanel, overTime, type Rows, total } from "../ledger";
import { COST, COUNT } from "../measures";
import { CALLS, errorRate, slowTail, TURNS } from "./common";

const RUNS: Rows = { source: "agent_runs" };

const loadAgents = (scope: Scope) => get("/agents", selection(scope));

export const agents: View = {
  rows: TURNS,
  feed: TURN_FEED,
  sections: [
    {
      kpis: [
        distinct(RUNS, { title: "Agents", note: "Distinct names of agents that ran.", by: "run_agent" }),
        total(RUNS, { title: "Runs", note: "Each time that an agent ran, whoever started it.", measure: COUNT }),
        having(RUNS, {
          title: "Handoffs",
          note: "Runs that another agent handed over to.",
          by: "run_start",
          values: ["handoff"],
        }),
        slowTail(RUNS, "runs"),
        errorRate(RUNS, "runs"),
      ],
      panels: [
        loadedPanel(loadAgents, AgentTable, {
          title: "By agent",
          note: "A step is a model call or a tool call. Steps, tokens and cost are the agent's own, without those of agents that it started. A score is the mean over the turns that it took part in.",
        }),
        loadedPanel((scope) => get("/errors", selection(scope)), Causes, {
          title: "Errors by cause",
          subtitle: "{…} stands for a number or an id",
          note: "Errors of one type and text are one cause. Each counts where it began, and not in the spans that passed it on. First seen looks back over all history.",
        }),
        overTime(RUNS, { title: "Runs by agent", note: "Runs over time.", by: "run_agent" }),
        overTime(CALLS, {
          title: "Cost by agent",
          note: "The cost of the model calls that each agent made itself.",
          by: "called_by",
          measures: [COST],
        }),
        loadedPanel(loadAgents, Links, {
          title: "Who calls whom",
          note: "A thick line is a call of an agent, and a dashed one a handoff. A tool with a dashed border is one that only the messages show.",
        }),
      ],
    },
  ],
};
