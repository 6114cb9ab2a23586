// Runs promptfoo's command, and reports the results that the tool itself gives.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";

const home = process.env.HOME;
const config = {
  prompts: ["{{input}}"],
  providers: ["openai:chat:gpt-5-mini"],
  tracing: { enabled: true },
  defaultTest: {
    options: { provider: "openai:chat:gpt-4o-mini" },
    assert: [{ type: "llm-rubric", value: "The answer names a day" }],
  },
  tests: "file://promptfoo.json",
};
writeFileSync(`${home}/promptfooconfig.json`, JSON.stringify(config));
const env = {
  ...process.env,
  PROMPTFOO_OTEL_ENABLED: "true",
  PROMPTFOO_OTEL_ENDPOINT: `${process.env.OTEL_EXPORTER_OTLP_ENDPOINT}/v1/traces`,
  PROMPTFOO_DISABLE_TELEMETRY: "1",
  PROMPTFOO_DISABLE_UPDATE: "1",
  PROMPTFOO_DISABLE_SHARING: "1",
  PROMPTFOO_DISABLE_REMOTE_GENERATION: "1",
};
// It exits with 100 when a test fails, as one is meant to.
const words = ["eval", "--no-cache", "--no-table", "--no-progress-bar", "--output", "results.json"];
spawnSync(resolve("node_modules/.bin/promptfoo"), words, { cwd: home, env, stdio: "inherit" });

const { evalId, results } = JSON.parse(readFileSync(`${home}/results.json`, "utf8"));
const ungraded = results.results.find(({ gradingResult }) => !gradingResult);
if (ungraded) throw new Error(`${ungraded.testCase.description} was not graded: ${ungraded.error}`);
const verdict = (name, passes, value) => ({ name, value, label: passes ? "pass" : "fail" });
const report = results.results.map((row) => ({
  filter: `experiment:"${evalId}" case:${row.testCase.metadata.testCaseId}`,
  case: row.testCase.metadata.testCaseId,
  scores: [
    verdict("success", row.success, Number(row.success)),
    { name: "score", value: row.score },
    ...row.gradingResult.componentResults.map((result) => verdict(result.assertion.type, result.pass, result.score)),
  ],
}));
writeFileSync(process.env.REPORT, JSON.stringify(report));
