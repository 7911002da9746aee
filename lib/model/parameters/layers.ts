import { parameter, retired, toggle } from "./define.ts";

export const layerParameters = {
  fRegionMinS4: parameter(
    0.2,
    [0.01, 5],
    "Smallest s4Max at which F-region turbulence makes a record ineligible; 5 turns the test off",
  ),
  fRegionCover: parameter(
    0.375,
    [0, 1],
    "Share of the perigee heights at 45-125 km that must be disturbed for F-region turbulence",
  ),
  fRegionSharpKm: parameter(
    180,
    [0, 2000],
    "A strongest fade whose E-region focus is blurred by less than this is a layer, whatever fRegionCover says",
  ),

  layerBottomKm: parameter(45, [30, 120], "Lowest perigee at which layers are sought"),
  layerTopKm: parameter(150, [90, 1000], "Highest perigee at which layers are sought and sporadic E is detected"),
  layerS4Threshold: parameter(
    0.1,
    [0.01, 5],
    "Smallest S4 of a listed layer; the record's background is added in quadrature",
  ),
  layerContrast: parameter(1.8, [1, 10], "Least ratio of a listed layer's S4 to the record's background"),
  layerShadow: parameter(
    0.5,
    [0, 1],
    "Intensity, as a share of the median, below which a stretch belongs to a disturbance even if its S4 is low",
  ),
  fadeSmoothingKm: parameter(
    0.6,
    [0.1, 3],
    "Window of the running mean that removes diffraction fringes before fades are sought",
  ),
  fadeSurroundKm: parameter(6, [2, 30], "Height on each side of a disturbance that gives the undisturbed intensity"),
  fadeMinDimming: parameter(0.02, [0.001, 0.5], "Smallest relative drop of the intensity that belongs to a fade"),
  fadeMaxWidthKm: parameter(20, [2, 200], "A fade wider than this counts as a change of gain"),
  layerSeparationKm: parameter(3, [0.5, 30], "Fades closer than this belong to one layer"),
  layerFringeShare: parameter(
    0.25,
    [0, 1],
    "A fade whose area is below this share of the largest in its disturbance is a diffraction fringe",
  ),
  layerMaxAmplitudeExcess: parameter(
    3.5,
    [1, 1000],
    "Ratio of RMS Xa to RMS Xp above which a fade counts as a fault of the receiver",
  ),
  layerMaxCount: parameter(8, [1, 50], "Most layers listed for one record"),

  mWindowS: parameter(1.5, [0.3, 10], "Window of the sums in Eqs. 15 and 16"),
  backPropagationWindowKm: parameter(16, [10, 60], "Smallest height range that is back-propagated for a layer"),
  backPropagationMaxKm: parameter(
    40,
    [10, 120],
    "Largest height range to which a strong layer's fringes extend backPropagationWindowKm",
  ),
  layerRimKm: parameter(1, [0, 10], "Unbroken signal that back-propagation needs beyond each edge of a fade"),
  focusWindowKm: parameter(
    10,
    [2, 30],
    "Smallest height range over which the search for a focus minimises the amplitude variance",
  ),
  focusSmoothingKm: parameter(
    0.15,
    [0.02, 0.5],
    "Standard deviation of the Gaussian that smooths the back-propagated amplitude",
  ),
  focusMinRatio: parameter(0.3, [0.05, 0.9], "Smallest m in the search for a focus, divided by the perigee's m"),
  focusMaxRatio: parameter(2.1, [1.1, 5], "Largest m in the search for a focus, divided by the perigee's m"),
  focusScanS4: parameter(
    0.6,
    [0, 5],
    "S4 above which the whole range of m is scanned, since caustics cause false minima",
  ),

  layerAliasedKm: parameter(
    0.01,
    [0, 100],
    "Signal energy near half the sample rate, in km of undisturbed signal, above which aliasing is suspected",
  ),
  layerAliasedShare: parameter(
    0.985,
    [0, 1],
    "Suspected aliasing widens the sigma if the focus removes less than this share of the amplitude variance",
  ),
  layerMaxHeightKm: parameter(160, [100, 1000], "True height above which a focus lies in the F region"),
  layerMaxSigmaKm: parameter(350, [1, 2000], "Largest focusSigmaKm with which a layer counts as located"),
  layerMinSigmaKm: parameter(
    30,
    [0, 200],
    "Sigma of the displacement that is due to the layer's own length along the ray",
  ),
  layerAgreementKm: parameter(
    220,
    [1, 5000],
    "Spread of the three displacement estimates above which a layer's reason says that they disagree",
  ),
  layerWindKmPerS: parameter(
    0.05,
    [0, 1],
    "Standard deviation of a layer's unknown horizontal speed, which adds to its sigma",
  ),
  layerCorotation: parameter(1, [0, 1], "1 corrects for a layer turning with the Earth; 0 counts that as uncertainty"),
  layerPrior: toggle(1, "1 gives the posterior of each fade; 0 gives its focus, with no prior"),
  layerTiltDeg: parameter(1.5, [0.1, 30], "RMS slope of sheets along the ray, over all records"),
  layerCrossSlopeDeg: parameter(1.5, [0, 30], "RMS slope of sheets across the ray, over all records; 0 ignores it"),
  layerCorrugationKm: parameter(2, [0.1, 30], "RMS height of a sheet's corrugation, over all records"),
  layerPriorHeightKm: parameter(106, [60, 200], "Peak of the prior on the true height of sporadic E"),
  layerPriorSigmaKm: parameter(9, [1, 100], "Standard deviation of the prior's peak at layerPriorHeightKm"),
  layerLowestKm: parameter(85, [40, 99], "True height below which the prior takes sporadic E to be rare"),

  densityWindowKm: parameter(9, [3, 40], "Smallest height range over which a layer's electron density is retrieved"),
  densitySmoothingKm: parameter(
    0.05,
    [0, 0.5],
    "Largest standard deviation of the Gaussian that smooths the phase before the density is retrieved",
  ),
  densityMinReach: parameter(
    1.6,
    [0, 5],
    "Extent, in layer thicknesses on each side of the peak, that a truncated density profile must have",
  ),

  layerAgreedSigmaKm: retired(110, [0, 2000]),
  layerUndersideKm: retired(20, [0, 100]),
  layerFaintShare: retired(0.2, [0, 1]),
  layerMinFocusedShare: retired(0.85, [0, 1]),
  layerMaxDisplacementKm: retired(1200, [100, 2500]),
  layerMisfitWeight: retired(0.65, [0, 3]),
  layerClearMisfit: retired(3, [0, 100]),
  layerShellMisfitKm: retired(10, [0, 200]),
  layerDepthScaleKm: retired(110, [0, 2000]),
  layerSpreadSigmas: retired(3, [0, 100]),
  layerShellSpreadKm: retired(100, [0, 2000]),
  layerSpreadMaxSigmaKm: retired(120, [0, 2000]),
  layerGeometricS4: retired(0.3, [0, 5]),
  secondSignalSigmas: retired(3, [1, 100]),
  secondSignalMinNoise: retired(0.33, [0, 10]),
  densityMaxUndershoot: retired(0.4, [0, 10]),
};
