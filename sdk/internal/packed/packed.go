// Package packed converts between floats and the little-endian bytes that carry
// them, without a copy on the machines where the two are laid out alike.
package packed

import (
	"encoding/binary"
	"fmt"
	"math"
	"unsafe"
)

const width = 8

var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

// Bytes returns the bytes of v, which may share its storage.
func Bytes(v []float64) []byte {
	if littleEndian {
		return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(v))), width*len(v))
	}
	b := make([]byte, 0, width*len(v))
	for _, x := range v {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(x))
	}
	return b
}

// Floats returns the numbers in b, which may share its storage; nil if there are none.
func Floats(b []byte) ([]float64, error) {
	if len(b)%width != 0 {
		return nil, fmt.Errorf("an array of %d bytes is not a whole number of 8-byte floats", len(b))
	}
	if len(b) == 0 {
		return nil, nil
	}
	if start := unsafe.Pointer(&b[0]); littleEndian && uintptr(start)%width == 0 {
		return unsafe.Slice((*float64)(start), len(b)/width), nil
	}
	v := make([]float64, len(b)/width)
	for i := range v {
		v[i] = math.Float64frombits(binary.LittleEndian.Uint64(b[width*i:]))
	}
	return v, nil
}
