package kriging

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/internal/simd"
	"github.com/dcl-project/dcl/sdk"
)

// A parabola is a cost's gradient at a point, and a positive definite stand-in for its Hessian.
type parabola struct {
	gradient    []float64
	information sdk.Matrix
}

// differentiate returns the parabola of the posterior's cost at h, where the process must be factorised.
// With K the covariance and uⱼ = ∂K/∂hⱼ·α,
//
//	gradientⱼ = ½·tr(K⁻¹·∂K/∂hⱼ) − ½·α·uⱼ    and    informationⱼₖ = ½·uⱼᵀK⁻¹uₖ.
//
// That is the average information of Gilmour, Thompson and Cullis, Biometrics 51, 1995. It costs
// little beside the gradient, and lets a search end in a few steps. It leaves the factor inverted.
func (m *mixed) differentiate(h []float64) parabola {
	n, p, inputs, v, alpha := len(m.y), len(h), len(m.variables), m.variances(h), m.alpha()
	floats.Scale(1/math.Sqrt(m.scale), alpha)
	m.k.invert(&m.lower)
	m.inverse.gram(&m.lower)
	u, traces := &m.twice, make([]float64, p)
	u.resize(p, n)
	// Point i is set apart from all later ones by a gap of 1, so that a component is contracted as it is, but for its diagonal.
	points, apart := m.points(), &simd.Points{Z: make([]float64, len(alpha)), Caps: []float64{1}, Count: len(alpha)}
	for i := range n {
		points.Contract(i, m.slopes.row(i), m.inverse.row(i), alpha, u.data, traces)
		apart.Z[i] = 1
		for k, c := range m.used {
			j, diagonal := inputs+k, m.own(c, i)
			if half := m.halves[c]; half != nil {
				apart.Contract(i, half.row(i), m.inverse.row(i), alpha, u.row(j), traces[j:])
				diagonal += 2 * half.row(i)[i]
			}
			traces[j] += diagonal * m.inverse.row(i)[i] / 2
			u.row(j)[i] += diagonal * alpha[i]
		}
	}
	gradient, explained := make([]float64, p), make([]float64, p)
	for j := range h {
		factor := -2 * v[smooth]
		if j >= inputs {
			factor = v[m.used[j-inputs]]
		}
		floats.Scale(factor, u.row(j))
		explained[j] = floats.Dot(u.row(j), alpha)
		gradient[j] = -factor*traces[j] - explained[j]/2
	}
	information := m.information(u, explained)
	add := func(j int, slope, curvature float64) {
		gradient[j] += slope
		information.Row(j)[j] += curvature
	}
	if k := slices.Index(m.used, scatter); k >= 0 {
		floored := v[scatter] + leastNugget
		add(inputs+k, v[scatter]/floored*(m.freedom-m.squares/floored)/2, v[scatter]/floored*(m.freedom+m.squares/floored)/4)
	}
	for j, prior := range m.priors {
		add(j, (h[j]-prior.center)/(prior.width*prior.width), 1/(prior.width*prior.width))
	}
	return parabola{gradient, information}
}

// information returns ½·uⱼᵀK⁻¹uₖ, less what the constant and a profiled scale can take up. explained holds each α·uⱼ.
func (m *mixed) information(u *block, explained []float64) sdk.Matrix {
	n, p := len(m.y), len(explained)
	whitened, products := &m.inverse, &block{} // The inverse has served.
	whitened.resize(n, p+1)
	for i := range n {
		row := whitened.row(i)
		for j := range p {
			row[j] = u.data[j*u.stride+i]
		}
		row[p] = 1
	}
	m.k.forward(whitened)
	products.resize(p+1, p+1)
	for top := 0; top <= p; top += tileRows {
		products.subtract(top, simd.TileStart(top), len(products.upper(top))/tileCols, whitened, whitened, 0, n)
	}
	information := sdk.NewMatrix(p, p)
	for j := range p {
		for k := j; k < p; k++ {
			sum := -products.row(j)[k]
			if !m.hasTrend() {
				sum -= products.row(j)[p] * products.row(k)[p] / (m.levelPrecision() - products.row(p)[p])
			}
			if m.profiled {
				sum -= explained[j] * explained[k] / float64(n)
			}
			information.Row(j)[k], information.Row(k)[j] = sum/2, sum/2
		}
	}
	return information
}

// newton returns the step to the parabola's lowest point, damped until it moves no
// hyperparameter further than reach, and the gain that it promises.
func (p parabola) newton(reach float64) (step []float64, gain float64) {
	gradient, information := p.gradient, p.information
	const firstDamping, moreDamping, tries = 0.05, 2, 60
	var damped factor
	for try, damping := 0, 0.0; try < tries; try, damping = try+1, max(moreDamping*damping, firstDamping) {
		damped.resize(len(gradient), len(gradient))
		for j := range damped.rows {
			if damped.row(j)[j] = 1; j < len(gradient) {
				copy(damped.row(j), information.Row(j))
				damped.row(j)[j] += damping
			}
		}
		if !damped.factorize() {
			continue
		}
		if step = damped.solve(gradient); floats.Norm(step, math.Inf(1)) <= reach {
			floats.Scale(-1, step)
			return step, (damping*floats.Dot(step, step) - floats.Dot(gradient, step)) / 2
		}
	}
	return make([]float64, len(gradient)), 0
}

func (p parabola) promise(reach float64) float64 {
	_, gain := p.newton(reach)
	return gain
}

// correct fits the information to the gradient from before a step, as BFGS does. The average information
// overrates the curvature along the ridge on which length scales and amplitude rise together.
func (p parabola) correct(step, before []float64) {
	const leastCurvature = 0.1 // A step that finds less than this share of the expected one is not believed.
	change, expected := floats.SubTo(make([]float64, len(step)), p.gradient, before), make([]float64, len(step))
	simd.Products(expected, p.information.Data, step)
	found, claimed := floats.Dot(change, step), floats.Dot(expected, step)
	for j := 0; j < len(step) && found > leastCurvature*claimed; j++ {
		floats.AddScaled(p.information.Row(j), change[j]/found, change)
		floats.AddScaled(p.information.Row(j), -expected[j]/claimed, expected)
	}
}
