// Plays the turns in $TURNS: main.mjs APP. An app exports `ask`, which plays one turn, and `flush`.
import { setTimeout as sleep } from "node:timers/promises";

/** Failing is part of the play; only a failure that was not scripted is worth showing. */
function show(/** @type {unknown} */ error) {
  if (!/scripted model refuses|database is down/.test(String(error))) {
    console.error(error);
  }
}

process.on("unhandledRejection", show);
const { ask, flush } = await import(`./apps/${process.argv[2]}.mjs`);
for (const turn of JSON.parse(process.env.TURNS ?? "[]")) {
  await ask(turn).catch(show);
  await sleep(200);
}
await flush();
process.exit();
