export * from "../../storage/snapshots/manifest.ts";
