package problem

import (
	"slices"
	"strconv"
)

// moreWild is the benchmark of Moré and Wild (2009), in their order. Each minimum
// is the one that a least-squares solver reaches from the start, and 0 where none is given.
var moreWild = slices.Concat(
	nearAndFar(define("linear-full-rank", "linear least squares of full rank", linearFullRank, 45, filled(9, 1)...).reaching(36)),
	nearAndFar(define("linear-rank-1", "linear least squares of rank 1", linearRank1, 35, filled(7, 1)...).reaching(595.0/71)),
	nearAndFar(define("linear-rank-1-zero", "rank 1, with two unused variables", linearRank1Zero, 35, filled(7, 1)...).reaching(662.0/67)),
	nearAndFar(define("rosenbrock", "a curved valley", rosenbrock, 2, -1.2, 1)),
	nearAndFar(define("helical-valley", "a valley that winds round an axis", helicalValley, 3, -1, 0, 0)),
	nearAndFar(define("powell-singular", "singular Hessian at the solution", powellSingular, 4, 3, -1, 0, 1)),
	nearAndFar(define("freudenstein-roth", "a local minimum hides the global one", freudensteinRoth, 2, 0.5, -2).reaching(48.98425368).with(freudensteinRothSlope)),
	nearAndFar(define("bard", "rational fit", bard, 15, 1, 1, 1).reaching(0.008214877307).clip(), 17.42869335),
	[]function{
		define("kowalik-osborne", "enzyme kinetics fit", kowalikOsborne, 11, 0.25, 0.39, 0.415, 0.39).reaching(0.0003075056038).clip(),
		define("meyer", "badly scaled thermistor fit", meyer, 16, 0.02, 4000, 250).reaching(87.94585517),
	},
	nearAndFar(watsonOf(6).reaching(0.002287670054)),
	nearAndFar(watsonOf(9).reaching(1.39976014e-6)),
	nearAndFar(watsonOf(12).reaching(4.72238e-10)),
	[]function{
		define("box-3d", "fit of two exponentials", box3D, 10, 0, 10, 20),
		define("jennrich-sampson", "steep walls and a plateau", jennrichSampson, 10, 0.3, 0.4).reaching(124.3621824).clip().with(jennrichSampsonSlope),
	},
	nearAndFar(define("brown-dennis", "large residuals at the solution", brownDennis, 20, 25, 5, -5, -1).reaching(85822.20163)),
	[]function{
		chebyquadOf(6, 6), chebyquadOf(7, 7), chebyquadOf(8, 8).reaching(0.003516873726),
		chebyquadOf(9, 9), chebyquadOf(10, 10).reaching(0.006503954801), chebyquadOf(11, 11).reaching(0.002799761552),
		define("brown-almost-linear", "linear but for one product", brownAlmostLinear, 10, filled(10, 0.5)...).clip(),
		define("osborne-1", "badly scaled exponential fit", osborne1, 33, 0.5, 1.5, 1, 0.01, 0.02).reaching(5.464894697e-5).clip(),
	},
	nearAndFar(define("osborne-2", "fit of three peaks and a decay", osborne2, 65, 1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5).reaching(0.04013773629).clip().with(osborne2Slope), 1.789813587),
	[]function{
		bdqrticOf(8).reaching(10.23897342), bdqrticOf(10).reaching(18.28116175), bdqrticOf(11).reaching(22.26059173), bdqrticOf(12).reaching(26.2727664),
		cubeOf(5), cubeOf(6), cubeOf(8),
		mancinoOf(5), mancinoOf(5).far(), mancinoOf(8), mancinoOf(10), mancinoOf(12), mancinoOf(12).far(),
	},
	nearAndFar(define("heart8", "dipole model of the heart", heart8, 8, -0.3, -0.39, 0.3, -0.344, -1.2, 2.69, 1.59, -1.5)),
)

// functions adds those of Krejić and Krklec Jerinkić that the benchmark lacks,
// then those of Bollapragada and Wild, and of Andradóttir.
var functions = append(slices.Clone(moreWild),
	define("biggs-exp6", "fit of three exponentials", biggsExp6, 13, 1, 2, 1, 1, 1, 1).with(biggsExp6Slope).under("n1"),
	define("trigonometric", "many local minima", trigonometric, 10, filled(10, 0.1)...).with(trigonometricSlope).under("n1"),
	define("broyden-tridiagonal", "tridiagonal system", broydenTridiagonal, 10, filled(10, -1)...).with(broydenTridiagonalSlope).under("n1"),
	define("broyden-banded", "banded system", broydenBanded, 10, filled(10, -1)...).with(broydenBandedSlope).under("n1"),
	chebyquadOf(30, 45).reaching(0.01736151).under("residual-rel"),
	define("andradottir", "nearly flat far from its minimum", andradottir, 1, 100).with(andradottirSlope).under("slope"),
)

// nearAndFar gives a function from both its starts, with the far one's minimum if that is another.
func nearAndFar(near function, farMinimum ...float64) []function {
	far := near.far()
	for _, minimum := range farMinimum {
		far.minimum = minimum
	}
	return []function{near, far}
}

func watsonOf(n int) function {
	return define(sized("watson", n), "ill-conditioned polynomial fit", watson, 31, filled(n, 0.5)...)
}

func chebyquadOf(n, count int) function {
	start := make([]float64, n)
	for i := range start {
		start[i] = float64(i+1) / float64(n+1)
	}
	return define(sized("chebyquad", n), "nodes of a Chebyshev quadrature", chebyquad, count, start...)
}

func bdqrticOf(n int) function {
	return define(sized("bdqrtic", n), "banded quartic", bdqrtic, 2*(n-4), filled(n, 1)...)
}

func cubeOf(n int) function {
	return define(sized("cube", n), "a chain of cubic valleys", cube, n, filled(n, 0.5)...)
}

// mancinoOf starts at a fixed multiple of the residuals at the origin.
func mancinoOf(n int) function {
	start := make([]float64, n)
	mancino(make([]float64, n), start)
	for i := range start {
		start[i] *= -8.710996e-4
	}
	return define(sized("mancino", n), "nearly linear, with large values", mancino, n, start...)
}

func sized(family string, n int) string { return family + "-" + strconv.Itoa(n) }

func filled(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }
