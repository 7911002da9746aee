/**
 * Every value of the analysis that was chosen on data and is not a parameter. A change to one of them changes results,
 * and so raises ALGORITHM_VERSION, which every summary and profile carries.
 *
 * Each entry ends in [its unit; the data on which it was chosen]. Those data are:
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
  /** Degrees of freedom of the Student-t error; fewer let the priors overrule a focus more easily. [count; sheets] */
  degreesOfFreedom: 8,
  /**
   * Number N of independent parts of the residual ripple (a fade and its two rims). The blur is σ = w/√N, where w is
   * the width of the focus. [count; sheets]
   */
  residualParts: 3,
  /**
   * Smallest blur of an aliased focus, about 200 km. Aliased rays are lost, so the residual understates the error.
   * [ln m; shells]
   */
  aliasedBlur: 0.09,
  /**
   * If more than this share of the residual has the shape that two screens leave, their spread widens the sigma.
   * [share; shells]
   */
  depthShare: 0.5,
  /**
   * Upper limit, about 120 km, of the blur from the second-order theory of two screens. The blur w/√N has no limit.
   * [ln m; shells]
   */
  twoScreenLimit: 0.055,
  /**
   * Applies to a smooth shell, which is symmetric, so that its length hardly moves its focus.
   * [factor on `layerMinSigmaKm`; shells]
   */
  shellLength: 0.4,
  /** Error of the perigee height at which the ray touches a sheet; the floor of `heightSigmaKm`. [km; sheets] */
  perigeeSigmaKm: 0.3,
} as const;

/** The prior on the slopes of a sheet. `layerTiltDeg` and `layerCrossSlopeDeg` set its scale. */
export const SLOPE_PRIOR = {
  /**
   * With this factor f, a record's slopes are the population's times 1/f, 1 or f. A larger f widens the prior's tails.
   * [factor; sheets]
   */
  steepnessFactor: 1.7,
  /**
   * RMS slope at a record's strongest fade, divided by that of its sheet. It is below 1 because level parts fade
   * deepest. [factor; sheets]
   */
  strongestFade: 0.8,
  /** The same ratio at much weaker fades. A larger ratio shrinks a displacement less toward zero. [factor; sheets] */
  weakerFades: 2.5,
  /**
   * The ratio changes linearly with S4, from `strongestFade` at a share of 1 to `weakerFades` at this share.
   * [share of the strongest fade's S4; sheets]
   */
  weakerShare: 0.3,
  /**
   * Prior share of fades that come from steep layers. A smaller share understates the sigma of distant foci.
   * [share; sheets and shells]
   */
  steepShare: 0.35,
  /** The same share among fades whose phase is that of a smooth shell. [share; sheets and shells] */
  steepShareOfShells: 0.9,
  /** Standard deviation of the displacement of those steep layers. [km; shells] */
  steepSigmaKm: 450,
} as const;

/** The prior on true height. `layerPriorHeightKm`, `layerPriorSigmaKm` and `layerLowestKm` set its shape. */
export const HEIGHT_PRIOR = {
  /**
   * Weight of the prior's uniform part, which extends to `layerMaxHeightKm`. It keeps high layers from being pulled
   * down. [share; published climatologies]
   */
  uniformShare: 0.1,
  /**
   * Relative density of that uniform part below `layerLowestKm`. It keeps a sharp focus there from being pulled up.
   * [factor; shells]
   */
  belowLowest: 0.01,
  /** Scale of the logistic step at `layerLowestKm`; a longer one softens it. [km; published climatologies] */
  stepKm: 2,
} as const;

/** How the fades of one record share a sheet. */
export const SHARED_SHEET = {
  /**
   * Probability that a fade of a gentle sheet at zero displacement lies on the record's main sheet. A higher one pulls
   * heights together. [probability; sheets]
   */
  probability: 0.9,
  /** That probability falls as a Gaussian of this standard deviation in displacement. [km; sheets, measured] */
  lengthKm: 700,
  /**
   * Scatter of true heights on a sheet without corrugation. It is added to `layerCorrugationKm` in quadrature.
   * [km; sheets]
   */
  levelScatterKm: 0.5,
  /** A fade gets a `sheet` number only if its height sigma, from that fade alone, is at most this. [km; sheets] */
  numberedSigmaKm: 3,
} as const;

/** The top of the disturbance: the highest perigee at which the signal shows the sheet. */
export const DISTURBANCE_TOP = {
  /** Threshold of a disturbed signal in a record without background. A lower value raises the top. [S4; sheets] */
  s4: 0.03,
  /**
   * The record's background S4 times this factor is added to that threshold in quadrature. [factor; sheets, measured]
   */
  contrast: 2,
  /**
   * The threshold is log-uniform from 1 to this many times its value, so that no single faint ripple decides the top.
   * [factor; sheets, measured]
   */
  thresholdRange: 2,
  /** Mean height of the top above the sheet. A larger value lowers every height. [km; sheets] */
  offsetKm: 2.3,
  /** Scatter of the top about a level sheet. [km; sheets] */
  sigmaKm: 0.7,
  /** Further scatter, as a multiple of the sheet's corrugation. [factor; sheets] */
  corrugationShare: 0.67,
  /**
   * Share of sheets that disturb only rays below their own height, so that the top lies too low.
   * [share; sheets and shells]
   */
  hiddenShare: 0.25,
  /** Mean height of such a sheet above the top. [km; sheets and shells] */
  hiddenScaleKm: 15,
  /** Share of tops that come from other plasma and are unrelated to the sheet. [share; measured] */
  unrelatedShare: 0.03,
} as const;

/** The test for F-region turbulence. */
export const F_REGION = {
  /**
   * Perigee heights over which the disturbed share is counted. Layers can appear there, and records reach them.
   * [km; turbulence]
   */
  bottomKm: 45,
  topKm: 125,
  /** A height counts as disturbed above this S4. A lower share rejects more records. [share of `s4Max`; turbulence] */
  disturbedShare: 0.35,
  /** Applies when the strongest fade has no focus. [factor on `fRegionCover`; turbulence] */
  coverWithoutFocus: 0.5,
  /**
   * A focus counts as F-region turbulence if a larger cross slope than this is needed to bring it into the E region.
   * [sigmas of cross slope; sheets, turbulence]
   */
  crossSlopeSigmas: 2.5,
} as const;

/** The background of a record's scintillation. */
export const BACKGROUND = {
  /**
   * Lower quartile of a steady S4, divided by its typical value. A smaller factor raises the background and lists fewer
   * layers. [factor; turbulence]
   */
  quartileShare: 0.9,
} as const;

/** What counts as a fade. */
export const FADE = {
  /**
   * Shortest fade. A shorter dip is a dropout of the receiver, since diffraction causes none so narrow.
   * [samples; shells, measured]
   */
  leastSamples: 3,
} as const;

/** The stretch of signal that is back-propagated, and the search for its focus. */
export const BACK_PROPAGATION = {
  /** Taper at each end of the stretch, about two Fresnel scales; a shorter one diffracts inward. [km; shells] */
  taperKm: 1.5,
  /** Coarsest pixel, which resolves the phase of a layer 0.5 km thick. [km; shells] */
  coarsestPixelKm: 0.1,
  /** Finest pixel, whose bandwidth covers rays bent by 3 mrad (about 1e12 electrons per m³). [km; shells] */
  finestPixelKm: 0.03,
  /** Smallest half-width of the window in which the amplitude variance is minimised. [widths of the fade; shells] */
  fitWidths: 0.9,
  /** Smallest half-width of the stretch, without its taper. [widths of the fade; shells] */
  stretchWidths: 2,
  /** Taper of the fit's weight at each end, so that no result hinges on one pixel. [share of the window; shells] */
  weightTaper: 0.2,
  /**
   * Spectral power counts as signal above this multiple of the noise. A larger factor narrows the band.
   * [factor; shells]
   */
  noiseMargin: 1.5,
  /** The outer part of the band, in which energy indicates aliasing. [share of the sampled band; shells] */
  bandEdge: 0.2,
  /** Step of the first scan behind caustics; a longer one can miss the true minimum. [ln m; shells] */
  coarseStep: 0.18,
  /** Step and reach of the second scan, which finds the narrow minimum of a very strong layer. [ln m; shells] */
  fineStep: 0.04,
  fineReach: 0.5,
  /**
   * The second scan is skipped if the first removes this much, since no false minimum is so deep.
   * [share of variance removed; shells]
   */
  certainShare: 0.97,
  /** Residual that noise alone may leave before the focus counts as blurred. [standard deviations; shells] */
  noiseAllowance: 1,
} as const;

/** The retrieval of electron density. */
export const DENSITY = {
  /** Smallest half-width of the profile. A narrower profile lowers the peak. [widths of the fade; shells] */
  reachWidths: 1.6,
  /**
   * The outer part of the profile on each side, which is assumed to hold only background. [share of the reach; shells]
   */
  flankShare: 0.3,
  /** How far the profile may extend toward that layer. [share of the distance to the next layer; shells] */
  roomShare: 0.6,
  /** Smoothing of the phase, up to `densitySmoothingKm`; more lowers the peak. [widths of the fade; shells] */
  smoothingWidths: 0.03,
  /** Error of a smooth shell's peak; the floor of `peakDensitySigmaPerM3`. [share of the peak; shells] */
  inversionSigma: 0.02,
  /** From this undershoot on, the peak is known only to a factor of two. [share of the peak; sheets] */
  noShellUndershoot: 0.1,
  /** Below this undershoot a layer counts as a smooth shell. [share of the peak; shells] */
  smoothUndershoot: 0.02,
} as const;

/** The phase from which σφ and the electron content are taken. */
export const PHASE_INDICES = {
  /**
   * Smallest difference that can mark a slow cycle slip. A larger value misses slips that last over 1 s.
   * [Xp − Xa; damage]
   */
  slipLeastExcess: 0.1,
  /** The difference must exceed this too, or noise would be masked. [standard deviations of Xp − Xa; air] */
  slipSigmas: 5,
  /**
   * The difference must also be this many times the change of Xa nearby, so that real layers are not masked.
   * [factor; shells, sheets]
   */
  slipContrast: 3,
  /** Half-width of that comparison, and of the mask. [km; damage] */
  slipReachKm: 1.5,
  /** Faults closer than this are masked as one, since a slip may run on between them. [km; damage] */
  joinKm: 2,
  /**
   * Longest gap that is interpolated. Across a longer gap, interpolation errs more than splitting the series does.
   * [km; damage, measured]
   */
  bridgeKm: 7,
  /**
   * The interpolation also replaces this many on each side, since a slip starts before the cleaning detects it.
   * [samples; damage]
   */
  bridgeMargin: 2,
  /** A shorter stretch is left out, because its trend would follow a layer. [share of `phaseDetrendKm`; damage] */
  leastWindowShare: 0.25,
  /**
   * The phase is back-propagated where S4 reaches this. Below it, the received phase gives the electron content to 10%.
   * [S4; shells]
   */
  diffractionS4: 0.5,
  /** Margin of the back-propagated stretch on each side; a narrower one loses rays that were bent far. [km; shells] */
  diffractionMarginKm: 7,
} as const;

/** The curves of displacement against height. */
export const DISPLACEMENT_CURVE = {
  /**
   * Above this focusing, rays cross and Eq. 15 errs by many sigmas, so the point is left out. A lower value leaves out
   * more. [Xp; shells]
   */
  causticXp: 2,
  /**
   * Window in which such focusing removes a point. It is wider than the fit's window, since fringes reach farther.
   * [factor on `mWindowS`; shells]
   */
  causticWindow: 1.5,
} as const;

/** The free-space intensity. */
export const FREE_SPACE = {
  /**
   * Height range needed to tell a drift of the gain from a ripple. A larger value widens the sigma of records that end
   * low. [km; drift, measured]
   */
  driftProofKm: 60,
  /** A block farther from the median holds a layer, and is left out of the mean. [robust sigmas; shells] */
  outlierSigmas: 3,
} as const;

/** The correction for the drift of the receiver's gain. */
export const GAIN = {
  /**
   * Relative sigma of the drift extrapolated from above. A larger value gives more weight to the transparent bands.
   * [share; drift, measured]
   */
  extrapolationError: 0.7,
  /** Bands whose loss predicts what the nearly transparent air still absorbs. [km; drift] */
  absorbingKm: [12, 18],
  /** Scale height of that prediction; a longer one leaves more of the loss uncorrected. [km; drift] */
  lossScaleHeightKm: 4.5,
  /**
   * If the two estimates of the gain differ by more, the drift has changed. A smaller value corrects more often.
   * [sigmas; drift]
   */
  changeSigmas: 2,
  /** Weight of the squared change of slope in the variance of the slope below; it scales `sigmaDb`. [factor; drift] */
  slopeChangeWeight: 2,
  /** Height range over which a ripple of the gain reverses. It limits the ripple's part of `sigmaDb`. [km; drift] */
  rippleKm: 15,
} as const;

/** The uncertainty and the validity of an absorption band. */
export const BAND = {
  /** Error of the method on a record without noise; the floor of `sigmaDb`. [dB; air] */
  leastSigmaDb: 0.002,
  /** Relative sigma of the measured noise power; it widens `sigmaDb` where the signal is faint. [share; air] */
  noisePowerError: 1 / 3,
  /** Typical bending at the surface; a band far from the typical profile is invalid. [rad; air, measured] */
  surfaceBendingRad: 0.022,
  /** Scale height of that typical profile. [km; air, measured] */
  bendingScaleHeightKm: 7,
  /** Bending that the ionosphere may add or remove in that test; less rejects high bands by day. [rad; air] */
  ionosphericBendingRad: 3e-4,
  /** A negative loss or a step must exceed this, and `maxBandJumpDb`, to invalidate a band. [sigmas; damage] */
  erraticSigmas: 2,
  /**
   * Number of higher bands from which a band's loss is predicted, in the search for steps of the gain. [count; damage]
   */
  slopeBands: 3,
  /**
   * Allowed departure of the loss from its predicted growth. A smaller value finds more steps.
   * [share; damage, measured]
   */
  slopeTolerance: 0.5,
  /** Further departure allowed for noise; a step that is found widens `sigmaDb` below it. [sigmas; damage, measured] */
  stepSigmas: 4,
} as const;

/** The zero of the ionosphere-free phase. */
export const IONOSPHERE_FREE = {
  /** Range of heights that gives the zero; a deeper one more often holds a layer. [km; measured] */
  zeroDepthKm: 15,
  /** Phases within this of the lowest ones count; a lost cycle moves the phase by 0.38 m or more. [m; measured] */
  sameCycleM: 0.15,
} as const;

/** The recognition of an SNR that the receiver or a processing centre has averaged. */
export const SMOOTHED_SNR = {
  /**
   * The first SNR counts as averaged if its amplitude noise power, divided by the phase noise power, is below this.
   * [ratio; damage]
   */
  firstSignalRatio: 1e-3,
  /**
   * The second signal's loss is withheld if its noise power, divided by the first signal's, is below this.
   * [ratio; measured]
   */
  secondSignalRatio: 0.05,
  /** Below this noise power neither test is made, so that noiseless simulations pass. [share of the intensity; air] */
  negligibleNoise: 1e-6,
} as const;

/** What counts as a usable signal. */
export const SIGNAL = {
  /** A signal that scatters more is rejected; pure noise scatters by about 0.5. [share of the amplitude; damage] */
  pureNoise: 0.25,
  /**
   * Below this amplitude, noise alone causes cycle slips, so the phase is not repaired. [factor on the noise; damage]
   */
  weakOverNoise: 4,
  /**
   * Upper limit of that amplitude, so that noisy signals are still repaired.
   * [share of the free-space amplitude; damage]
   */
  largestWeak: 0.35,
  /** So many equal values in a row are masked as a stalled receiver. [samples; damage] */
  frozenSamples: 4,
  /** More runs of equal values than this mean coarse rounding, which is not masked. [count; damage] */
  accidentalRuns: 10,
  /** In such a rounded record, a run this many times the median length is masked. [factor; damage] */
  frozenContrast: 8,
  /**
   * A hole across which the complex field moves farther than this is masked, not interpolated.
   * [share of the field; damage]
   */
  bridgedMotion: 1.2,
  /**
   * Only the time tags jitter if the phase's roughness on an even grid, divided by that against the tags, is below
   * this. [ratio; damage]
   */
  jitterRatio: 0.7,
} as const;

/** Jumps of the amplitude that no medium can cause. */
export const SNR_JUMP = {
  /**
   * Number of changes on each side with which a jump is compared. With fewer, fringes are mistaken for damage.
   * [samples; damage, shells]
   */
  neighbours: 5,
  /** Time on each side of a hole over which the levels are compared for a change of gain. [s; damage] */
  levelS: 0.3,
  /** A fall below this is a loss of lock; a smaller fall is a change of gain. [share of the amplitude; damage] */
  lossOfLock: 0.35,
  /** A jump to this many times the surrounding level is a spike, and not a change of gain. [factor; damage] */
  spikeRatio: 2,
  /** Time over which that surrounding level is taken. [s; damage] */
  spikeContextS: 2,
} as const;

/** The loop that follows the phase and finds its jumps. */
export const PHASE_LOOP = {
  /** The loop's initial rate is the median over this many steps. [samples; damage] */
  lockSamples: 25,
  /**
   * Loop gain of the rate. With a lower gain, the fast phase changes behind a layer are mistaken for jumps.
   * [share of the residual; damage, shells]
   */
  rateGain: 0.3,
  /**
   * The loop gain of the rate's trend is `rateGain`·(Δt/this)², for the time step Δt. It matters at the lowest sample
   * rates. [s; damage]
   */
  trendStepS: 0.2,
  /**
   * The residual that updates the rate is clipped to this, so that one outlier does not unlock the loop.
   * [cycles; damage]
   */
  largestPullCycles: 0.1,
  /**
   * Gain of the running mean amplitude that detects a loss of signal. With a higher gain, the loop stops in fades.
   * [share; damage]
   */
  levelGain: 1 / 16,
  /** A jump of this size is examined, however noisy the phase is. [cycles; damage] */
  examinedCycles: 0.25,
  /**
   * A running mean of the corrections above this shows a false lock, and that stretch is masked.
   * [cycles per sample; damage]
   */
  falseLockCycles: 0.4,
  /** Time constant of that mean. [samples; damage] */
  falseLockSamples: 25,
  /** Time after a tropospheric fade in which jumps are left as they are. [s; measured] */
  fadeRecoveryS: 0.16,
} as const;

/** The judgement of a jump of the phase: damage or propagation. */
export const PHASE_JUMP = {
  /** Steps on each side with which a jump is compared. [samples; damage, shells] */
  neighbours: 4,
  /** A null of the field turns the phase by half a cycle; a jump beyond this is a slip. [cycles; shells] */
  largestRealCycles: 0.75,
  /** A larger jump is no slip of the tracking loop, and is not rounded to whole cycles. [cycles; damage] */
  largestSlipCycles: 8,
  /** Where the field changes faster, a step is masked instead of measured. [share per sample; damage, shells] */
  steadyField: 0.25,
  /**
   * Applies to half-cycle jumps, which need less evidence because their size is known.
   * [factor on `jumpContrast`; damage]
   */
  halfCycleEvidence: 0.6,
  /**
   * Removing a record's first half-cycle jump must shrink the field's step by this factor. A smaller one alters real
   * nulls. [factor; damage, shells]
   */
  firstFlipGain: 2,
  /** Duration that is masked where the phase runs away while the amplitude is steady. [s; damage] */
  slideS: 0.2,
  /**
   * Largest range of an amplitude that counts as steady. A larger value masks real layers.
   * [share of the amplitude; damage, shells]
   */
  steadyRange: 0.25,
  /**
   * Each step of a runaway must depart from the expected rate by this much. A smaller value masks noise.
   * [factor on the mean residual; damage]
   */
  slideNoiseRatio: 4,
} as const;

/** The retrieved plasma frequency divided by the true one. Used only to widen one range that `validate` reports. */
export const RETRIEVED_SHARE = {
  /** Measured as 0.84 on wavy sheets, and rounded down. [share; sheets] */
  wavy: 0.8,
  /** Smooth layers are retrieved without bias. [share; shells] */
  smooth: 1,
} as const;

/**
 * Kurtosis of raw foci; a normal distribution has 3. A larger value widens the intervals of their spread and of the
 * slopes fitted to it. [dimensionless; 777 foci of sheets]
 */
export const FOCUS_KURTOSIS = 5.4;
