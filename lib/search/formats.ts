export * from "../delivery/tables/summaries.ts";
