package sdk

import "slices"

// A Form names a kind of set or function that the protocol gained after its first release. A
// structured solver gets it only if its [Info.Forms] lists it. For any other, the
// host rewrites it with more variables and constraints.
type Form string

// The forms that a structured solver may ask for.
const (
	FormProjection   Form = "projection"
	FormEnlargedHull Form = "enlarged_hull"
	FormUnion        Form = "union"
	FormComposite    Form = "composite"
	// FormKernelShapes stands for the shapes [Matern12], [Matern32] and [Rational].
	FormKernelShapes Form = "kernel_shapes"
)

// FormsOf returns the forms that a valid function is made of. Nil has none.
func FormsOf(f Function) (forms []Form) {
	shape := Gaussian
	switch f := f.(type) {
	case *Kernel:
		shape = f.Basis.Shape
	case *KernelSpread:
		shape = f.Basis.Shape
	case *Composite:
		forms = append(FormsOf(f.Outer), FormComposite)
		for _, inner := range f.Inner {
			forms = append(forms, FormsOf(inner)...)
		}
	}
	if shape != Gaussian && shape != Matern52 {
		forms = append(forms, FormKernelShapes)
	}
	slices.Sort(forms)
	return slices.Compact(forms)
}

// Needs returns the forms that a valid set is made of, and the features that its
// shape needs from a solver. The features of a [Level]'s function are not among them.
func Needs(set Set) (forms []Form, features []Feature) {
	var parts []Set
	switch s := set.(type) {
	case *Projection:
		forms, parts = []Form{FormProjection}, []Set{s.Set}
	case *EnlargedHull:
		forms, parts = []Form{FormEnlargedHull}, each(s.Balls, func(b Ball) Set { return &b })
	case *Union:
		forms, features, parts = []Form{FormUnion}, []Feature{FeatureInteger}, s.Members
	case *Level:
		forms = FormsOf(s.F)
	case *Ellipsoid:
		features = []Feature{FeatureNonlinear}
	case *Ball:
		if s.round() {
			features = []Feature{FeatureNonlinear}
		}
	}
	for _, part := range parts {
		moreForms, moreFeatures := Needs(part)
		forms, features = append(forms, moreForms...), append(features, moreFeatures...)
	}
	slices.Sort(forms)
	slices.Sort(features)
	return slices.Compact(forms), slices.Compact(features)
}
