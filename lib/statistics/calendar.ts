export * from "../queries/calendar.ts";
