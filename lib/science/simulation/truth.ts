import { isoTime } from "../../model/time.ts";
import { driftRatioOf } from "./drift.ts";
import { DEGREE, dot, moved, type Point, placeOf, solarTimeH } from "./earth.ts";
import { lossDb } from "./media.ts";
import type { Sampling } from "./plasma.ts";
import { traceRay } from "./ray.ts";
import {
  bubblesOf,
  classOf,
  type LayerClass,
  type LayerScenario,
  type Scenario,
  type ScintillationScenario,
  type SheetScenario,
} from "./scenario.ts";
import type { Scene } from "./scene.ts";
import { type Fade, fadesOf, type Sheet } from "./sheet.ts";
import { rayAlong } from "./sweep.ts";

export interface LayerTruth extends LayerScenario {
  /** Of the point where the ray grazes the layer. The height is above the ellipsoid. */
  latitudeDeg: number;
  longitudeDeg: number;
  heightKm: number;
  /** Between the layer and the horizontal there, with the sign of the displacement. */
  inclinationDeg: number;
}

/** True values at each sample of a record. */
export interface SampleTruth {
  perigeeHeightKm: Float64Array;
  /** Slant electron content of the layers, sheets and bubbles. The smooth ionosphere is left out. */
  contentTecu: Float64Array;
}

/** The ray whose perigee lies at 100 km, or the nearest to it that the record has. */
export interface ERegionTruth {
  /** Of the tangent point. */
  latitudeDeg: number;
  longitudeDeg: number;
  localTimeH: number;
  /** Distance that the ray moves to the right, relative to air that turns with the Earth, per kilometre of descent. */
  driftRatio: number;
}

const E_REGION_KM = 100;

/** What an analysis of the record should find. */
export interface Truth {
  id: string;
  /** Of the first smooth layer. */
  class: LayerClass;
  startTime: string;
  geometry: "rising" | "setting";
  /** Where the straight line grazes the ellipsoid, or comes nearest within the record. */
  latitudeDeg: number;
  longitudeDeg: number;
  localTimeH: number;
  eRegion: ERegionTruth;
  /** By whole kilometre of perigee height, from 2 to 30 km where the record has them. */
  lossDbAtHeightKm: Record<number, number>;
  /** Excess phase of the neutral air, by perigee height: every 5 km from 45 to 75 km. */
  neutralPhaseMAtHeightKm: Record<number, number>;
  layers: LayerTruth[];
  sheets: SheetScenario[];
  /** The sheets' fades, about every 0.5 km of the perigee heights that a sheet affects. */
  fades: Fade[];
  /** Displacements of the F-region turbulence. */
  fRegionAtKm: number[];
  scintillation: ScintillationScenario | null;
}

export function truthOf(
  id: string,
  scenario: Scenario,
  scene: Scene,
  sheets: Sheet[],
  { firstS, rateHz, count }: Sampling,
): Truth {
  const nearestS = Math.min(Math.max(0, firstS), firstS + (count - 1) / rateHz);
  const { latitudeDeg, longitudeDeg } = placeAt(scene, scene.linkAt(nearestS).footKm, nearestS);
  const heightsKm = Array.from({ length: 29 }, (_, i) => i + 2).filter(
    (heightKm) => heightKm >= scenario.bottomKm && heightKm <= scenario.topKm,
  );
  return {
    id,
    class: classOf(scenario.layers),
    startTime: isoTime(Date.parse(scenario.startTime)),
    geometry: scenario.geometry,
    latitudeDeg,
    longitudeDeg,
    localTimeH: solarTimeH(scene.grazingUtcMs + 1000 * nearestS, longitudeDeg),
    eRegion: eRegionTruth(scenario, scene),
    lossDbAtHeightKm: Object.fromEntries(heightsKm.map((heightKm) => [heightKm, lossDb(scenario, heightKm)])),
    neutralPhaseMAtHeightKm: Object.fromEntries(
      [45, 50, 55, 60, 65, 70, 75].map((heightKm) => [
        heightKm,
        1000 * traceRay(scene.linkAt(scene.timeAtPerigee(heightKm)), scene.air).excessPathKm,
      ]),
    ),
    layers: scenario.layers.map((layer) => layerTruth(layer, scene)),
    sheets: scenario.sheets ?? [],
    fades: fadesOf(sheets),
    fRegionAtKm: bubblesOf(scenario).map(({ displacementKm }) => displacementKm),
    scintillation: scenario.scintillation ?? null,
  };
}

export function eRegionTruth({ bottomKm, topKm }: Scenario, scene: Scene): ERegionTruth {
  const timeS = scene.timeAtPerigee(Math.min(Math.max(E_REGION_KM, bottomKm), topKm));
  const link = scene.linkAt(timeS);
  const { latitudeDeg, longitudeDeg } = placeAt(scene, link.footKm, timeS);
  const localTimeH = solarTimeH(scene.grazingUtcMs + 1000 * timeS, longitudeDeg);
  return { latitudeDeg, longitudeDeg, localTimeH, driftRatio: driftRatioOf(link, scene.centreKm) };
}

function layerTruth(layer: LayerScenario, scene: Scene): LayerTruth {
  const timeS = scene.timeAtPerigee(layer.perigeeHeightKm);
  const ray = scene.rayAt(timeS);
  const { footKm, direction, straightKm } = ray.link;
  const liftKm = rayAlong(ray, layer.displacementKm).radiusKm - straightKm;
  const grazingKm = moved(moved(footKm, footKm, liftKm / straightKm), direction, layer.displacementKm);
  const { up, ...place } = placeAt(scene, grazingKm, timeS);
  return { ...layer, ...place, inclinationDeg: Math.asin(dot(direction, up)) / DEGREE };
}

function placeAt(scene: Scene, fromCentreKm: Point, timeS: number) {
  return placeOf(moved(scene.centreKm, fromCentreKm, 1), scene.grazingUtcMs + 1000 * timeS);
}
