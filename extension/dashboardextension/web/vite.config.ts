import { readFileSync } from "node:fs";
import { defineConfig, type Plugin } from "vite";

// go:embed needs a file in dist/ on a fresh checkout, and a build empties the folder.
const keepPlaceholder: Plugin = {
  name: "keep-placeholder",
  generateBundle() {
    this.emitFile({ type: "asset", fileName: ".keep", source: "" });
  },
};

// Vite's own list has the licence of each script. It misses fonts, and the further files that a licence asks for.
const FURTHER_NOTICES = ["@fontsource-variable/inter/LICENSE", "echarts/NOTICE", "echarts/licenses/LICENSE-d3"];
const furtherNotices: Plugin = {
  name: "further-notices",
  generateBundle() {
    const texts = FURTHER_NOTICES.map((file) => `## ${file}\n\n${readFileSync(`node_modules/${file}`, "utf8")}`);
    this.emitFile({ type: "asset", fileName: "assets/notices.txt", source: texts.join("\n") });
  },
};

export default defineConfig({
  // Relative addresses work beneath any path that a proxy adds.
  base: "./",
  plugins: [keepPlaceholder, furtherNotices],
  build: {
    // The content security policy admits no inlined font or script.
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    chunkSizeWarningLimit: 700,
    reportCompressedSize: false,
    license: { fileName: "assets/licenses.txt" },
  },
  server: {
    proxy: {
      // The page's own Host goes through, so that the collector sees writes as same-origin.
      "/api": { target: `http://${process.env.OBS_DASHBOARD ?? "localhost:4319"}`, changeOrigin: false },
    },
  },
});
