import { z } from "zod";
import { pagingParameters } from "../delivery/api/paging.ts";
import { filterParameters, layerParameters } from "./filters.ts";
import { parseFormat, parseRange, parseSwitch, typed } from "./typed-values.ts";

export const searchQuerySchema = z.object({
  ...filterParameters,
  eligible: typed("true or false: the record could have shown sporadic E", parseSwitch),
  detected: typed("true or false: s4Max reaches the run's threshold", parseSwitch),
  s4: typed("min,max of s4Max; an end may be left empty, as in 0.3,", parseRange),
  snrStd: typed("min,max of snrStdMax", parseRange),
  meanY: typed("min,max of the mean absorption ratio", parseRange),
  ...layerParameters,
  format: typed("json (the default), or csv or geojson with a flat record for each summary", parseFormat),
  ...pagingParameters,
});

export type SearchQuery = z.output<typeof searchQuerySchema>;
