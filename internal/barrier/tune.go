package barrier

var Trace bool

var (
	tMaxRefine = 10.0
	tIdleRefine = 3.0
	tNull = 1e-9
	tGain = 0.8
	tDamp = 0.1
	tCareful = 2.0
	tDyn = 0.01
	tRho = 1e-9
	tDelta = 1e-9
	tTheta = 0.03
	tPow = 3.0
	tSigMin = 1e-6
	tFrac0 = 0.99
	tFrac1 = 0.9995
	tBal = 0.3
	tBack = 0.8
	tBeta = 1e-4
	tEnough = 0.9
	tAmb = 1.2
	tAdd = 0.15
	tLow = 0.1
	tHigh = 10.0
	tStartReg = 1e-7
	tQuad = 0.0
	tCap = 100.0
	tCone = 1.0
	tOut = 1.5
	tTyp = 0.5
	tEq = 0.01
	tFall = 1e-4
	tGainTheta = 0.1
	tCorr0 = 1.0
	tCorrRatio = 20.0
	tCorrMax = 4.0
	tHom = 0.0
	tDeep = 1e-3
	tPatience = 7.0
	tOne = 0.0
	tAdapt = 0.3
	tDown = 30.0
	tUp = 3.0
	tLeast = 1e-7
	tMost = 1e3
	tHold = 0.01
	tHoldSigma = 0.5
	tLag = 0.0
	tSFrac0 = 0.9
	tSFrac1 = 0.98
	tPenalty = 1e4
	tLoose = 0.0
	tEmbed = 0.4
	tStay = 0.3
	tRFrac0 = 0.97
	tRFrac1 = 0.998
	tCFrac0 = 0.9
	tCFrac1 = 0.997
	tWarmK = 1.0
	tWarmMin = 1e-4
	tWarmMax = 1.0
	tRetries = 2.0
	tSpoilt = 100.0
	tRaise = 30.0
	tNoise = 10.0
	tLift = 15.0
	tFloor = 1e-14
	tRelax = 0.7
	tDeepL = 1e-13
	tDeepC = 1e-3
	tWait = 12.0
)

var Tunables = map[string]*float64{"MaxRefine": &tMaxRefine, "IdleRefine": &tIdleRefine, "Null": &tNull, "Gain": &tGain, "Damp": &tDamp, "Careful": &tCareful, "Dyn": &tDyn, "Rho": &tRho, "Delta": &tDelta, "Theta": &tTheta, "Pow": &tPow, "SigMin": &tSigMin, "Frac0": &tFrac0, "Frac1": &tFrac1, "Bal": &tBal, "Back": &tBack, "Beta": &tBeta, "Enough": &tEnough, "Amb": &tAmb, "Add": &tAdd, "Low": &tLow, "High": &tHigh, "StartReg": &tStartReg, "Quad": &tQuad, "Cap": &tCap, "Cone": &tCone, "Out": &tOut, "Typ": &tTyp, "Eq": &tEq, "Fall": &tFall, "GainTheta": &tGainTheta, "Corr0": &tCorr0, "CorrRatio": &tCorrRatio, "CorrMax": &tCorrMax, "Hom": &tHom, "Deep": &tDeep, "Patience": &tPatience, "One": &tOne, "Adapt": &tAdapt, "Down": &tDown, "Up": &tUp, "Least": &tLeast, "Most": &tMost, "Hold": &tHold, "HoldSigma": &tHoldSigma, "Lag": &tLag, "SFrac0": &tSFrac0, "SFrac1": &tSFrac1, "Penalty": &tPenalty, "Loose": &tLoose, "Embed": &tEmbed, "Stay": &tStay, "RFrac0": &tRFrac0, "RFrac1": &tRFrac1, "CFrac0": &tCFrac0, "CFrac1": &tCFrac1, "WarmK": &tWarmK, "WarmMin": &tWarmMin, "WarmMax": &tWarmMax, "Retries": &tRetries, "Spoilt": &tSpoilt, "Raise": &tRaise, "Noise": &tNoise, "Lift": &tLift, "Floor": &tFloor, "Relax": &tRelax, "DeepL": &tDeepL, "DeepC": &tDeepC, "Wait": &tWait, }
