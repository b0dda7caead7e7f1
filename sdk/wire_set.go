package sdk

import (
	"github.com/dcl-project/dcl/sdk/internal/packed"
	"github.com/dcl-project/dcl/sdk/internal/pb"
)

func encodeSet(s Set) *pb.Set {
	m := &pb.Set{}
	switch s := s.(type) {
	case *Box:
		m.Form = &pb.Set_Box{Box: &pb.Box{Lower: packed.Bytes(s.Lower), Upper: packed.Bytes(s.Upper)}}
	case *Hull:
		m.Form = &pb.Set_Hull{Hull: &pb.Hull{Points: encodeMatrix(s.Points), Caps: packed.Bytes(s.Caps)}}
	case *Polyhedron:
		m.Form = &pb.Set_Polyhedron{Polyhedron: &pb.Polyhedron{A: encodeMatrix(s.A), Lower: packed.Bytes(s.Lower), Upper: packed.Bytes(s.Upper)}}
	case *Ellipsoid:
		m.Form = &pb.Set_Ellipsoid{Ellipsoid: &pb.Ellipsoid{Center: packed.Bytes(s.Center), Axes: encodeMatrix(s.Axes)}}
	case *Ball:
		m.Form = &pb.Set_Ball{Ball: &pb.Ball{Center: packed.Bytes(s.Center), Radii: packed.Bytes(s.Radii), P: s.P}}
	case *Level:
		m.Form = &pb.Set_Level{Level: &pb.Level{Inputs: encodeInt(s.Inputs), F: encodeFunction(s.F), Lower: s.Lower, Upper: s.Upper}}
	}
	return m
}

func (d *decoder) set(m *pb.Set) Set {
	switch form := m.GetForm().(type) {
	case *pb.Set_Box:
		return &Box{Lower: d.floats(form.Box.GetLower()), Upper: d.floats(form.Box.GetUpper())}
	case *pb.Set_Hull:
		return &Hull{Points: d.matrix(form.Hull.GetPoints()), Caps: d.floats(form.Hull.GetCaps())}
	case *pb.Set_Polyhedron:
		s := form.Polyhedron
		return &Polyhedron{A: d.matrix(s.GetA()), Lower: d.floats(s.GetLower()), Upper: d.floats(s.GetUpper())}
	case *pb.Set_Ellipsoid:
		return &Ellipsoid{Center: d.floats(form.Ellipsoid.GetCenter()), Axes: d.matrix(form.Ellipsoid.GetAxes())}
	case *pb.Set_Ball:
		return &Ball{Center: d.floats(form.Ball.GetCenter()), Radii: d.floats(form.Ball.GetRadii()), P: form.Ball.GetP()}
	case *pb.Set_Level:
		s := form.Level
		return &Level{Inputs: int(s.GetInputs()), F: d.function(s.GetF()), Lower: s.GetLower(), Upper: s.GetUpper()}
	}
	d.fail("a set has no form that this version knows")
	return nil
}
