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
		m.Form = &pb.Set_Hull{Hull: encodeHull(s)}
	case *Polyhedron:
		m.Form = &pb.Set_Polyhedron{Polyhedron: &pb.Polyhedron{A: encodeMatrix(s.A), Lower: packed.Bytes(s.Lower), Upper: packed.Bytes(s.Upper)}}
	case *Ellipsoid:
		m.Form = &pb.Set_Ellipsoid{Ellipsoid: &pb.Ellipsoid{Center: packed.Bytes(s.Center), Axes: encodeMatrix(s.Axes)}}
	case *Ball:
		m.Form = &pb.Set_Ball{Ball: encodeBall(*s)}
	case *Level:
		m.Form = &pb.Set_Level{Level: &pb.Level{Inputs: encodeInt(s.Inputs), F: encodeFunction(s.F), Lower: s.Lower, Upper: s.Upper}}
	case *Projection:
		m.Form = &pb.Set_Projection{Projection: &pb.Projection{Inputs: encodeInt(s.Inputs), Coordinates: appendInts(nil, s.Coordinates), Set: encodeSet(s.Set)}}
	case *EnlargedHull:
		m.Form = &pb.Set_EnlargedHull{EnlargedHull: &pb.EnlargedHull{Hull: encodeHull(&s.Hull), Balls: each(s.Balls, encodeBall)}}
	case *Union:
		m.Form = &pb.Set_Union{Union: &pb.Union{Members: each(s.Members, encodeSet)}}
	}
	return m
}

func encodeHull(s *Hull) *pb.Hull {
	return &pb.Hull{Points: encodeMatrix(s.Points), Caps: packed.Bytes(s.Caps)}
}

func encodeBall(s Ball) *pb.Ball {
	return &pb.Ball{Center: packed.Bytes(s.Center), Radii: packed.Bytes(s.Radii), P: s.P}
}

func (d *decoder) hull(m *pb.Hull) *Hull {
	return &Hull{Points: d.matrix(m.GetPoints()), Caps: d.floats(m.GetCaps())}
}

func (d *decoder) ball(m *pb.Ball) Ball {
	return Ball{Center: d.floats(m.GetCenter()), Radii: d.floats(m.GetRadii()), P: m.GetP()}
}

// maxSetDepth is how deep sets may nest on the wire. It is more than a valid set needs,
// so that Validate can say what is wrong with one that nests a little too deep.
const maxSetDepth = 8

func (d *decoder) set(m *pb.Set) Set { return d.nestedSet(m, 1) }

func (d *decoder) nestedSet(m *pb.Set, depth int) Set {
	if depth > maxSetDepth {
		d.fail("sets are nested more than %d deep; at most a union may be inside a projection", maxSetDepth)
		return nil
	}
	inner := func(m *pb.Set) Set { return d.nestedSet(m, depth+1) }
	switch form := m.GetForm().(type) {
	case *pb.Set_Box:
		return &Box{Lower: d.floats(form.Box.GetLower()), Upper: d.floats(form.Box.GetUpper())}
	case *pb.Set_Hull:
		return d.hull(form.Hull)
	case *pb.Set_Polyhedron:
		s := form.Polyhedron
		return &Polyhedron{A: d.matrix(s.GetA()), Lower: d.floats(s.GetLower()), Upper: d.floats(s.GetUpper())}
	case *pb.Set_Ellipsoid:
		return &Ellipsoid{Center: d.floats(form.Ellipsoid.GetCenter()), Axes: d.matrix(form.Ellipsoid.GetAxes())}
	case *pb.Set_Ball:
		ball := d.ball(form.Ball)
		return &ball
	case *pb.Set_Level:
		s := form.Level
		return &Level{Inputs: int(s.GetInputs()), F: d.function(s.GetF()), Lower: s.GetLower(), Upper: s.GetUpper()}
	case *pb.Set_Projection:
		s := form.Projection
		return &Projection{Inputs: int(s.GetInputs()), Coordinates: decodeInts(s.GetCoordinates()), Set: inner(s.GetSet())}
	case *pb.Set_EnlargedHull:
		return &EnlargedHull{Hull: *d.hull(form.EnlargedHull.GetHull()), Balls: each(form.EnlargedHull.GetBalls(), d.ball)}
	case *pb.Set_Union:
		return &Union{Members: each(form.Union.GetMembers(), inner)}
	}
	d.fail("a set has no form that this version knows")
	return nil
}
