//go:build !purego

#include "go_asm.h"
#include "tails_amd64.h"
#include "textflag.h"

// EACH runs EIGHT over CX values, with AX as the index and K1 as the mask. The last values, of which
// there may be none, take one masked turn: a branch on their number could not be predicted.
#define EACH(EIGHT) \
	XORQ   AX, AX     \
	KXNORW K1, K1, K1 \
	MOVQ   CX, R10    \
	ANDQ   $-8, R10   \
	JZ     rest       \
	PCALIGN $64       \
eights:               \
	EIGHT             \
	ADDQ   $8, AX     \
	CMPQ   AX, R10    \
	JLT    eights     \
rest:                 \
	ANDL   $7, CX     \
	MOVL   $1, R10    \
	SHLL   CX, R10    \
	DECL   R10        \
	KMOVW  R10, K1    \
	EIGHT

#define LOAD(FROM, TO) VMOVUPD.Z FROM(AX*8), K1, TO
#define STORE(FROM, TO) VMOVUPD FROM, K1, TO(AX*8)

// WITH applies an instruction to values in memory and a register. Lanes outside the mask become 0.
#define WITH(DO, FROM, A, TO) DO.Z FROM(AX*8), A, K1, TO

#define MULTIPLY LOAD((SI), Z0); WITH(VMULPD, (DX), Z0, Z0); STORE(Z0, (DI))
#define SUBTRACT LOAD((SI), Z0); WITH(VSUBPD, (DX), Z0, Z0); STORE(Z0, (DI))
#define SCALE WITH(VMULPD, (SI), Z3, Z0); STORE(Z0, (DI))
#define ADDSCALED LOAD((DI), Z0); WITH(VFMADD231PD, (SI), Z3, Z0); STORE(Z0, (DI))
#define DOT LOAD((SI), Z1); WITH(VMULPD, (DX), Z1, Z1); VADDPD Z1, Z0, Z0
#define WEIGHTED LOAD((SI), Z1); WITH(VMULPD, (DX), Z1, Z1); WITH(VMULPD, (BX), Z1, Z1); VADDPD Z1, Z0, Z0

// SUM is EACH for a sum in the lanes of Z0, whose total it leaves in X0.
#define SUM(EIGHT) \
	VXORPD        X0, X0, X0 \
	EACH(EIGHT)              \
	VEXTRACTF64X4 $1, Z0, Y1 \
	VADDPD        Y1, Y0, Y0 \
	VEXTRACTF128  $1, Y0, X1 \
	VADDPD        X1, X0, X0 \
	VUNPCKHPD     X0, X0, X1 \
	VADDSD        X1, X0, X0

TEXT ·multiplyAVX512(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), DX
	EACH(MULTIPLY)
	VZEROUPPER
	RET

TEXT ·subtractAVX512(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), DX
	EACH(SUBTRACT)
	VZEROUPPER
	RET

TEXT ·scaleAVX512(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         a_base+24(FP), SI
	VBROADCASTSD factor+48(FP), Z3
	EACH(SCALE)
	VZEROUPPER
	RET

TEXT ·addScaledAVX512(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         a_base+24(FP), SI
	VBROADCASTSD factor+48(FP), Z3
	EACH(ADDSCALED)
	VZEROUPPER
	RET

#define ADDTAIL VBROADCASTSD X3, Z3; EACH(ADDSCALED)

TEXT ·addTailsAVX512(SB), NOSPLIT, $0-48
	TAILS(ADDTAIL)
	VZEROUPPER
	RET

TEXT ·dotAVX512(SB), NOSPLIT, $0-56
	MOVQ   a_base+0(FP), SI
	MOVQ   a_len+8(FP), CX
	MOVQ   b_base+24(FP), DX
	SUM(DOT)
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·weightedDotAVX512(SB), NOSPLIT, $0-80
	MOVQ   a_base+0(FP), SI
	MOVQ   a_len+8(FP), CX
	MOVQ   b_base+24(FP), DX
	MOVQ   c_base+48(FP), BX
	SUM(WEIGHTED)
	VMOVSD X0, ret+72(FP)
	VZEROUPPER
	RET

#define BYNODE \
	LOAD((SI), Z0)                   \
	WITH(VADDPD, 8(BX), Z0, Z0)      \
	LOAD((R8), Z1)                   \
	WITH(VSUBPD, (BX), Z1, Z1)       \
	LOAD((R9), Z2)                   \
	VFMADD231PD Z2, Z0, Z1           \
	VSUBPD      Z2, Z3, Z2           \
	WITH(VFMADD231PD, (R11), Z2, Z1) \
	WITH(VMULPD, (DX), Z1, Z1)       \
	STORE(Z1, (DI))

TEXT ·byNodeAVX512(SB), NOSPLIT, $0-168
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         opening_base+24(FP), SI
	MOVQ         death_base+48(FP), BX
	MOVQ         closing_base+72(FP), R8
	MOVQ         reaching_base+96(FP), DX
	MOVQ         stay_base+120(FP), R9
	MOVQ         paid_base+144(FP), R11
	MOVQ         $0x3FF0000000000000, AX // 1.0
	VPBROADCASTQ AX, Z3
	EACH(BYNODE)
	VZEROUPPER
	RET

// The maximum is its first operand here if that is NaN.
#define RATIOS \
	LOAD((DX), Z1)             \
	WITH(VMULPD, (BX), Z1, Z1) \
	LOAD((SI), Z0)             \
	VDIVPD Z1, Z0, Z0          \
	VMAXPD Z0, Z7, Z0          \
	VMULPD Z3, Z0, Z0          \
	STORE(Z0, (DI))

TEXT ·positiveRatiosAVX512(SB), NOSPLIT, $0-104
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         a_base+24(FP), SI
	MOVQ         b_base+48(FP), DX
	MOVQ         c_base+72(FP), BX
	VBROADCASTSD factor+96(FP), Z3
	VXORPD       X7, X7, X7
	EACH(RATIOS)
	VZEROUPPER
	RET

#define DECREMENTS \
	WITH(VMULPD, (DX), Z3, Z0)  \
	WITH(VMULPD, 8(DX), Z3, Z1) \
	LOAD((SI), Z2)              \
	LOAD(8(SI), Z4)             \
	VSUBPD Z4, Z2, Z2           \
	VMULPD Z0, Z2, Z2           \
	VMULPD Z4, Z0, Z0           \
	VMULPD Z4, Z1, Z1           \
	VSUBPD Z1, Z0, Z4           \
	STORE(Z0, (DI))             \
	STORE(Z2, (BX))             \
	STORE(Z4, (R8))             \
	STORE(Z1, (R9))

TEXT ·decrementsAVX512(SB), NOSPLIT, $0-152
	MOVQ         survivors_base+0(FP), DI
	MOVQ         survivors_len+8(FP), CX
	MOVQ         deaths_base+24(FP), BX
	MOVQ         lapses_base+48(FP), R8
	MOVQ         inForce_base+72(FP), R9
	MOVQ         alive_base+96(FP), SI
	MOVQ         persisting_base+120(FP), DX
	VBROADCASTSD factor+144(FP), Z3
	EACH(DECREMENTS)
	VZEROUPPER
	RET

// Eight steps are summed from their end by three shifts, and then take the total so far in Z0. The first
// steps, of which there may be none, take one masked turn.
#define SUMS \
	LOAD((SI), Z2)                  \
	LOAD(8(SI), Z3)                 \
	VSUBPD       Z3, Z2, Z1         \
	WITH(VMULPD, (BX), Z1, Z1)      \
	WITH(VFMADD231PD, (DX), Z2, Z1) \
	WITH(VFMADD231PD, (R8), Z3, Z1) \
	VALIGNQ      $1, Z1, Z7, Z2     \
	VADDPD       Z2, Z1, Z1         \
	VALIGNQ      $2, Z1, Z7, Z2     \
	VADDPD       Z2, Z1, Z1         \
	VALIGNQ      $4, Z1, Z7, Z2     \
	VADDPD       Z2, Z1, Z1         \
	VBROADCASTSD X1, Z3             \
	VADDPD       Z0, Z1, Z1         \
	VADDPD       Z3, Z0, Z0         \
	STORE(Z1, (DI))

TEXT ·sumsToEndAVX512(SB), NOSPLIT, $0-120
	MOVQ         dst_base+0(FP), DI
	MOVQ         alive_base+24(FP), SI
	MOVQ         opening_base+48(FP), DX
	MOVQ         opening_len+56(FP), AX
	MOVQ         death_base+72(FP), BX
	MOVQ         closing_base+96(FP), R8
	VBROADCASTSD (DI)(AX*8), Z0
	VXORPD       X7, X7, X7
	KXNORW       K1, K1, K1
	JMP          next

eights:
	SUMS

next:
	SUBQ  $8, AX
	JGE   eights
	LEAQ  8(AX), CX
	MOVL  $1, R10
	SHLL  CX, R10
	DECL  R10
	KMOVW R10, K1
	XORQ  AX, AX
	SUMS
	VZEROUPPER
	RET
