import "./styles/index.css";
import { computed } from "@preact/signals";
import { render } from "preact";
import { App } from "./app/App";
import { watchCollector } from "./state/collector";
import { followLinks, param, path } from "./state/location";
import { refresh, refreshPeriodically } from "./state/refresh";
import { chooseDefaultWindow, refreshesOnRequest, scopeKey } from "./state/scope";
import { applyTheme } from "./state/theme";

applyTheme();
followLinks();
await watchCollector();
chooseDefaultWindow();
refreshPeriodically(() => refreshesOnRequest.value);
// Another page or selection is read afresh, also when periodic refreshes are off.
computed(() => [path.value, param("thread"), scopeKey.value].join()).subscribe(refresh);
render(<App />, document.getElementById("app") as HTMLElement);
