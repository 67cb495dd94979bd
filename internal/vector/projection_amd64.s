//go:build !purego

#include "go_asm.h"
#include "tails_amd64.h"
#include "textflag.h"

// EACH runs over CX values with AX as the index. FOUR takes the four that lie so many bytes after it, and
// adds any sum to the register that it is given. ONE takes each of the rest.
#define EACH(FOUR, ONE) \
	XORQ AX, AX      \
	MOVQ CX, R10     \
	ANDQ $-8, R10    \
	JZ   four        \
	PCALIGN $32      \
eights:              \
	FOUR(0, Y8)      \
	FOUR(32, Y9)     \
	ADDQ $8, AX      \
	CMPQ AX, R10     \
	JLT  eights      \
four:                \
	TESTQ $4, CX     \
	JZ   rest        \
	FOUR(0, Y8)      \
	ADDQ $4, AX      \
rest:                \
	CMPQ AX, CX      \
	JGE  done        \
	ONE              \
	INCQ AX          \
	JMP  rest        \
done:

// SUM is EACH for a sum, which it leaves in X0. ONE adds to X4.
#define SUM(FOUR, ONE) \
	VXORPD       Y8, Y8, Y8 \
	VXORPD       Y9, Y9, Y9 \
	VXORPD       X4, X4, X4 \
	EACH(FOUR, ONE)         \
	VADDPD       Y8, Y9, Y0 \
	VEXTRACTF128 $1, Y0, X1 \
	VADDPD       X1, X0, X0 \
	VHADDPD      X0, X0, X0 \
	VADDSD       X4, X0, X0

#define MULTIPLY4(AT, _) VMOVUPD AT(SI)(AX*8), Y0; VMULPD AT(DX)(AX*8), Y0, Y0; VMOVUPD Y0, AT(DI)(AX*8)
#define MULTIPLY1 VMOVSD (SI)(AX*8), X0; VMULSD (DX)(AX*8), X0, X0; VMOVSD X0, (DI)(AX*8)
#define SUBTRACT4(AT, _) VMOVUPD AT(SI)(AX*8), Y0; VSUBPD AT(DX)(AX*8), Y0, Y0; VMOVUPD Y0, AT(DI)(AX*8)
#define SUBTRACT1 VMOVSD (SI)(AX*8), X0; VSUBSD (DX)(AX*8), X0, X0; VMOVSD X0, (DI)(AX*8)
#define SCALE4(AT, _) VMULPD AT(SI)(AX*8), Y3, Y0; VMOVUPD Y0, AT(DI)(AX*8)
#define SCALE1 VMULSD (SI)(AX*8), X3, X0; VMOVSD X0, (DI)(AX*8)
#define ADDSCALED4(AT, _) VMOVUPD AT(DI)(AX*8), Y0; VFMADD231PD AT(SI)(AX*8), Y3, Y0; VMOVUPD Y0, AT(DI)(AX*8)
#define ADDSCALED1 VMOVSD (DI)(AX*8), X0; VFMADD231SD (SI)(AX*8), X3, X0; VMOVSD X0, (DI)(AX*8)
#define DOT4(AT, TO) VMOVUPD AT(SI)(AX*8), Y1; VFMADD231PD AT(DX)(AX*8), Y1, TO
#define DOT1 VMOVSD (SI)(AX*8), X1; VFMADD231SD (DX)(AX*8), X1, X4
#define WEIGHTED4(AT, TO) VMOVUPD AT(SI)(AX*8), Y1; VMULPD AT(BX)(AX*8), Y1, Y1; VFMADD231PD AT(DX)(AX*8), Y1, TO
#define WEIGHTED1 VMOVSD (SI)(AX*8), X1; VMULSD (BX)(AX*8), X1, X1; VFMADD231SD (DX)(AX*8), X1, X4

#define POST4(AT, TO) \
	VMOVUPD     AT(SI)(AX*8), Y1     \
	VMULPD      AT(DX)(AX*8), Y1, Y2 \
	VADDPD      Y2, TO, TO           \
	VFMADD213PD AT(DI)(AX*8), Y3, Y1 \
	VFMADD213PD AT(BX)(AX*8), Y3, Y2 \
	VMOVUPD     Y1, AT(DI)(AX*8)     \
	VMOVUPD     Y2, AT(BX)(AX*8)

#define POST1 \
	VMOVSD      (SI)(AX*8), X1     \
	VMULSD      (DX)(AX*8), X1, X2 \
	VADDSD      X2, X4, X4         \
	VFMADD213SD (DI)(AX*8), X3, X1 \
	VFMADD213SD (BX)(AX*8), X3, X2 \
	VMOVSD      X1, (DI)(AX*8)     \
	VMOVSD      X2, (BX)(AX*8)

TEXT ·multiplyAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), DX
	EACH(MULTIPLY4, MULTIPLY1)
	VZEROUPPER
	RET

TEXT ·subtractAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), DX
	EACH(SUBTRACT4, SUBTRACT1)
	VZEROUPPER
	RET

TEXT ·scaleAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         a_base+24(FP), SI
	VBROADCASTSD factor+48(FP), Y3
	EACH(SCALE4, SCALE1)
	VZEROUPPER
	RET

TEXT ·addScaledAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         a_base+24(FP), SI
	VBROADCASTSD factor+48(FP), Y3
	EACH(ADDSCALED4, ADDSCALED1)
	VZEROUPPER
	RET

#define ADDTAIL VBROADCASTSD X3, Y3; EACH(ADDSCALED4, ADDSCALED1)

TEXT ·addTailsAVX2(SB), NOSPLIT, $0-48
	TAILS(ADDTAIL)
	VZEROUPPER
	RET

TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   a_base+0(FP), SI
	MOVQ   a_len+8(FP), CX
	MOVQ   b_base+24(FP), DX
	SUM(DOT4, DOT1)
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·weightedDotAVX2(SB), NOSPLIT, $0-80
	MOVQ   a_base+0(FP), SI
	MOVQ   a_len+8(FP), CX
	MOVQ   b_base+24(FP), DX
	MOVQ   c_base+48(FP), BX
	SUM(WEIGHTED4, WEIGHTED1)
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
	SUM(POST4, POST1)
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

#define BYNODE(AT, MOVE, ADD, SUB, MUL, FMA, A, B, C, ONE) \
	MOVE AT(SI)(AX*8), A        \
	ADD  (AT+8)(BX)(AX*8), A, A \
	MOVE AT(R8)(AX*8), B        \
	SUB  AT(BX)(AX*8), B, B     \
	MOVE AT(R9)(AX*8), C        \
	FMA  C, A, B                \
	SUB  C, ONE, C              \
	FMA  AT(R11)(AX*8), C, B    \
	MUL  AT(DX)(AX*8), B, B     \
	MOVE B, AT(DI)(AX*8)

#define BYNODE4(AT, _) BYNODE(AT, VMOVUPD, VADDPD, VSUBPD, VMULPD, VFMADD231PD, Y0, Y1, Y2, Y3)
#define BYNODE1 BYNODE(0, VMOVSD, VADDSD, VSUBSD, VMULSD, VFMADD231SD, X0, X1, X2, X3)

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
	EACH(BYNODE4, BYNODE1)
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
#define RATIOS4(AT, _) \
	VMOVUPD AT(DX)(AX*8), Y1     \
	VMULPD  AT(BX)(AX*8), Y1, Y1 \
	VMOVUPD AT(SI)(AX*8), Y0     \
	VDIVPD  Y1, Y0, Y0           \
	VMAXPD  Y0, Y7, Y0           \
	VMULPD  Y3, Y0, Y0           \
	VMOVUPD Y0, AT(DI)(AX*8)

#define RATIOS1 \
	VMOVSD (DX)(AX*8), X1     \
	VMULSD (BX)(AX*8), X1, X1 \
	VMOVSD (SI)(AX*8), X0     \
	VDIVSD X1, X0, X0         \
	VMAXSD X0, X7, X0         \
	VMULSD X3, X0, X0         \
	VMOVSD X0, (DI)(AX*8)

TEXT ·positiveRatiosAVX2(SB), NOSPLIT, $0-104
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         a_base+24(FP), SI
	MOVQ         b_base+48(FP), DX
	MOVQ         c_base+72(FP), BX
	VBROADCASTSD factor+96(FP), Y3
	VXORPD       Y7, Y7, Y7
	EACH(RATIOS4, RATIOS1)
	VZEROUPPER
	RET

#define DECREMENTS(AT, MOVE, MUL, SUB, A, B, C, D, FACTOR) \
	MUL  AT(DX)(AX*8), FACTOR, A     \
	MUL  (AT+8)(DX)(AX*8), FACTOR, B \
	MOVE AT(SI)(AX*8), C             \
	MOVE (AT+8)(SI)(AX*8), D         \
	SUB  D, C, C                     \
	MUL  A, C, C                     \
	MUL  D, A, A                     \
	MUL  D, B, B                     \
	SUB  B, A, D                     \
	MOVE A, AT(DI)(AX*8)             \
	MOVE C, AT(BX)(AX*8)             \
	MOVE D, AT(R8)(AX*8)             \
	MOVE B, AT(R9)(AX*8)

#define DECREMENTS4(AT, _) DECREMENTS(AT, VMOVUPD, VMULPD, VSUBPD, Y0, Y1, Y2, Y4, Y3)
#define DECREMENTS1 DECREMENTS(0, VMOVSD, VMULSD, VSUBSD, X0, X1, X2, X4, X3)

TEXT ·decrementsAVX2(SB), NOSPLIT, $0-152
	MOVQ         survivors_base+0(FP), DI
	MOVQ         survivors_len+8(FP), CX
	MOVQ         deaths_base+24(FP), BX
	MOVQ         lapses_base+48(FP), R8
	MOVQ         inForce_base+72(FP), R9
	MOVQ         alive_base+96(FP), SI
	MOVQ         persisting_base+120(FP), DX
	VBROADCASTSD factor+144(FP), Y3
	EACH(DECREMENTS4, DECREMENTS1)
	VZEROUPPER
	RET
