package sdk

import (
	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"

	"github.com/dcl-project/dcl/sdk/internal/pb"
)

// codec is protobuf through generated code, with a finer pool of buffers. gRPC's
// pool clears a whole megabyte for any message over 32 KiB, as most of ours are.
type codec struct{}

var buffers = mem.NewTieredBufferPool(4<<10, 8<<10, 16<<10, 32<<10, 64<<10, 128<<10, 256<<10, 512<<10, 1<<20)

func (codec) Name() string { return "proto" }

// generated is what vtprotobuf adds to our messages. It needs no reflection, and
// no tables that the first calls would have to build.
type generated interface {
	SizeVT() int
	MarshalToSizedBufferVT([]byte) (int, error)
	UnmarshalVT([]byte) error
}

func (codec) Marshal(v any) (mem.BufferSlice, error) {
	message, ours := v.(generated)
	if !ours {
		return encoding.GetCodecV2(proto.Name).Marshal(v)
	}
	buffer := buffers.Get(message.SizeVT())
	_, err := message.MarshalToSizedBufferVT(*buffer)
	return mem.BufferSlice{mem.NewBuffer(buffer, buffers)}, err
}

// shallowSize is the length up to which no nesting of sets or functions can overflow the stack.
// Generated code does not limit nesting, so protobuf's own reads a longer reply.
const shallowSize = 1 << 20

func (codec) Unmarshal(data mem.BufferSlice, v any) error {
	message, ours := v.(generated)
	_, sets := v.(*pb.BuildResponse)
	_, models := v.(*pb.FitResponse)
	if !ours || (sets || models) && data.Len() > shallowSize {
		return encoding.GetCodecV2(proto.Name).Unmarshal(data, v)
	}
	buffer := data.MaterializeToBuffer(buffers)
	defer buffer.Free()
	return message.UnmarshalVT(buffer.ReadOnlyData())
}
