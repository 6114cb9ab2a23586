import { defineConfig, type Plugin } from "vite";

// go:embed needs a file in dist/ on a fresh checkout, and a build empties the folder.
const keepPlaceholder: Plugin = {
  name: "keep-placeholder",
  generateBundle() {
    this.emitFile({ type: "asset", fileName: ".keep", source: "" });
  },
};

export default defineConfig({
  // Relative addresses work beneath any path that a proxy adds.
  base: "./",
  plugins: [keepPlaceholder],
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
