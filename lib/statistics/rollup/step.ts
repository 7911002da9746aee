export * from "../../use-cases/rollup/step.ts";
