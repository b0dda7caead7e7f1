#include "textflag.h"

// The four numbers from offset 32 − 8k on are a mask for the first k lanes.
DATA masks<>+0(SB)/8, $-1
DATA masks<>+8(SB)/8, $-1
DATA masks<>+16(SB)/8, $-1
DATA masks<>+24(SB)/8, $-1
GLOBL masks<>(SB), RODATA|NOPTR, $64

// ROWS points R8 to R11 at four rows, given the first in R8, the stride in AX and the growth in BX.
#define ROWS \
	LEAQ (R8)(AX*8), R9;   \
	ADDQ BX, AX;           \
	LEAQ (R9)(AX*8), R10;  \
	ADDQ BX, AX;           \
	LEAQ (R10)(AX*8), R11; \
	XORQ AX, AX

// REDUCE sums a term over the CX numbers of each row, and stores the four sums at DX.
// A term takes the row's numbers in Y5 and those at SI in Y4.
#define REDUCE(TERM) \
	ROWS;                              \
	VXORPD     Y0, Y0, Y0;             \
	VXORPD     Y1, Y1, Y1;             \
	VXORPD     Y2, Y2, Y2;             \
	VXORPD     Y3, Y3, Y3;             \
	SUBQ       $4, CX;                 \
	JLT        rest;                   \
next:                                  \
	VMOVUPD    (SI)(AX*8), Y4;         \
	VMOVUPD    (R8)(AX*8), Y5;         \
	TERM(Y0);                          \
	VMOVUPD    (R9)(AX*8), Y5;         \
	TERM(Y1);                          \
	VMOVUPD    (R10)(AX*8), Y5;        \
	TERM(Y2);                          \
	VMOVUPD    (R11)(AX*8), Y5;        \
	TERM(Y3);                          \
	ADDQ       $4, AX;                 \
	SUBQ       $4, CX;                 \
	JGE        next;                   \
rest:                                  \
	CMPQ       CX, $-4;                \
	JEQ        done;                   \
	NEGQ       CX;                     \
	LEAQ       masks<>(SB), BX;        \
	VMOVUPD    (BX)(CX*8), Y6;         \
	VMASKMOVPD (SI)(AX*8), Y6, Y4;     \
	VMASKMOVPD (R8)(AX*8), Y6, Y5;     \
	TERM(Y0);                          \
	VMASKMOVPD (R9)(AX*8), Y6, Y5;     \
	TERM(Y1);                          \
	VMASKMOVPD (R10)(AX*8), Y6, Y5;    \
	TERM(Y2);                          \
	VMASKMOVPD (R11)(AX*8), Y6, Y5;    \
	TERM(Y3);                          \
done:                                  \
	VHADDPD    Y1, Y0, Y0;             \
	VHADDPD    Y3, Y2, Y2;             \
	VPERM2F128 $0x21, Y2, Y0, Y1;      \
	VBLENDPD   $12, Y2, Y0, Y0;        \
	VADDPD     Y1, Y0, Y0;             \
	VMOVUPD    Y0, (DX);               \
	VZEROUPPER

#define PRODUCT(sum) VFMADD231PD Y4, Y5, sum
#define SQUARE(sum) VSUBPD Y4, Y5, Y5; VFMADD231PD Y5, Y5, sum

TEXT ·dotsAVX2(SB), NOSPLIT, $0-48
	MOVQ n+0(FP), CX
	MOVQ x+8(FP), SI
	MOVQ rows+16(FP), R8
	MOVQ stride+24(FP), AX
	MOVQ growth+32(FP), BX
	MOVQ sums+40(FP), DX
	REDUCE(PRODUCT)
	RET

TEXT ·distancesAVX2(SB), NOSPLIT, $0-48
	MOVQ n+0(FP), CX
	MOVQ x+8(FP), SI
	MOVQ rows+16(FP), R8
	MOVQ stride+24(FP), AX
	MOVQ growth+32(FP), BX
	MOVQ sums+40(FP), DX
	REDUCE(SQUARE)
	RET

// addRowsAVX2 is addRows, for a multiple of four numbers.
TEXT ·addRowsAVX2(SB), NOSPLIT, $0-48
	MOVQ n+0(FP), CX
	MOVQ x+8(FP), SI
	MOVQ rows+16(FP), R8
	MOVQ stride+24(FP), AX
	MOVQ growth+32(FP), BX
	MOVQ weights+40(FP), DX
	ROWS
	VBROADCASTSD 0(DX), Y0
	VBROADCASTSD 8(DX), Y1
	VBROADCASTSD 16(DX), Y2
	VBROADCASTSD 24(DX), Y3

next:
	VMULPD      (R8)(AX*8), Y0, Y4
	VFMADD231PD (R9)(AX*8), Y1, Y4
	VFMADD231PD (R10)(AX*8), Y2, Y4
	VFMADD231PD (R11)(AX*8), Y3, Y4
	VADDPD      (SI)(AX*8), Y4, Y4
	VMOVUPD     Y4, (SI)(AX*8)
	ADDQ $4, AX
	CMPQ AX, CX
	JLT  next
	VZEROUPPER
	RET
