package sdk

import (
	"math/bits"
	"sync"

	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"

	"github.com/dcl-project/dcl/sdk/internal/pb"
)

// codec is protobuf through generated code, with its own pool of buffers.
type codec struct{}

// A pool holds idle buffers, by the power of two that is their capacity. gRPC's pool clears
// a whole megabyte for any message over 32 KiB, as most of ours are, and loses its
// buffers to the garbage collector. The codec overwrites all of a buffer, so this one clears nothing.
type pool struct {
	mu   sync.Mutex
	idle [pooledBits + 1][]*[]byte
}

// A buffer of more than 2^pooledBits bytes, or 8 MiB, is not kept.
const pooledBits = 23

var buffers = new(pool)

func (p *pool) Get(length int) *[]byte {
	power := bits.Len(uint(max(length, 1) - 1))
	if power > pooledBits {
		return new(make([]byte, length))
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	idle := p.idle[power]
	if len(idle) == 0 {
		return new(make([]byte, length, 1<<power))
	}
	buffer := idle[len(idle)-1]
	p.idle[power], *buffer = idle[:len(idle)-1], (*buffer)[:length]
	return buffer
}

func (p *pool) Put(buffer *[]byte) {
	if power := bits.Len(uint(cap(*buffer))) - 1; power >= 0 && cap(*buffer) <= 1<<pooledBits {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.idle[power] = append(p.idle[power], buffer)
	}
}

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
