import { defineConfig } from "vitest/config";
import base from "./vitest.config.ts";

export default defineConfig({
  test: {
    ...base({ mode: "long", command: "serve" }).test,
    include: ["test/browser/**/*.test.ts"],
    exclude: [],
    // Each file runs a pipeline and a browser.
    fileParallelism: false,
    expect: { poll: { timeout: 90_000, interval: 100 } },
  },
});
