import type { Profile } from "../../model/profile.ts";
import { profileToJson } from "./json.ts";
import { profileToCsv } from "./profile-csv.ts";
import { profileToNetcdf } from "./profile-netcdf.ts";

export const PROFILE_FORMATS = ["json", "csv", "netcdf"] as const;

export type ProfileFormat = (typeof PROFILE_FORMATS)[number];

export interface WrittenProfile {
  bytes: Uint8Array;
  contentType: string;
  /** Without the dot. */
  extension: string;
}

export async function writeProfile(profile: Profile, format: ProfileFormat): Promise<WrittenProfile> {
  switch (format) {
    case "json": {
      const bytes = Buffer.from(`${JSON.stringify(profileToJson(profile))}\n`);
      return { bytes, contentType: "application/json", extension: "json" };
    }
    case "csv":
      return { bytes: Buffer.from(profileToCsv(profile)), contentType: "text/csv; charset=utf-8", extension: "csv" };
    case "netcdf":
      return { bytes: profileToNetcdf(profile), contentType: "application/x-netcdf", extension: "nc" };
  }
}
