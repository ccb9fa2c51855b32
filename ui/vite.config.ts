import { readFileSync } from "node:fs";
import { defineConfig, type Plugin } from "vite";

// Vite collects the notices of bundled scripts, but not of fonts.
const fontLicenses: Plugin = {
  name: "font-licenses",
  generateBundle(): void {
    for (const font of ["inter", "jetbrains-mono"]) {
      const source = readFileSync(`node_modules/@fontsource-variable/${font}/LICENSE`);
      this.emitFile({ type: "asset", fileName: `licenses/${font}.txt`, source });
    }
  },
};

export default defineConfig({
  plugins: [fontLicenses],
  build: {
    // The content policy refuses data: URLs and inline scripts.
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    license: { fileName: "licenses/scripts.md" },
  },
});
