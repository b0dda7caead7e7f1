#include "textflag.h"

// LESS rounds its product before it subtracts, as the plain loop does.
#define LESS(factor, above, row) \
	VMULPD factor, above, Y4; \
	VSUBPD Y4, row, row

// eliminateAVX2 is Eliminate, with the triangle in Y5 to Y14.
TEXT ·eliminateAVX2(SB), NOSPLIT, $0-32
	MOVQ n+0(FP), CX
	MOVQ t+8(FP), AX
	MOVQ c+16(FP), SI
	MOVQ stride+24(FP), R8
	SHLQ $3, R8
	LEAQ (R8)(R8*2), R9
	VBROADCASTSD 0(AX), Y5
	VBROADCASTSD 8(AX), Y6
	VBROADCASTSD 16(AX), Y7
	VBROADCASTSD 24(AX), Y8
	VBROADCASTSD 40(AX), Y9
	VBROADCASTSD 48(AX), Y10
	VBROADCASTSD 56(AX), Y11
	VBROADCASTSD 80(AX), Y12
	VBROADCASTSD 88(AX), Y13
	VBROADCASTSD 120(AX), Y14

next:
	VMULPD  (SI), Y5, Y0
	VMOVUPD (SI)(R8*1), Y1
	VMOVUPD (SI)(R8*2), Y2
	VMOVUPD (SI)(R9*1), Y3
	LESS(Y6, Y0, Y1)
	LESS(Y7, Y0, Y2)
	LESS(Y8, Y0, Y3)
	VMULPD  Y9, Y1, Y1
	LESS(Y10, Y1, Y2)
	LESS(Y11, Y1, Y3)
	VMULPD  Y12, Y2, Y2
	LESS(Y13, Y2, Y3)
	VMULPD  Y14, Y3, Y3
	VMOVUPD Y0, (SI)
	VMOVUPD Y1, (SI)(R8*1)
	VMOVUPD Y2, (SI)(R8*2)
	VMOVUPD Y3, (SI)(R9*1)
	ADDQ $32, SI
	SUBQ $4, CX
	JNZ  next
	VZEROUPPER
	RET
