import type { Api } from "./api.ts";
import type { Ingestion } from "./ingestion.ts";
import type { Monitoring } from "./monitoring.ts";
import type { LimbscanProps } from "./props.ts";
import type { Storage } from "./storage.ts";

/** The options and core constructs, which the other constructs build on. */
export interface Parts {
  readonly props: LimbscanProps;
  readonly monitoring: Monitoring;
  readonly storage: Storage;
  readonly ingestion: Ingestion;
  readonly api: Api;
}
