//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "masks_amd64.h"
#include "tails_amd64.h"

// These are LOAD_SOME and STORE_SOME for a second vector, whose lanes Y14 selects.
#define LOAD_MORE(from, x) VMASKMOVPD from, Y14, x
#define STORE_MORE(x, to)  VMASKMOVPD x, Y14, to

// EACH runs over CX values with AX as the index. STEP takes the four that lie so many bytes after it, with the
// means to load and store them, and adds any sum to the register that it is given. The last seven or fewer are
// masked, since a branch on their number cannot be predicted.
#define EACH(STEP) \
	XORQ    AX, AX                      \
	MOVQ    CX, R10                     \
	ANDQ    $-8, R10                    \
	JZ      rest                        \
	PCALIGN $32                         \
eights:                                 \
	STEP(0, LOAD, STORE, Y8)            \
	STEP(32, LOAD, STORE, Y9)           \
	ADDQ    $8, AX                      \
	CMPQ    AX, R10                     \
	JLT     eights                      \
rest:                                   \
	SUBQ    CX, R10                     \
	LEAQ    lanes<>+64(SB), CX          \
	VMOVUPD (CX)(R10*8), Y15            \
	VMOVUPD 32(CX)(R10*8), Y14          \
	STEP(0, LOAD_SOME, STORE_SOME, Y8)  \
	STEP(32, LOAD_MORE, STORE_MORE, Y9)

// SUM is EACH for a sum, which it leaves in X0.
#define SUM(STEP) \
	VXORPD       Y8, Y8, Y8 \
	VXORPD       Y9, Y9, Y9 \
	EACH(STEP)              \
	VADDPD       Y8, Y9, Y0 \
	VEXTRACTF128 $1, Y0, X1 \
	VADDPD       X1, X0, X0 \
	VUNPCKHPD    X0, X0, X1 \
	VADDSD       X1, X0, X0

// The arguments lie at SI, DX and BX, and the result at DI.
#define ARGS1(at, get)  get(at(SI)(AX*8), Y0)
#define ARGS2(at, get)  ARGS1(at, get); get(at(DX)(AX*8), Y1)
#define ARGS3(at, get)  ARGS2(at, get); get(at(BX)(AX*8), Y2)
#define RESULT(at, put) put(Y0, at(DI)(AX*8))

#define MULTIPLY(at, get, put, _)   ARGS2(at, get); VMULPD Y1, Y0, Y0; RESULT(at, put)
#define SUBTRACT(at, get, put, _)   ARGS2(at, get); VSUBPD Y1, Y0, Y0; RESULT(at, put)
#define SCALE(at, get, put, _)      ARGS1(at, get); VMULPD Y3, Y0, Y0; RESULT(at, put)
#define ADDSCALED(at, get, put, _)  ARGS1(at, get); get(at(DI)(AX*8), Y1); VFMADD213PD Y1, Y3, Y0; RESULT(at, put)
#define DOT(at, get, put, sum)      ARGS2(at, get); VFMADD231PD Y0, Y1, sum
#define WEIGHTED(at, get, put, sum) ARGS3(at, get); VMULPD Y2, Y0, Y0; VFMADD231PD Y0, Y1, sum

#define POST(at, get, put, sum) \
	ARGS2(at, get)           \
	VMULPD      Y0, Y1, Y1   \
	VADDPD      Y1, sum, sum \
	get(at(DI)(AX*8), Y2)    \
	VFMADD213PD Y2, Y3, Y0   \
	get(at(BX)(AX*8), Y2)    \
	VFMADD213PD Y2, Y3, Y1   \
	RESULT(at, put)          \
	put(Y1, at(BX)(AX*8))

TEXT ·multiplyAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), DX
	EACH(MULTIPLY)
	VZEROUPPER
	RET

TEXT ·subtractAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), DX
	EACH(SUBTRACT)
	VZEROUPPER
	RET

TEXT ·scaleAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         a_base+24(FP), SI
	VBROADCASTSD factor+48(FP), Y3
	EACH(SCALE)
	VZEROUPPER
	RET

TEXT ·addScaledAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         a_base+24(FP), SI
	VBROADCASTSD factor+48(FP), Y3
	EACH(ADDSCALED)
	VZEROUPPER
	RET

#define ADDTAIL VBROADCASTSD X3, Y3; EACH(ADDSCALED)

TEXT ·addTailsAVX2(SB), NOSPLIT, $0-48
	TAILS(ADDTAIL)
	VZEROUPPER
	RET

TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   a_base+0(FP), SI
	MOVQ   a_len+8(FP), CX
	MOVQ   b_base+24(FP), DX
	SUM(DOT)
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·weightedDotAVX2(SB), NOSPLIT, $0-80
	MOVQ   a_base+0(FP), SI
	MOVQ   a_len+8(FP), CX
	MOVQ   b_base+24(FP), DX
	MOVQ   c_base+48(FP), BX
	SUM(WEIGHTED)
	VMOVSD X0, ret+72(FP)
	VZEROUPPER
	RET

TEXT ·postAVX2(SB), NOSPLIT, $0-112
	MOVQ         cash_base+0(FP), DI
	MOVQ         cash_len+8(FP), CX
	MOVQ         present_base+24(FP), BX
	MOVQ         w_base+48(FP), SI
	MOVQ         v_base+72(FP), DX
	VBROADCASTSD amount+96(FP), Y3
	SUM(POST)
	VMOVSD       X0, ret+104(FP)
	VZEROUPPER
	RET

TEXT ·linesAVX2(SB), NOSPLIT, $0-64
	MOVQ         dst_base+0(FP), DI
	MOVQ         ends_base+24(FP), SI
	MOVQ         ends_len+32(FP), CX
	VBROADCASTSD rest+48(FP), Y7
	VBROADCASTSD factor+56(FP), Y3
	VADDPD       ·twelfths+0(SB), Y7, Y4
	VADDPD       ·twelfths+32(SB), Y7, Y5
	VADDPD       ·twelfths+64(SB), Y7, Y6
	JMP          next

year:
	VBROADCASTSD (SI), Y0
	VBROADCASTSD 8(SI), Y1
	VSUBPD       Y0, Y1, Y1
	VMULPD       Y3, Y0, Y0
	VMULPD       Y3, Y1, Y1
	VMOVAPD      Y4, Y7
	VMOVAPD      Y5, Y8
	VFMADD213PD  Y0, Y1, Y7
	VFMADD213PD  Y0, Y1, Y8
	VFMADD231PD  Y6, Y1, Y0
	VMOVUPD      Y7, (DI)
	VMOVUPD      Y8, 32(DI)
	VMOVUPD      Y0, 64(DI)
	ADDQ         $96, DI
	ADDQ         $8, SI

next:
	DECQ CX
	JGT  year
	VZEROUPPER
	RET

#define BYNODE(at, get, put, _) \
	get(at(SI)(AX*8), Y1)     \
	get((at+8)(BX)(AX*8), Y2) \
	VADDPD      Y2, Y1, Y1    \
	get(at(R8)(AX*8), Y0)     \
	get(at(BX)(AX*8), Y2)     \
	VSUBPD      Y2, Y0, Y0    \
	get(at(R9)(AX*8), Y2)     \
	VFMADD231PD Y2, Y1, Y0    \
	VSUBPD      Y2, Y3, Y2    \
	get(at(R11)(AX*8), Y1)    \
	VFMADD231PD Y1, Y2, Y0    \
	get(at(DX)(AX*8), Y1)     \
	VMULPD      Y1, Y0, Y0    \
	RESULT(at, put)

DATA  unit<>+0(SB)/8, $1.0
GLOBL unit<>(SB), RODATA, $8

TEXT ·byNodeAVX2(SB), NOSPLIT, $0-168
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         opening_base+24(FP), SI
	MOVQ         death_base+48(FP), BX
	MOVQ         closing_base+72(FP), R8
	MOVQ         reaching_base+96(FP), DX
	MOVQ         stay_base+120(FP), R9
	MOVQ         paid_base+144(FP), R11
	VBROADCASTSD unit<>(SB), Y3
	EACH(BYNODE)
	VZEROUPPER
	RET

// The series of exp(-x), from its highest power down to x².
DATA  decayTerms<>+0(SB)/8, $0.001388888888888888888889
DATA  decayTerms<>+8(SB)/8, $-0.008333333333333333333333
DATA  decayTerms<>+16(SB)/8, $0.041666666666666666666667
DATA  decayTerms<>+24(SB)/8, $-0.166666666666666666666667
DATA  decayTerms<>+32(SB)/8, $0.5
DATA  decayTerms<>+40(SB)/8, $-1.0
GLOBL decayTerms<>(SB), RODATA, $48

TEXT ·decaysAVX2(SB), NOSPLIT, $0-88
	MOVQ         dst_base+0(FP), DI
	MOVQ         months_base+24(FP), SI
	MOVQ         forces_base+48(FP), DX
	MOVQ         forces_len+56(FP), CX
	VBROADCASTSD rest+72(FP), Y7
	VBROADCASTSD factor+80(FP), Y6
	VMULPD       Y6, Y7, Y5
	VBROADCASTSD decayTerms<>+0(SB), Y8
	VBROADCASTSD decayTerms<>+8(SB), Y9
	VBROADCASTSD decayTerms<>+16(SB), Y10
	VBROADCASTSD decayTerms<>+24(SB), Y11
	VBROADCASTSD decayTerms<>+32(SB), Y12
	VBROADCASTSD decayTerms<>+40(SB), Y13
	JMP          next

year:
	VBROADCASTSD (DX), Y2
	VMULPD       Y7, Y2, Y1
	VMULPD       Y5, Y2, Y2
	VMOVAPD      Y8, Y0
	VFMADD213PD  Y9, Y1, Y0
	VFMADD213PD  Y10, Y1, Y0
	VFMADD213PD  Y11, Y1, Y0
	VFMADD213PD  Y12, Y1, Y0
	VFMADD213PD  Y13, Y1, Y0
	VFMADD213PD  Y6, Y2, Y0
	VMULPD       (SI), Y0, Y1
	VMULPD       32(SI), Y0, Y2
	VMULPD       64(SI), Y0, Y3
	VMOVUPD      Y1, (DI)
	VMOVUPD      Y2, 32(DI)
	VMOVUPD      Y3, 64(DI)
	ADDQ         $96, DI
	ADDQ         $96, SI
	ADDQ         $8, DX

next:
	DECQ CX
	JGE  year
	VZEROUPPER
	RET

TEXT ·reservesAVX2(SB), NOSPLIT, $0-88
	MOVQ   dst_base+0(FP), DI
	MOVQ   dst_len+8(FP), CX
	MOVQ   alive_base+24(FP), SI
	MOVQ   weights_base+48(FP), DX
	MOVQ   t+72(FP), AX
	MOVQ   Turns_OnDeath(AX), R8
	MOVQ   Turns_Staying(AX), R9
	MOVQ   Turns_Alive(AX), R10
	MOVQ   Turns_Growth(AX), R11
	VMOVSD later+80(FP), X5
	VXORPD X6, X6, X6
	IMUL3Q $12, CX, AX
	JMP    next

year:
	SUBQ         $12, AX
	VMOVUPD      (SI)(AX*8), Y0
	VMOVUPD      32(SI)(AX*8), Y1
	VMOVUPD      64(SI)(AX*8), Y2
	VMULPD       (DX)(AX*8), Y0, Y0
	VFMADD231PD  32(DX)(AX*8), Y1, Y0
	VFMADD231PD  64(DX)(AX*8), Y2, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VUNPCKHPD    X0, X0, X1
	VADDSD       X1, X0, X0
	VFMADD132SD  (R9)(CX*8), X0, X5
	VDIVSD       (R10)(CX*8), X5, X0
	VCMPSD       $1, (R10)(CX*8), X6, X1 // all ones if anyone is alive
	VANDPD       X1, X0, X0
	VADDSD       (R8)(CX*8), X0, X0
	VMULSD       (R11)(CX*8), X0, X0
	VMOVSD       X0, (DI)(CX*8)

next:
	DECQ CX
	JGE  year
	VZEROUPPER
	RET

// STEPS4 leaves the values of four steps in Y1. They lie AT bytes after the index AX of alive in
// SI, opening in DX, death in BX and closing in R8.
#define STEPS4(AT) \
	VMOVUPD     AT(SI)(AX*8), Y2       \
	VMOVUPD     (AT+8)(SI)(AX*8), Y3   \
	VSUBPD      Y3, Y2, Y1             \
	VMULPD      AT(BX)(AX*8), Y1, Y1   \
	VFMADD231PD AT(DX)(AX*8), Y2, Y1   \
	VFMADD231PD AT(R8)(AX*8), Y3, Y1

TEXT ·sumsToEndAVX2(SB), NOSPLIT, $0-120
	MOVQ         dst_base+0(FP), DI
	MOVQ         alive_base+24(FP), SI
	MOVQ         opening_base+48(FP), DX
	MOVQ         opening_len+56(FP), AX
	MOVQ         death_base+72(FP), BX
	MOVQ         closing_base+96(FP), R8
	VBROADCASTSD (DI)(AX*8), Y0
	VXORPD       Y7, Y7, Y7
	JMP          next

	// Four steps are summed from their end by two shifts, and then take the total so far in Y0.
fours:
	STEPS4(0)
	VUNPCKHPD    Y7, Y1, Y2
	VADDPD       Y2, Y1, Y1
	VPERMPD      $0xAA, Y1, Y2
	VBLENDPD     $12, Y7, Y2, Y2
	VADDPD       Y2, Y1, Y1
	VBROADCASTSD X1, Y3
	VADDPD       Y0, Y1, Y1
	VADDPD       Y3, Y0, Y0
	VMOVUPD      Y1, (DI)(AX*8)

next:
	SUBQ $4, AX
	JGE  fours
	ADDQ $4, AX
	JMP  rest

one:
	VMOVSD      (SI)(AX*8), X2
	VMOVSD      8(SI)(AX*8), X3
	VSUBSD      X3, X2, X1
	VMULSD      (BX)(AX*8), X1, X1
	VFMADD231SD (DX)(AX*8), X2, X1
	VFMADD231SD (R8)(AX*8), X3, X1
	VADDSD      X1, X0, X0
	VMOVSD      X0, (DI)(AX*8)

rest:
	DECQ AX
	JGE  one
	VZEROUPPER
	RET

// The maximum is its first operand here if that is NaN.
#define RATIOS(at, get, put, _) \
	ARGS3(at, get)    \
	VMULPD Y2, Y1, Y1 \
	VDIVPD Y1, Y0, Y0 \
	VMAXPD Y0, Y7, Y0 \
	VMULPD Y3, Y0, Y0 \
	RESULT(at, put)

TEXT ·positiveRatiosAVX2(SB), NOSPLIT, $0-104
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         a_base+24(FP), SI
	MOVQ         b_base+48(FP), DX
	MOVQ         c_base+72(FP), BX
	VBROADCASTSD factor+96(FP), Y3
	VXORPD       Y7, Y7, Y7
	EACH(RATIOS)
	VZEROUPPER
	RET

#define DECREMENTS(at, get, put, _) \
	get(at(DX)(AX*8), Y0)     \
	get((at+8)(DX)(AX*8), Y1) \
	get(at(SI)(AX*8), Y2)     \
	get((at+8)(SI)(AX*8), Y4) \
	VMULPD Y3, Y0, Y0         \
	VMULPD Y3, Y1, Y1         \
	VSUBPD Y4, Y2, Y2         \
	VMULPD Y0, Y2, Y2         \
	VMULPD Y4, Y0, Y0         \
	VMULPD Y4, Y1, Y1         \
	VSUBPD Y1, Y0, Y4         \
	RESULT(at, put)           \
	put(Y2, at(BX)(AX*8))     \
	put(Y4, at(R8)(AX*8))     \
	put(Y1, at(R9)(AX*8))

TEXT ·decrementsAVX2(SB), NOSPLIT, $0-152
	MOVQ         survivors_base+0(FP), DI
	MOVQ         survivors_len+8(FP), CX
	MOVQ         deaths_base+24(FP), BX
	MOVQ         lapses_base+48(FP), R8
	MOVQ         inForce_base+72(FP), R9
	MOVQ         alive_base+96(FP), SI
	MOVQ         persisting_base+120(FP), DX
	VBROADCASTSD factor+144(FP), Y3
	EACH(DECREMENTS)
	VZEROUPPER
	RET
