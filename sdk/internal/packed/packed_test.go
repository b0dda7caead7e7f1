package packed

import (
	"bytes"
	"slices"
	"testing"
)

func TestBothPathsAreLittleEndian(t *testing.T) {
	defer func(native bool) { littleEndian = native }(littleEndian)
	values, want := []float64{1, -2}, []byte{0, 0, 0, 0, 0, 0, 0xf0, 0x3f, 0, 0, 0, 0, 0, 0, 0, 0xc0}
	for _, littleEndian = range []bool{littleEndian, false} {
		if got := Bytes(values); !bytes.Equal(got, want) {
			t.Errorf("got % x", got)
		}
		for offset := range 8 {
			got, err := Floats(append(make([]byte, offset, 32), want...)[offset:])
			if err != nil || !slices.Equal(got, values) {
				t.Errorf("at offset %d: got %v, %v", offset, got, err)
			}
		}
	}
}
