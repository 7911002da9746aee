/**
 * Every value of the analysis that was chosen on data and is not a parameter. A change to one of them changes results,
 * and so raises ALGORITHM_VERSION, which every summary and profile carries.
 *
 * Each entry gives its unit, its origin and its effect. The origins are:
 * - "sheets": simulated corrugated sheets, with and without a measured background (docs/accuracy.md);
 * - "shells": simulated smooth layers, alone and in pairs;
 * - "turbulence": simulated F-region turbulence, alone and beside sheets;
 * - "measured": the few measured records that were at hand.
 */

/** The likelihood of a focus. */
export const FOCUS_ERROR = {
  /** Count. Sheets. Degrees of freedom of the Student-t error; fewer let the priors overrule a focus more easily. */
  degreesOfFreedom: 5,
  /** Count. Sheets. Independent parts N of the residual ripple (a fade and its two rims); the blur is width/√N. */
  residualParts: 3,
  /** Of ln m. Shells. Least blur of an aliased focus, about 200 km: aliased rays are lost and leave no residual. */
  aliasedBlur: 0.09,
  /** Share. Shells. From this share of the residual with the shape of two screens, their spread widens the sigma. */
  depthShare: 0.5,
  /** Of ln m. Shells. Limit, about 120 km, of the second-order theory of two screens; beyond it only width/√N counts. */
  twoScreenLimit: 0.055,
  /** Factor on `layerMinSigmaKm`. Shells. A smooth shell is symmetric, so its length hardly moves its focus. */
  shellLength: 0.4,
  /** km. Sheets. Error of the perigee height at which the ray touches a sheet; the floor of `heightSigmaKm`. */
  perigeeSigmaKm: 0.3,
} as const;

/** The prior on the slopes of a sheet. `layerTiltDeg` and `layerCrossSlopeDeg` set its scale. */
export const SLOPE_PRIOR = {
  /** Factor. Sheets. A record's slopes are those of the population times 1/f, 1 or f; a larger f widens the tails. */
  steepnessFactor: 1.7,
  /** Factor. Sheets. RMS slope at a record's strongest fade, over that of its sheet: level stretches fade deepest. */
  strongestFade: 0.9,
  /** Factor. Sheets. The same at much weaker fades. Larger factors draw a displacement less toward zero. */
  weakerFades: 2.5,
  /** Share of the strongest fade's S4. Sheets. The factor goes linearly from the first to the second at this share. */
  weakerShare: 0.3,
  /** Share. Sheets and shells. Fades of steep layers, which lets a sharp focus stay far from the perigee. */
  steepShare: 0.1,
  /** Share. Sheets and shells. The same share among fades whose phase is that of a smooth shell. */
  steepShareOfShells: 0.7,
  /** km. Shells. Standard deviation of the displacement of those steep layers. */
  steepSigmaKm: 400,
} as const;

/** The prior on true height. `layerPriorHeightKm`, `layerPriorSigmaKm` and `layerLowestKm` set its shape. */
export const HEIGHT_PRIOR = {
  /** Share. Published climatologies. Layers spread evenly up to `layerMaxHeightKm`; keeps high layers high. */
  uniformShare: 0.1,
  /** Factor. Shells. Density of that uniform part below `layerLowestKm`; keeps a sharp focus there in place. */
  belowLowest: 0.01,
  /** km. Published climatologies. Scale of the logistic step at `layerLowestKm`; a longer one softens it. */
  stepKm: 2,
} as const;

/** How the fades of one record share a sheet. */
export const SHARED_SHEET = {
  /** Probability. Sheets. That a fade at the perigee lies on the record's main sheet; more draws heights together. */
  probability: 0.9,
  /** km. Sheets, measured. That probability falls as a Gaussian of this standard deviation in displacement. */
  lengthKm: 600,
  /** km. Sheets. Scatter of true heights on a sheet without corrugation, which adds to `layerCorrugationKm`. */
  levelScatterKm: 0.5,
  /** km. Sheets. Largest `heightSigmaKm`, from a fade alone, at which the fade is given a `sheet` number. */
  numberedSigmaKm: 3,
} as const;

/** The top of the disturbance: the highest perigee at which the signal shows the sheet. */
export const DISTURBANCE_TOP = {
  /** S4. Sheets. Least S4, beyond the background, that counts as disturbed; a lower value raises the top. */
  s4: 0.03,
  /** Factor. Sheets, measured. Multiple of the record's background S4 that is added to it in quadrature. */
  contrast: 2,
  /** Factor. Sheets, measured. The threshold is uncertain up to this multiple, so that no faint ripple decides alone. */
  thresholdRange: 2,
  /** km. Sheets. Mean excess of that perigee over the sheet's height; a larger value lowers every height. */
  offsetKm: 2.3,
  /** km. Sheets. Scatter of the top about a level sheet. */
  sigmaKm: 0.7,
  /** Factor. Sheets. Further scatter, as a multiple of the sheet's corrugation. */
  corrugationShare: 0.67,
  /** Share. Sheets and shells. Sheets that show only below their own height, so that the top misleads. */
  hiddenShare: 0.2,
  /** km. Sheets and shells. Mean height of such a sheet above the top. */
  hiddenScaleKm: 15,
  /** Share. Measured. Tops that come from other plasma, and say nothing of the sheet. */
  unrelatedShare: 0.03,
} as const;

/** The screen for F-region turbulence. */
export const F_REGION = {
  /** km. Turbulence. Perigees over which the cover is counted: a layer can show there, and records reach them. */
  bottomKm: 45,
  topKm: 125,
  /** Share of `s4Max`. Turbulence. A height counts as disturbed from this S4; a lower share screens more records. */
  disturbedShare: 0.35,
  /** Factor on `fRegionCover`. Turbulence. Applies when the strongest fade has no focus. */
  coverWithoutFocus: 0.5,
  /** Sigmas of cross slope. Sheets, turbulence. A focus this far beyond the E region proves turbulence. */
  crossSlopeSigmas: 2.5,
} as const;

/** The background of a record's scintillation. */
export const BACKGROUND = {
  /** Factor. Turbulence. Lower quartile of a steady S4 over its typical value; a smaller one lists fewer layers. */
  quartileShare: 0.9,
} as const;

/** What counts as a fade. */
export const FADE = {
  /** Samples. Shells, measured. A shorter dip is a dropout of the receiver: diffraction makes none so narrow. */
  leastSamples: 3,
} as const;

/** The stretch of signal that is back-propagated, and the search for its focus. */
export const BACK_PROPAGATION = {
  /** km. Shells. Taper at each end of the stretch, about two Fresnel scales; a shorter one diffracts inward. */
  taperKm: 1.5,
  /** km. Shells. Coarsest pixel, which resolves the phase of a layer 0.5 km thick. */
  coarsestPixelKm: 0.1,
  /** km. Shells. Finest pixel, which holds rays bent by 3 mrad (about 1e12 electrons per m³). */
  finestPixelKm: 0.03,
  /** Widths of the fade. Shells. Least reach, on each side, of the window in which the amplitude is flattened. */
  fitWidths: 0.9,
  /** Widths of the fade. Shells. Least reach of the stretch on each side, before its taper. */
  stretchWidths: 2,
  /** Share of the window. Shells. Taper of the fit's weight at each end, so that no result hinges on one pixel. */
  weightTaper: 0.2,
  /** Factor. Shells. Spectral power counts as signal from this multiple of the noise; more narrows the band. */
  noiseMargin: 1.5,
  /** Share of the sampled band. Shells. Its outer part, in which energy is a sign of aliasing. */
  bandEdge: 0.2,
  /** Of ln m. Shells. Step of the first scan behind caustics; a longer one can miss the true minimum. */
  coarseStep: 0.18,
  /** Of ln m. Shells. Step and reach of the second scan, which finds the narrow minimum of a very strong layer. */
  fineStep: 0.04,
  fineReach: 0.5,
  /** Share of variance removed. Shells. No false minimum is this deep, so the second scan is skipped. */
  certainShare: 0.97,
  /** Standard deviations. Shells. Residual that noise alone may leave before the focus counts as blurred. */
  noiseAllowance: 1,
} as const;

/** The retrieval of electron density. */
export const DENSITY = {
  /** Widths of the fade. Shells. Least reach of the profile on each side; a shorter one lowers the peak. */
  reachWidths: 1.6,
  /** Share of the reach. Shells. Its outer part on each side, which is taken to hold background alone. */
  flankShare: 0.3,
  /** Share of the distance to the next layer. Shells. How far the profile may extend toward that layer. */
  roomShare: 0.6,
  /** Widths of the fade. Shells. Smoothing of the phase, up to `densitySmoothingKm`; more lowers the peak. */
  smoothingWidths: 0.03,
  /** Share of the peak. Shells. Error of a smooth shell's peak; the floor of `peakDensitySigmaPerM3`. */
  inversionSigma: 0.02,
  /** Share of the peak. Sheets. From this undershoot on, the peak is known only to a factor of two. */
  noShellUndershoot: 0.1,
  /** Share of the peak. Shells. Below this undershoot a layer counts as a smooth shell. */
  smoothUndershoot: 0.02,
} as const;

/** The phase from which σφ and the electron content are taken. */
export const PHASE_INDICES = {
  /** Of Xp − Xa. Shells with slips. Least difference that can mark a slow slip; a larger one misses slips over 1 s. */
  slipLeastExcess: 0.1,
  /** Standard deviations of Xp − Xa. Clock noise. The difference must exceed this too, or noise would be masked. */
  slipSigmas: 5,
  /** Factor. Shells, sheets. The difference must be this many times the change of Xa nearby, which spares layers. */
  slipContrast: 3,
  /** km. Shells with slips. Reach of that comparison, and of the mask, on each side. */
  slipReachKm: 1.5,
  /** km. Shells with slips. Faults closer than this are masked as one, since a slip may run on between them. */
  joinKm: 2,
  /** km. Measured, with slips. Longest gap that is bridged; across a longer one, the guessed phase errs more than a cut. */
  bridgeKm: 7,
  /** S4. Shells. The phase is back-propagated from here on; below, the receiver's is within 5% of the content. */
  diffractionS4: 0.5,
  /** km. Shells. Margin of the back-propagated stretch on each side; a narrower one loses rays that were bent far. */
  diffractionMarginKm: 7,
} as const;

/** The curves of displacement against height. */
export const DISPLACEMENT_CURVE = {
  /** Of Xp. Shells. From this focusing on, rays cross and Eq. 15 errs by many sigmas; a lower value blanks more. */
  causticXp: 2,
  /** Factor on `mWindowS`. Shells. Window in which such focusing blanks a point, since its fringes reach farther. */
  causticWindow: 1.5,
} as const;
