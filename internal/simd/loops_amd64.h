// These loops are assembled twice, for AVX2 and for AVX-512. The including file names them, and
// defines the registers V0 to V15, their WIDTH in bytes and their LANES, and FOLD.

#define ROW(offset, low, high) \
	VBROADCASTSD offset(SI), V10; \
	VFMADD231PD  V8, V10, low;    \
	VFMADD231PD  V9, V10, high

#define STORE(low, high) \
	VMOVUPD (DX), V8;     \
	VMOVUPD WIDTH(DX), V9;   \
	VSUBPD  low, V8, V8;  \
	VSUBPD  high, V9, V9; \
	VMOVUPD V8, (DX);     \
	VMOVUPD V9, WIDTH(DX);   \
	LEAQ    (DX)(R10*8), DX

// SUBTRACT is Subtract on strips that are two registers wide, with a strip's sums in V0 to V7.
TEXT SUBTRACT(SB), NOSPLIT, $0-64
	MOVQ strips+0(FP), AX
	MOVQ aStride+24(FP), R8
	MOVQ b+32(FP), R11
	MOVQ bStride+40(FP), R9
	MOVQ c+48(FP), R12
	MOVQ cStride+56(FP), R10
	SHLQ $3, R8
	SHLQ $3, R9

strip:
	MOVQ   depth+8(FP), CX
	MOVQ   a+16(FP), SI
	MOVQ   R11, DI
	MOVQ   R12, DX
	VXORPD V0, V0, V0
	VXORPD V1, V1, V1
	VXORPD V2, V2, V2
	VXORPD V3, V3, V3
	VXORPD V4, V4, V4
	VXORPD V5, V5, V5
	VXORPD V6, V6, V6
	VXORPD V7, V7, V7
	PCALIGN $32

next:
	VMOVUPD (DI), V8
	VMOVUPD WIDTH(DI), V9
	ROW(0, V0, V1)
	ROW(8, V2, V3)
	ROW(16, V4, V5)
	ROW(24, V6, V7)
	ADDQ R8, SI
	ADDQ R9, DI
	DECQ CX
	JNZ  next

	STORE(V0, V1)
	STORE(V2, V3)
	STORE(V4, V5)
	STORE(V6, V7)
	ADDQ $(2*WIDTH), R11
	ADDQ $(2*WIDTH), R12
	DECQ AX
	JNZ  strip
	VZEROUPPER
	RET

// EACH takes a step on four rows at once, so that none waits for its own last step. A step gets
// three registers, and the row's values and slopes. The first rows are at SI and DI, R8 bytes before the next.
#define EACH(step) \
	step(V0, V4, V8, (SI), (DI));                \
	step(V1, V5, V9, (SI)(R8*1), (DI)(R8*1));    \
	step(V2, V6, V10, (SI)(R8*2), (DI)(R8*2));   \
	step(V3, V7, V11, (SI)(R9*1), (DI)(R9*1))

// WITH is EACH with one of the constants in V12.
#define WITH(constant, step) VBROADCASTSD (8*constant)(AX), V12; EACH(step)

#define LOAD(u, e, m, value, slope)   VMULPD value, V12, u; VMAXPD u, V15, u
#define ROOT(u, e, m, value, slope)   VSQRTPD u, u
#define CUT(u, e, m, value, slope)    VMINPD u, V12, u
#define KEEP(u, e, m, value, slope)   VMOVUPD u, slope
#define ROUND(u, e, m, value, slope)  VMULPD u, V12, m; VADDPD V14, m, m
#define REDUCE(u, e, m, value, slope) VSUBPD V14, m, e; VFNMSUB231PD V12, e, u; VPSLLQ $52, m, m
#define FIRST(u, e, m, value, slope)  VMOVAPD V12, e
#define HORNER(u, e, m, value, slope) VFMADD213PD V12, u, e
#define SCALE(u, e, m, value, slope)  VMULPD m, e, e

// EXP takes t in u, and puts exp(−t) in e. That is 2ᵐ·exp(u), with m the whole number nearest to −t·log₂e, so
// that |u| ≤ ln 2 / 2. Adding V14 rounds to a whole number, and leaves the exponent of 2ᵐ in the last bits.
#define EXP \
	WITH(2, ROUND); WITH(3, REDUCE); WITH(7, FIRST);                        \
	WITH(8, HORNER); WITH(9, HORNER); WITH(10, HORNER); WITH(11, HORNER);   \
	WITH(12, HORNER); WITH(13, HORNER); WITH(14, HORNER); WITH(15, HORNER); \
	WITH(16, HORNER); WITH(17, HORNER); WITH(18, HORNER); WITH(19, HORNER); \
	EACH(SCALE)

#define BEGIN \
	MOVQ         n+0(FP), CX;          \
	MOVQ         values+8(FP), SI;     \
	MOVQ         slopes+16(FP), DI;    \
	MOVQ         stride+24(FP), R8;    \
	LEAQ         ·constants(SB), AX;   \
	SHLQ         $3, R8;               \
	LEAQ         (R8)(R8*2), R9;       \
	VXORPD       V15, V15, V15;        \
	VBROADCASTSD (8*21)(AX), V14

#define END \
	ADDQ $WIDTH, SI; \
	ADDQ $WIDTH, DI; \
	SUBQ $LANES, CX; \
	JGT  next;       \
	VZEROUPPER

#define LINEAR(u, e, m, value, slope) VMOVUPD slope, u; VADDPD V12, u, m; VMULPD u, u, u
#define SLOPE(u, e, m, value, slope)  VMULPD V12, m, V13; VMULPD e, V13, V13; VMOVUPD V13, slope
#define VALUE(u, e, m, value, slope)  VFMADD231PD V12, u, m; VMULPD e, m, m; VMOVUPD m, value

TEXT MATERN(SB), NOSPLIT, $0-32
	BEGIN

next:
	WITH(0, LOAD)
	EACH(ROOT)
	WITH(1, CUT)
	EACH(KEEP)
	EXP
	WITH(6, LINEAR)
	WITH(5, SLOPE)
	WITH(4, VALUE)
	END
	RET

#define BELL(u, e, m, value, slope) VMOVUPD e, value; VMULPD V12, e, e; VSUBPD e, V15, e; VMOVUPD e, slope

TEXT GAUSSIAN(SB), NOSPLIT, $0-32
	BEGIN

next:
	WITH(20, LOAD)
	WITH(1, CUT)
	EXP
	WITH(20, BELL)
	END
	RET

// GAP takes points in one register to their gaps from those in another. V13 holds the cap.
#define GAP(from, points, to) VSUBPD from, points, to; VMULPD to, to, to; VMINPD to, V13, to
#define ADD(offset, sum) VBROADCASTSD offset(SI), V4; GAP(V12, V4, V4); VADDPD V4, sum, sum

TEXT GAPS(SB), NOSPLIT, $0-56
	MOVQ n+0(FP), CX
	MOVQ dst+8(FP), DX
	MOVQ others+24(FP), R10
	MOVQ stride+32(FP), R8
	MOVQ caps+40(FP), BX
	MOVQ count+48(FP), R11
	SHLQ $3, R8
	LEAQ (R8)(R8*2), R9

points:
	MOVQ   own+16(FP), SI
	MOVQ   R10, DI
	XORQ   AX, AX
	VXORPD V0, V0, V0
	VXORPD V1, V1, V1
	VXORPD V2, V2, V2
	VXORPD V3, V3, V3

coordinate:
	VMOVUPD      (DI), V12
	VBROADCASTSD (BX)(AX*8), V13
	ADD(0, V0)
	ADD(8, V1)
	ADD(16, V2)
	ADD(24, V3)
	ADDQ R8, SI
	ADDQ R8, DI
	INCQ AX
	CMPQ AX, R11
	JLT  coordinate

	VMOVUPD V0, (DX)
	VMOVUPD V1, (DX)(R8*1)
	VMOVUPD V2, (DX)(R8*2)
	VMOVUPD V3, (DX)(R9*1)
	ADDQ $WIDTH, DX
	ADDQ $WIDTH, R10
	SUBQ $LANES, CX
	JGT  points
	VZEROUPPER
	RET

// CONTRACT is Contract from the first column on, with the point at the offset own.
TEXT CONTRACT(SB), NOSPLIT, $0-88
	MOVQ n+0(FP), CX
	MOVQ own+8(FP), R10
	MOVQ z+16(FP), SI
	MOVQ u+24(FP), DX
	MOVQ stride+32(FP), R11
	MOVQ caps+40(FP), R12
	MOVQ traces+56(FP), R13
	MOVQ slopes+64(FP), DI
	MOVQ inverse+72(FP), R8
	MOVQ alpha+80(FP), R9
	VBROADCASTSD (R9)(R10*8), V14
	XORQ BX, BX

coordinate:
	VBROADCASTSD (SI)(R10*8), V12
	VBROADCASTSD (R12)(BX*8), V13
	XORQ   AX, AX
	VXORPD V0, V0, V0
	VXORPD V1, V1, V1

next:
	GAP((SI)(AX*8), V12, V4)
	VMULPD      (DI)(AX*8), V4, V4
	VFMADD231PD (R8)(AX*8), V4, V0
	VFMADD231PD (R9)(AX*8), V4, V1
	VFMADD213PD (DX)(AX*8), V14, V4
	VMOVUPD     V4, (DX)(AX*8)
	ADDQ $LANES, AX
	CMPQ AX, CX
	JLT  next

	FOLD(V0, Y0)
	FOLD(V1, Y1)
	VHADDPD      Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VUNPCKHPD    X0, X0, X1
	VADDSD       (R13)(BX*8), X0, X0
	VMOVSD       X0, (R13)(BX*8)
	VADDSD       (DX)(R10*8), X1, X1
	VMOVSD       X1, (DX)(R10*8)
	LEAQ (SI)(R11*8), SI
	LEAQ (DX)(R11*8), DX
	INCQ BX
	CMPQ BX, count+48(FP)
	JLT  coordinate
	VZEROUPPER
	RET
