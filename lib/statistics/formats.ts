export * from "../delivery/tables/statistics.ts";
