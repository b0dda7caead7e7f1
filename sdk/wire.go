package sdk

import (
	"fmt"
	"math"

	"github.com/dcl-project/dcl/sdk/internal/packed"
	"github.com/dcl-project/dcl/sdk/internal/pb"
)

// Encoding never judges a value: what is malformed crosses as it is, so that
// the receiver's Validate words the fault the same way for every language.

// encodeInt saturates, so that an index out of range cannot wrap into range.
func encodeInt(i int) int32 { return int32(min(max(i, math.MinInt32), math.MaxInt32)) }

func appendInts(to []int32, from []int) []int32 {
	for _, i := range from {
		to = append(to, encodeInt(i))
	}
	return to
}

func decodeInts(from []int32) []int {
	return each(from, func(i int32) int { return int(i) })
}

// each converts every item of a list. An empty list becomes nil.
func each[A, B any](from []A, convert func(A) B) []B {
	if len(from) == 0 {
		return nil
	}
	to := make([]B, len(from))
	for i, item := range from {
		to[i] = convert(item)
	}
	return to
}

func encodeMatrix(m Matrix) *pb.Matrix {
	return &pb.Matrix{Rows: encodeInt(m.Rows), Cols: encodeInt(m.Cols), Data: packed.Bytes(m.Data)}
}

// A decoder turns messages into values, and keeps the first fault in their
// framing. What it returns after a fault is incomplete and must be dropped.
type decoder struct {
	err error
	// composites counts those that are being read, one inside the other.
	composites int
}

func (d *decoder) fail(format string, args ...any) {
	if d.err == nil {
		d.err = fmt.Errorf(format, args...)
	}
}

func (d *decoder) floats(b []byte) []float64 {
	v, err := packed.Floats(b)
	if err != nil {
		d.fail("%w", err)
	}
	return v
}

func (d *decoder) matrix(m *pb.Matrix) Matrix {
	out := Matrix{Rows: int(m.GetRows()), Cols: int(m.GetCols()), Data: d.floats(m.GetData())}
	if out.Rows < 0 || out.Cols < 0 || int64(len(out.Data)) != int64(out.Rows)*int64(out.Cols) {
		d.fail("a %d×%d matrix holds %d values", out.Rows, out.Cols, len(out.Data))
	}
	return out
}

// parallel reports whether arrays have the same length and all is well so far.
func (d *decoder) parallel(name string, lengths ...int) bool {
	for _, n := range lengths {
		if n != lengths[0] {
			d.fail("the arrays of %s must be equally long, but have the lengths %v", name, lengths)
		}
	}
	return d.err == nil
}

// split cuts items into pieces of the given sizes. An empty piece is nil.
func split[T any](d *decoder, name string, items []T, sizes []int32) [][]T {
	pieces := make([][]T, len(sizes))
	rest := items
	for i, size := range sizes {
		if size < 0 || int(size) > len(rest) {
			d.fail("the sizes given for %s do not add up to their number, %d", name, len(items))
			return pieces
		}
		if size > 0 {
			pieces[i], rest = rest[:size:size], rest[size:]
		}
	}
	if len(rest) > 0 {
		d.fail("the sizes given for %s do not add up to their number, %d", name, len(items))
	}
	return pieces
}
