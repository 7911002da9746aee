export * from "../../use-cases/rollup/roll-up.ts";
