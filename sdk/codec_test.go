package sdk

import (
	"bytes"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/dcl-project/dcl/sdk/internal/pb"
)

func TestAUsedBufferLeavesNoTraceInAMessage(t *testing.T) {
	for _, size := range []int{0, 5000, 4100, 8000, 1 << 16, 40_000, 9 << 20} {
		message := &pb.WeighResponse{Weights: bytes.Repeat([]byte{byte(size / 100)}, size)}
		want, _ := proto.Marshal(message)
		got, err := codec{}.Marshal(message)
		if err != nil || !bytes.Equal(got.Materialize(), want) {
			t.Errorf("%d bytes are not encoded as protobuf does it: %v", size, err)
		}
		got.Free()
	}
}

func TestAPoolHandsOutABufferOnlyWhileItIsIdle(t *testing.T) {
	p := new(pool)
	first := p.Get(5000)
	p.Put(first)
	if again, other := p.Get(8000), p.Get(8000); again != first || other == first || len(*again) != 8000 {
		t.Errorf("after %p came %p of %d bytes, and %p", first, again, len(*again), other)
	}
}
