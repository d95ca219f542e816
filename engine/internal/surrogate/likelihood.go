package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// The places of the hyperparameters in theta, the vector of their logarithms. The lengths come last.
const (
	amplitudeAt = iota
	noiseAt
	relativeAt
	widthAt
	lengthsAt
)

// likelihood is the marginal likelihood of some data as a function of theta. It measures values from the warp's centre,
// in the unit of the priors.
type likelihood struct {
	data        []Observation
	columns     []column
	priors      []prior
	unit        Warp // the centre, and that unit
	varied      bool
	linear      bool
	correlation float64   // of two calls with one seed
	knownNoise  float64   // in that unit, or 0
	heights     []float64 // by observation, its value in that unit

	// What follows belongs to theta, the last place where cost was called.
	theta                  []float64
	lastCost               float64
	warped                 []float64 // by observation, before scaling
	z, jacobians           []float64 // by observation: the scaled z, and its derivative in the height
	offset, scale          float64
	shared                 []float64 // as in Model
	weights                []float64 // K⁻¹z
	factor                 packed
	correlations, slopes   packed // the two results of matern, for each pair
	inverse                packed
	work, byPair, distance []float64
}

func newLikelihood(space []Variable, data []Observation, options Options) *likelihood {
	n := len(data)
	l := &likelihood{data: data, columns: newColumns(space, data), linear: options.Linear}
	l.correlation = options.Shared
	l.unit, l.varied = firstWarp(data, options.Centre)
	if options.Noise > 0 {
		l.knownNoise = clamp(options.Noise/l.unit.Width, 1/farthest, farthest)
	}
	length := prior{lengthPrior.median * math.Sqrt(float64(len(space))), lengthPrior.spread}
	l.priors = []prior{amplitudePrior, noisePrior, relativePrior, widthPrior}
	l.priors = append(l.priors, slices.Repeat([]prior{length}, len(space))...)
	for _, vector := range []*[]float64{&l.heights, &l.warped, &l.z, &l.jacobians, &l.weights, &l.shared, &l.byPair, &l.distance} {
		*vector = make([]float64, n)
	}
	for _, matrix := range []*packed{&l.factor, &l.correlations, &l.slopes, &l.inverse} {
		*matrix = newPacked(n)
	}
	l.work = make([]float64, n*n)
	for i, o := range data {
		l.heights[i] = l.unit.widths(o.Mean)
	}
	return l
}

func (l *likelihood) medians() []float64 {
	theta := make([]float64, len(l.priors))
	for p, prior := range l.priors {
		theta[p] = math.Log(prior.median)
	}
	return theta
}

// value is the hyperparameter at place p.
func (l *likelihood) value(theta []float64, p int) float64 {
	if value, isFixed := l.fixed(p); isFixed {
		return value
	}
	return math.Exp(l.priors[p].limit(theta[p]))
}

// fixed returns the hyperparameter at place p, if the options leave it no freedom.
func (l *likelihood) fixed(p int) (value float64, isFixed bool) {
	switch p {
	case noiseAt:
		return l.knownNoise, l.knownNoise > 0
	case relativeAt:
		return 0, l.linear
	case widthAt:
		return linearWidth, l.linear
	}
	return 0, false
}

// width is the warp's. The noise is carried into z by the warp's slope at the observed value, which is right only if
// the warp is nearly straight across the noise. A narrower one would let the fit excuse the low values as noise.
func (l *likelihood) width(theta []float64) float64 {
	return math.Hypot(l.value(theta, widthAt), leastWidth*l.value(theta, noiseAt))
}

func (l *likelihood) hyperparameters(theta []float64) hyperparameters {
	l.warpValues(l.width(theta))
	h := hyperparameters{
		warp:   Warp{l.unit.Centre, l.unit.Width * l.width(theta)},
		offset: l.offset, scale: l.scale,
		amplitude: l.value(theta, amplitudeAt), correlation: l.correlation,
		noise:    l.unit.Width * l.value(theta, noiseAt),
		relative: l.value(theta, relativeAt),
	}
	for p := lengthsAt; p < len(theta); p++ {
		h.lengths = append(h.lengths, l.value(theta, p))
	}
	return h
}

// logarithms undoes hyperparameters.
func (l *likelihood) logarithms(h hyperparameters) []float64 {
	ownWidth := h.warp.Width * math.Sqrt(max(0, 1-math.Pow(leastWidth*h.noise/h.warp.Width, 2)))
	theta := []float64{h.amplitude, h.noise / l.unit.Width, h.relative, ownWidth / l.unit.Width}
	theta = append(theta, h.lengths...)
	for p, value := range theta {
		theta[p] = l.priors[p].limit(math.Log(value))
		if _, isFixed := l.fixed(p); isFixed {
			theta[p] = math.Log(l.priors[p].median)
		}
	}
	return theta
}

func (l *likelihood) warpValues(width float64) {
	for i, height := range l.heights {
		l.warped[i] = math.Asinh(height / width)
	}
	l.offset, l.scale = 0, 1
	if l.varied {
		l.offset, l.scale = stat.PopMeanStdDev(l.warped, nil)
	}
	for i, height := range l.heights {
		l.z[i] = (l.warped[i] - l.offset) / l.scale
		l.jacobians[i] = 1 / (l.scale * math.Hypot(width, height))
	}
}

// variances returns the two parts of the variance of one call at observation i: σ² and ρ²(y − c)².
func (l *likelihood) variances(i int) (absolute, relative float64) {
	noise, growth := l.value(l.theta, noiseAt), l.value(l.theta, relativeAt)*l.heights[i]
	return noise * noise, growth * growth
}

// scatter returns the degrees of freedom of the repeats at observation i, and their sum of squares.
func (l *likelihood) scatter(i int) (freedom, sumSquares float64) {
	o := l.data[i]
	if !(o.SumSquares > 0) {
		return 0, 0
	}
	return o.calls() - 1, min(o.SumSquares/l.unit.Width/l.unit.Width, farthest)
}

// cost is minus the log posterior, but for a constant: R&W eq. 5.8, the warp's Jacobian, the repeats and the priors.
func (l *likelihood) cost(theta []float64) float64 {
	if slices.Equal(theta, l.theta) {
		return l.lastCost
	}
	l.theta = append(l.theta[:0], theta...)
	l.warpValues(l.width(theta))
	h := hyperparameters{amplitude: l.value(theta, amplitudeAt)}
	weights := l.columnWeights()
	cost := 0.0
	for i, o := range l.data {
		row, correlations, slopes := l.factor.row(i), l.correlations.row(i), l.slopes.row(i)
		clear(row)
		for k := range l.columns {
			l.columns[k].addDistances(row, l.columns[k].at[i], weights[k])
		}
		for k, squared := range row {
			correlations[k], slopes[k] = matern(squared)
			row[k] = h.amplitude*correlations[k] + constant
		}
		absolute, relative := l.variances(i)
		variance := absolute + relative
		noise := variance * l.jacobians[i] * l.jacobians[i] / o.calls()
		l.shared[i] = o.sharedDeviation(noise, l.correlation)
		eachShared(l.data, l.shared, i, i, func(k int, covariance float64) { row[k] += covariance })
		row[i] += l.shared[i] * l.shared[i]
		l.factor.extend(i, noise-l.shared[i]*l.shared[i]+h.jitter())
		cost += math.Log(row[i] / l.jacobians[i])
		if freedom, sumSquares := l.scatter(i); freedom > 0 {
			cost += (freedom*math.Log(variance) + sumSquares/variance) / 2
		}
	}
	copy(l.weights, l.z)
	l.factor.forward(l.weights)
	cost += floats.Dot(l.weights, l.weights) / 2
	l.factor.backward(l.weights)
	for p, prior := range l.priors {
		priorCost, _ := prior.cost(theta[p])
		cost += priorCost
	}
	l.lastCost = cost
	return cost
}

// columnWeights returns the inverse square of each column's length.
func (l *likelihood) columnWeights() []float64 {
	weights := make([]float64, len(l.columns))
	for k, c := range l.columns {
		length := l.value(l.theta, lengthsAt+c.variable)
		weights[k] = 1 / (length * length)
	}
	return weights
}

// gradient writes that of cost. A change dK in K changes the cost by tr((K⁻¹ − ααᵀ)dK)/2, for α = K⁻¹z (R&W eq. 5.9).
func (l *likelihood) gradient(gradient, theta []float64) {
	l.cost(theta)
	l.factor.invert(len(l.data), l.inverse, l.work)
	clear(gradient)
	l.addKernelGradient(gradient)
	l.addNoiseGradient(gradient)
	for p, prior := range l.priors {
		if _, isFixed := l.fixed(p); isFixed || prior.limit(theta[p]) != theta[p] {
			gradient[p] = 0
		}
		_, slope := prior.cost(theta[p])
		gradient[p] += slope
	}
}

// addKernelGradient adds the derivatives in the amplitude and the lengths.
func (l *likelihood) addKernelGradient(gradient []float64) {
	amplitude, weights := l.value(l.theta, amplitudeAt), l.columnWeights()
	for i, alpha := range l.weights {
		inverse, correlations, slopes := l.inverse.row(i), l.correlations.row(i), l.slopes.row(i)
		byPair, distance := l.byPair[:i], l.distance[:i]
		sum := (inverse[i] - alpha*alpha) * (1 + jitterShare) / 2
		for k := range byPair {
			residual := inverse[k] - alpha*l.weights[k]
			sum += residual * correlations[k]
			byPair[k] = residual * slopes[k]
		}
		gradient[amplitudeAt] += amplitude * sum
		for k := range l.columns {
			c := &l.columns[k]
			clear(distance)
			c.addDistances(distance, c.at[i], weights[k])
			gradient[lengthsAt+c.variable] -= 2 * amplitude * floats.Dot(byPair, distance)
		}
	}
}

// addNoiseGradient adds the derivatives in σ, ρ and the warp's width, which act on z and on the noise in K.
func (l *likelihood) addNoiseGradient(gradient []float64) {
	n := float64(len(l.data))
	var dOffset, dLogScale float64 // in the logarithm of the width, in which a warped value has the derivative −tanh
	for i, warped := range l.warped {
		dOffset -= math.Tanh(warped) / n
		dLogScale -= math.Tanh(warped) * l.z[i] / (l.scale * n)
	}
	for i, alpha := range l.weights {
		absolute, relative := l.variances(i)
		variance := absolute + relative
		byMean := (l.inverse.row(i)[i] - alpha*alpha) * l.jacobians[i] * l.jacobians[i] / l.data[i].calls()
		eachShared(l.data, l.shared, i, len(l.data), func(k int, covariance float64) {
			byMean += (l.inverse.row(max(i, k))[min(i, k)] - alpha*l.weights[k]) * covariance / variance
		})
		freedom, sumSquares := l.scatter(i)
		byVariance := byMean + (freedom-sumSquares/variance)/variance // twice the derivative in the variance
		gradient[noiseAt] += byVariance * absolute
		gradient[relativeAt] += byVariance * relative

		tanh := math.Tanh(l.warped[i])
		dZ := (-tanh-dOffset)/l.scale - l.z[i]*dLogScale
		dLogJacobian := tanh*tanh - 1 - dLogScale
		gradient[widthAt] += alpha*dZ + (byMean*variance-1)*dLogJacobian
	}
	own := math.Pow(l.value(l.theta, widthAt)/l.width(l.theta), 2) // the rest of the width follows σ
	gradient[noiseAt] += (1 - own) * gradient[widthAt]
	gradient[widthAt] *= own
}
