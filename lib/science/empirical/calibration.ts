/**
 * Every value of the analysis that was chosen on data and is not a parameter. A change to one of them changes results,
 * and so raises ALGORITHM_VERSION, which every summary and profile carries.
 *
 * Each entry gives its unit, its origin and its effect. The origins are:
 * - "sheets": simulated corrugated sheets, with and without a measured background (docs/accuracy.md);
 * - "shells": simulated smooth layers, alone and in pairs;
 * - "turbulence": simulated F-region turbulence, alone and beside sheets;
 * - "air": simulated records without plasma, with thermal noise, clock noise or a smooth ionosphere;
 * - "drift": the same with a drifting gain;
 * - "damage": simulated and measured records with planted faults (test/support/damage.ts);
 * - "measured": the few measured records that were at hand.
 */

/** The likelihood of a focus. */
export const FOCUS_ERROR = {
  /** Count. Sheets. Degrees of freedom of the Student-t error; fewer let the priors overrule a focus more easily. */
  degreesOfFreedom: 8,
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
  strongestFade: 0.8,
  /** Factor. Sheets. The same at much weaker fades. Larger factors draw a displacement less toward zero. */
  weakerFades: 2.5,
  /** Share of the strongest fade's S4. Sheets. The factor goes linearly from the first to the second at this share. */
  weakerShare: 0.3,
  /** Share. Sheets and shells. Fades of steep layers; a smaller share makes far foci overconfident. */
  steepShare: 0.35,
  /** Share. Sheets and shells. The same share among fades whose phase is that of a smooth shell. */
  steepShareOfShells: 0.9,
  /** km. Shells. Standard deviation of the displacement of those steep layers. */
  steepSigmaKm: 450,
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
  /** Probability. Sheets. That a gentle fade at the perigee lies on the record's main sheet; more draws heights together. */
  probability: 0.9,
  /** km. Sheets, measured. That probability falls as a Gaussian of this standard deviation in displacement. */
  lengthKm: 700,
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
  hiddenShare: 0.25,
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
  /** Of Xp − Xa. Damage. Least difference that can mark a slow slip; a larger one misses slips over 1 s. */
  slipLeastExcess: 0.1,
  /** Standard deviations of Xp − Xa. Air. The difference must exceed this too, or noise would be masked. */
  slipSigmas: 5,
  /** Factor. Shells, sheets. The difference must be this many times the change of Xa nearby, which spares layers. */
  slipContrast: 3,
  /** km. Damage. Reach of that comparison, and of the mask, on each side. */
  slipReachKm: 1.5,
  /** km. Damage. Faults closer than this are masked as one, since a slip may run on between them. */
  joinKm: 2,
  /** km. Damage, measured. Longest gap that is bridged; across a longer one, the guessed phase errs more than a cut. */
  bridgeKm: 7,
  /** Samples. Damage. A bridge also replaces so many on each side, since a slip starts before the cleaning sees it. */
  bridgeMargin: 2,
  /** Share of `phaseDetrendKm`. Damage. A shorter stretch is left out, because its trend would follow a layer. */
  leastWindowShare: 0.25,
  /** S4. Shells. The phase is back-propagated from here on; below, the receiver's is within 10% of the content. */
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

/** The free-space intensity. */
export const FREE_SPACE = {
  /** km. Drift, measured. Over less height a ripple of the gain can hide its drift; more widens the sigma of low records. */
  driftProofKm: 60,
  /** Robust sigmas. Shells. A block farther from the median holds a layer, and is left out of the mean. */
  outlierSigmas: 3,
} as const;

/** The correction for the drift of the receiver's gain. */
export const GAIN = {
  /** Share. Drift, measured. Relative sigma of the drift extrapolated from above; more trusts the transparent air more. */
  extrapolationError: 0.7,
  /** km. Drift. Bands whose loss predicts what the nearly transparent air still absorbs. */
  absorbingKm: [12, 18],
  /** km. Drift. Scale height of that prediction; a longer one leaves more of the loss uncorrected. */
  lossScaleHeightKm: 4.5,
  /** Sigmas. Drift. A larger disagreement of the two estimates means that the drift changed; fewer correct more often. */
  changeSigmas: 2,
  /** Factor. Drift. Weight of the squared change of slope in the variance of the slope below; it scales `sigmaDb`. */
  slopeChangeWeight: 2,
  /** km. Drift. Height within which a ripple of the gain turns back; it limits the ripple's part of `sigmaDb`. */
  rippleKm: 15,
} as const;

/** The uncertainty and the validity of an absorption band. */
export const BAND = {
  /** dB. Air. Error of the method on a record without noise; the floor of `sigmaDb`. */
  leastSigmaDb: 0.002,
  /** Share. Air. Relative sigma of the measured noise power; it widens `sigmaDb` where the signal is faint. */
  noisePowerError: 1 / 3,
  /** rad. Air, measured. Typical bending at the surface; a band far from the typical profile is invalid. */
  surfaceBendingRad: 0.022,
  /** km. Air, measured. Scale height of that typical profile. */
  bendingScaleHeightKm: 7,
  /** rad. Air. Bending that the ionosphere may add or remove in that test; less rejects high bands by day. */
  ionosphericBendingRad: 3e-4,
  /** Sigmas. Damage. A negative loss or a step must exceed this, and `maxBandJumpDb`, to invalidate a band. */
  erraticSigmas: 2,
  /** Count. Damage. Bands above that predict a band's loss, in the search for steps of the gain. */
  slopeBands: 3,
  /** Share. Damage, measured. How far the loss may depart from the predicted growth; less finds more steps. */
  slopeTolerance: 0.5,
  /** Sigmas. Damage, measured. Further departure allowed for noise; a step that is found widens `sigmaDb` below it. */
  stepSigmas: 4,
} as const;

/** The zero of the ionosphere-free phase. */
export const IONOSPHERE_FREE = {
  /** km. Measured. Range of heights that gives the zero; a deeper one more often holds a layer. */
  zeroDepthKm: 15,
  /** m. Measured. Phases within this of the lowest ones count; a lost cycle moves the phase by 0.38 m or more. */
  sameCycleM: 0.15,
} as const;

/** The recognition of an SNR that the receiver or a processing centre has averaged. */
export const SMOOTHED_SNR = {
  /** Ratio. Damage. Amplitude noise power over phase noise power below which the first SNR counts as averaged. */
  firstSignalRatio: 1e-3,
  /** Ratio. Measured. The second signal's noise power over the first's below which its loss is not given. */
  secondSignalRatio: 0.05,
  /** Share of the intensity. Air. With less noise than this neither test is made, which spares noiseless simulations. */
  negligibleNoise: 1e-6,
} as const;

/** What counts as a usable signal. */
export const SIGNAL = {
  /** Share of the amplitude. Damage. A signal that scatters more is rejected; pure noise scatters by about 0.5. */
  pureNoise: 0.25,
  /** Factor on the noise. Damage. Below this amplitude the phase slips by itself, so nothing is mended there. */
  weakOverNoise: 4,
  /** Share of the free-space amplitude. Damage. Upper limit of that amplitude, so that noisy signals are still mended. */
  largestWeak: 0.35,
  /** Samples. Damage. So many equal values in a row are masked as a stalled receiver. */
  frozenSamples: 4,
  /** Count. Damage. More runs of equal values than this mean coarse rounding, which is not masked. */
  accidentalRuns: 10,
  /** Factor. Damage. In such a rounded record, a run this many times the median length is masked. */
  frozenContrast: 8,
  /** Share of the field. Damage. A hole across which the field moves farther is masked, not interpolated. */
  bridgedMotion: 1.2,
  /** Ratio. Damage. If even steps leave less than this of the phase's roughness, only the time tags jitter. */
  jitterRatio: 0.7,
} as const;

/** Jumps of the amplitude that no medium can cause. */
export const SNR_JUMP = {
  /** Samples. Damage, shells. Changes on each side with which a jump is compared; fewer take fringes for damage. */
  neighbours: 5,
  /** s. Damage. Time on each side of a hole over which the levels are compared for a change of gain. */
  levelS: 0.3,
  /** Share of the amplitude. Damage. A fall below this is a loss of lock; a smaller fall is a change of gain. */
  lossOfLock: 0.35,
  /** Factor. Damage. A jump to this many times the surrounding level is a spike, and not a change of gain. */
  spikeRatio: 2,
  /** s. Damage. Time over which that surrounding level is taken. */
  spikeContextS: 2,
} as const;

/** The loop that follows the phase and finds its jumps. */
export const PHASE_LOOP = {
  /** Samples. Damage. The loop takes its first rate from the median over so many. */
  lockSamples: 25,
  /** Share of the residual. Damage, shells. Gain of the rate; a lower one takes the turns behind a layer for jumps. */
  rateGain: 0.3,
  /** s. Damage. Time step at which the rate's trend has the rate's gain; it matters at the lowest sample rates. */
  trendStepS: 0.2,
  /** Cycles. Damage. Limit of the residual that pulls on the rate, so that one outlier does not unlock the loop. */
  largestPullCycles: 0.1,
  /** Share. Damage. Gain of the running amplitude that tells when the signal is lost; a higher one stops in fades. */
  levelGain: 1 / 16,
  /** Cycles. Damage. A jump of this size is examined, however noisy the phase is. */
  examinedCycles: 0.25,
  /** Cycles a sample. Damage. Corrections with this mean show that the loop's rate is wrong; that stretch is masked. */
  falseLockCycles: 0.4,
  /** Samples. Damage. Memory of that mean. */
  falseLockSamples: 25,
  /** s. Measured. Time after a tropospheric fade in which jumps are left as they are. */
  fadeRecoveryS: 0.16,
} as const;

/** The judgement of a jump of the phase: damage or propagation. */
export const PHASE_JUMP = {
  /** Samples. Damage, shells. Steps on each side with which a jump is compared. */
  neighbours: 4,
  /** Cycles. Shells. A null of the field turns the phase by half a cycle; a jump beyond this is a slip. */
  largestRealCycles: 0.75,
  /** Cycles. Damage. A larger jump is no slip of the tracking loop, and is not rounded to whole cycles. */
  largestSlipCycles: 8,
  /** Share a sample. Damage, shells. Where the field changes faster, a step is masked instead of measured. */
  steadyField: 0.25,
  /** Factor on `jumpContrast`. Damage. Applies to half cycles, whose known size needs less evidence. */
  halfCycleEvidence: 0.6,
  /** Factor. Damage, shells. A record's first half cycle must smooth the field this much; less mends real nulls. */
  firstFlipGain: 2,
  /** s. Damage. Time that is masked where the phase slides away while the amplitude is steady. */
  slideS: 0.2,
  /** Share of the amplitude. Damage, shells. Its largest range during such a slide; more masks real layers. */
  steadyRange: 0.25,
  /** Factor on the mean residual. Damage. Each step of a slide must depart by this much; less masks noise. */
  slideNoiseRatio: 4,
} as const;

/** The retrieved plasma frequency as a share of the true one. It widens one range of `validate`, and nothing else. */
export const RETRIEVED_SHARE = {
  /** Share. Sheets. Measured as 0.84 on wavy sheets, and rounded down. */
  wavy: 0.8,
  /** Share. Shells. */
  smooth: 1,
} as const;
