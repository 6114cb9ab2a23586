import { beforeAll, expect, test } from "vitest";
import type { Turn } from "../src/api/types";
import { dashboardForFile } from "./support/browser";
import { agent, chat, id, traces } from "./support/otlp";

const dashboard = dashboardForFile();
const { collector } = dashboard;
const now = Date.now();

// The judge likes the first three answers, and not the last.
beforeAll(async () => {
  for (const [n, grounded] of [0.9, 0.8, 0.7, 0.2].entries()) {
    const root = { key: "root", name: "ask", at: 0, lasts: 500 };
    const messages: [string, string][] = [
      ["user", `Question ${n}`],
      ["assistant", `Answer ${n}`],
    ];
    await collector.send(
      "traces",
      traces("shop", `turn ${n}`, now - (n + 1) * 60_000, [
        { ...root, attributes: agent({ "gen_ai.conversation.id": "talk" }) },
        { ...root, key: "call", parent: "root", attributes: chat("gpt-4o", 100, 10, messages) },
      ]),
    );
    await collector.api("/scores", { trace_id: id(`turn ${n}`), name: "grounded", value: grounded, source: "model" });
  }
  await collector.api("/scores", { conversation_id: "talk", name: "csat", value: 4, comment: "<b>quick</b>" });
});

async function byPeople(n: number): Promise<string[]> {
  const { scores } = await collector.api<Turn>(`/turns/${id(`turn ${n}`)}`);
  return scores
    .filter(({ source }) => source === "human")
    .map(({ name, value, label, comment }) => `${name} ${value ?? comment ?? label}`);
}

const shows = (text: string) => expect.poll(() => dashboard.text()).toContain(text);

test("the queue is worked through by keyboard, without the judge's word", async () => {
  const { keyboard } = dashboard.page;
  await dashboard.open("/scores?tab=review&window=1h");
  await shows("Answer 0");
  expect(await dashboard.text()).not.toContain("grounded");
  await dashboard.expectAccessibleEverywhere();

  await keyboard.press("y");
  await shows("Answer 1");
  await keyboard.press("t");
  await keyboard.type("wrong day\n");
  await shows("label: wrong day");
  await keyboard.press("c");
  await keyboard.type("ask kim@example.com\n");
  await shows("ask [");
  await keyboard.press("n");
  await shows("Answer 2");
  await keyboard.press("j");
  await shows("Answer 3");
  await keyboard.press("n");
  await shows("That was the last");
  await keyboard.press("k");
  await shows("thumb: bad");

  expect(await byPeople(0)).toEqual(["thumb 1"]);
  expect(await byPeople(1)).toEqual(["label wrong day", expect.stringMatching(/^note ask \[[^@]+$/), "thumb 0"]);
  await dashboard.open("/scores?tab=review&window=1h");
  await shows("1 of 1");
  await shows("Answer 2");
});

test("agreement leads to the turn where a person and the judge differ, and a thumb is changed and taken back", async () => {
  await dashboard.open("/scores?tab=agreement&window=1h&judge=grounded");
  // Two of three agree. By chance 4 in 9 would, which leaves (6 - 4) / (9 - 4).
  await expect.poll(() => dashboard.kpis()).toEqual({ "Scored by both": "3", Agree: "66.7%", Kappa: "0.4" });
  expect(await dashboard.rows("Disagreements")).toEqual([{ Turn: id("turn 1"), Person: "bad", Judge: "good" }]);
  await dashboard.expectAccessibleEverywhere();

  await dashboard.page.getByRole("link", { name: id("turn 1") }).click();
  await dashboard.button("Good").click();
  await expect.poll(async () => (await dashboard.kpis()).Agree).toBe("100%");
  await dashboard.button("Good").click();
  await dashboard.button("Take back label: wrong day").click();
  await expect.poll(() => byPeople(1)).toEqual([expect.stringMatching(/^note/)]);
});

test("scores are drawn, explored and shown in a thread", async () => {
  await dashboard.open("/scores?window=1h");
  await expect.poll(() => dashboard.card("grounded").innerText()).toContain("mean 0.65, of 4 turns");
  await dashboard.expectAccessibleEverywhere();

  await dashboard.open("/explore?window=1h&measure=score.grounded&by=model&as=table");
  await expect.poll(async () => (await dashboard.rows("Groups"))[0]?.["Mean grounded"]).toBe("4 scored 0.65");

  await dashboard.open("/conversations?thread=talk");
  await shows("<b>quick</b>");
  await shows("grounded: 0.2");
  await dashboard.expectAccessibleEverywhere();
});

test("a turn joins a dataset, which is downloaded and emptied", async () => {
  await dashboard.open(`/traces/${id("turn 3")}`);
  await dashboard.button("To a dataset").click();
  await dashboard.page.getByLabel("Dataset", { exact: true }).fill("bad-ones");
  await dashboard.page.getByLabel("Expected answer").fill("Monday");
  await dashboard.button("Add").click();
  await shows("Added 1 case.");

  await dashboard.open("/scores?tab=datasets");
  await expect.poll(() => dashboard.rows("Cases")).toEqual([{ Input: "Question 3", Expected: "Monday", Remove: "" }]);
  expect(await dashboard.download("bad-ones", "CSV")).toContain("Question 3,Monday");
  await dashboard.expectAccessibleEverywhere();
  await dashboard.button(`Remove turn-${id("turn 3")}`).click();
  await shows("No datasets yet");
});

test("each case of an experiment is read on its own", async () => {
  const cases = ["first", "second"].flatMap((name, n) => [
    {
      key: name,
      parent: "root",
      name: "case",
      at: n * 100,
      lasts: 90,
      attributes: { "test.case.name": name, "gen_ai.evaluation.name": "right", "gen_ai.evaluation.score.value": n },
    },
    {
      key: `call ${name}`,
      parent: name,
      name: "chat",
      at: n * 100,
      lasts: 80,
      attributes: chat("gpt-4o", 100 * (n + 1), 0, [
        ["user", `The ${name} question`],
        ["assistant", "Yes."],
      ]),
    },
  ]);
  await collector.send(
    "traces",
    traces("tests", "run", now, [{ key: "root", name: "run", at: 0, lasts: 200 }, ...cases]),
  );
  await dashboard.open(`/traces/${id("run")}?tab=cases`);
  await expect
    .poll(() => dashboard.rows("Test cases"))
    .toMatchObject([
      { Case: "first", Scores: "right: 0", Tokens: "100" },
      { Case: "second", Scores: "right: 1", Tokens: "200" },
    ]);
  await dashboard.page.getByRole("link", { name: "second", exact: true }).click();
  await shows("The second question");
  expect(await dashboard.text()).not.toContain("The first question");
  await dashboard.expectAccessibleEverywhere();
});
