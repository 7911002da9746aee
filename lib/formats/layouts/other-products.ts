import { Refusal } from "../../model/errors.ts";
import { type Dataset, textAttribute } from "../netcdf/dataset.ts";
import { excerpt, unsupportedLayout, WHAT_TO_DOWNLOAD } from "../refusals.ts";

const CDAAC = "atmPhs (conPhs for COSMIC-2 and commercial missions)";
const AWS = "calibratedPhase (v1.1) or l1b (v2.0)";

/** For each level-2 product: the variables that identify it, its name, and what to download. The first match counts. */
const LEVEL_2: [string[], string, string][] = [
  [["ELEC_dens"], "a CDAAC ionPrf profile", CDAAC],
  [["Vp"], "a CDAAC wetPrf or wetPf2 profile", CDAAC],
  [["Bend_ang", "Impact_parm", "MSL_alt"], "a CDAAC atmPrf profile", CDAAC],
  [["bendingAngle", "impactParameter"], "an AWS Open Data refractivityRetrieval", AWS],
  [["waterVaporPressure"], "an AWS Open Data atmosphericRetrieval", AWS],
  [["pre_Abel", "post_Abel"], "an AWS Open Data l2a profile", AWS],
  [["water_vapor_partial_pressure", "water_vapor_pressure"], "an AWS Open Data l2b profile", AWS],
  [["bangle", "refrac", "shum"], "a ROPP profile without level 1a", "the ROPP level-1a file"],
  [["bending_angle", "refractivity"], "a retrieved profile", `${CDAAC} or ${AWS}`],
];

/**
 * Refuses products that use the variable names of atmPhs with another meaning, and so would give plausible wrong
 * results.
 */
export function checkNotLookalike(dataset: Dataset): void {
  const holds = (name: string) => dataset.names.includes(name) || dataset.attribute(name) !== undefined;
  if (
    ["raw_exL1", "raw_exL2", "scnfreq1", "scnversion"].some(holds) ||
    /\.SC\d+$/.test(textAttribute(dataset, "fileStamp"))
  ) {
    throw unsupportedLayout(
      "this is CDAAC's scnPhs, whose exL1 is detrended, and which may be recorded only where scintillation triggers it",
    );
  }
  const satellite = ["satName", "Satellite Name", "Satellite_Name"]
    .map((name) => textAttribute(dataset, name))
    .join(" ");
  if (/FY-?3|fengyun/i.test(satellite) || holds("gnssName")) {
    throw unsupportedLayout(
      "this is FY-3 GNOS level 1, whose time scale, inertial frame and sign of the phase are not known",
    );
  }
}

/** Why a NetCDF file in none of the layouts is refused, naming the product where it is a known one. */
export function otherProductRefusal(dataset: Dataset): Refusal {
  const { names } = dataset;
  const level2 = LEVEL_2.find(([marks]) => marks.some((mark) => names.includes(mark)));
  if (level2) {
    return new Refusal(
      "level-2-product",
      `The file is ${level2[1]}, a level-2 product that no longer holds the signal's amplitude and phase. ` +
        `Download ${level2[2]} for the same occultation instead.`,
    );
  }
  if (names.includes("TEC") || names.includes("s4_L1")) {
    const product = "a CDAAC podTec, podTc2 or scintillation product, sampled at 1 Hz or less";
    return new Refusal("low-sample-rate", `The file is ${product}. ${WHAT_TO_DOWNLOAD}`);
  }
  if (textAttribute(dataset, "history").includes("Limbscan")) {
    return unsupportedLayout("this is a profile that Limbscan wrote, which is a result and not an input");
  }
  const title = textAttribute(dataset, "title");
  const listed = names.slice(0, 8).map((name) => excerpt(name, 24));
  const more = names.length > listed.length ? ` and ${names.length - listed.length} more` : "";
  const contents = names.length > 0 ? `the variables or groups ${listed.join(", ")}${more}` : "no variables";
  return unsupportedLayout(`this NetCDF file${title ? ` ("${excerpt(title, 60)}")` : ""} holds ${contents}`);
}
