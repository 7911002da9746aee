export * from "../../queries/statistics/estimates.ts";
