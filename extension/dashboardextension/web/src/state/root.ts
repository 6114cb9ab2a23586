// The built scripts lie in assets/, beneath whatever path a proxy puts in front of the dashboard.
const script = import.meta.url;

/** The path in front of every address of the dashboard: empty, or such as "/genai". */
export const ROOT = script.includes("/assets/") ? new URL("..", script).pathname.slice(0, -1) : "";
