version: v2
plugins:
  - local: protoc-gen-go
    out: ../internal/pb
    opt: module=github.com/dcl-project/dcl/sdk/internal/pb
  - local: protoc-gen-go-grpc
    out: ../internal/pb
    opt: module=github.com/dcl-project/dcl/sdk/internal/pb
  - local: protoc-gen-go-vtproto
    out: ../internal/pb
    opt: module=github.com/dcl-project/dcl/sdk/internal/pb,features=marshal+unmarshal+size
