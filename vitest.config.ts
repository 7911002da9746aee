import { defineConfig } from "vitest/config";

const LONG = "test/**/*.long.test.ts";

/** `npm test` runs the quick tests, `npm run test:long` the sweeps and kills, and LIMBSCAN_TESTS=all both. */
export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === "long" ? LONG : "test/**/*.test.ts"],
    exclude: ["test/browser/**", ...(mode === "long" || process.env.LIMBSCAN_TESTS === "all" ? [] : [LONG])],
    // A worker on each core, which keeps its modules and compiled code from one file to the next.
    maxWorkers: "100%",
    isolate: mode === "long",
    // Generous, because these only catch hangs: speed is judged in bench/.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    env: { AWS_EC2_METADATA_DISABLED: "true", CDK_DISABLE_CLI_TELEMETRY: "true" },
    globalSetup: "test/support/global-setup.ts",
  },
}));
