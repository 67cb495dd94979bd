//go:build !purego

#include "textflag.h"

// EACH runs over CX values with AX as the index: FOUR for each four, and ONE for the rest.
#define EACH(FOUR, ONE) \
	XORQ AX, AX      \
	MOVQ CX, R10     \
	ANDQ $-4, R10    \
	JZ   rest        \
	PCALIGN $32      \
fours:               \
	FOUR             \
	ADDQ $4, AX      \
	CMPQ AX, R10     \
	JLT  fours       \
rest:                \
	CMPQ AX, CX      \
	JGE  done        \
	ONE              \
	INCQ AX          \
	JMP  rest        \
done:

// TOTAL leaves the sum of the four lanes of Y0, and of X4, in X0.
#define TOTAL \
	VEXTRACTF128 $1, Y0, X1 \
	VADDPD       X1, X0, X0 \
	VHADDPD      X0, X0, X0 \
	VADDSD       X4, X0, X0

#define MULTIPLY4 VMOVUPD (SI)(AX*8), Y0; VMULPD (DX)(AX*8), Y0, Y0; VMOVUPD Y0, (DI)(AX*8)
#define MULTIPLY1 VMOVSD (SI)(AX*8), X0; VMULSD (DX)(AX*8), X0, X0; VMOVSD X0, (DI)(AX*8)
#define SUBTRACT4 VMOVUPD (SI)(AX*8), Y0; VSUBPD (DX)(AX*8), Y0, Y0; VMOVUPD Y0, (DI)(AX*8)
#define SUBTRACT1 VMOVSD (SI)(AX*8), X0; VSUBSD (DX)(AX*8), X0, X0; VMOVSD X0, (DI)(AX*8)
#define SCALE4 VMULPD (SI)(AX*8), Y3, Y0; VMOVUPD Y0, (DI)(AX*8)
#define SCALE1 VMULSD (SI)(AX*8), X3, X0; VMOVSD X0, (DI)(AX*8)
#define ADDSCALED4 VMOVUPD (DI)(AX*8), Y0; VFMADD231PD (SI)(AX*8), Y3, Y0; VMOVUPD Y0, (DI)(AX*8)
#define ADDSCALED1 VMOVSD (DI)(AX*8), X0; VFMADD231SD (SI)(AX*8), X3, X0; VMOVSD X0, (DI)(AX*8)

// DOT4 takes turns between two sums, so that neither waits for its last addition.
#define DOT4 VMOVUPD (SI)(AX*8), Y1; VFMADD132PD (DX)(AX*8), Y0, Y1; VMOVAPD Y2, Y0; VMOVAPD Y1, Y2
#define DOT1 VMOVSD (SI)(AX*8), X1; VFMADD231SD (DX)(AX*8), X1, X4

#define POST4 \
	VMOVUPD     (SI)(AX*8), Y1     \
	VMULPD      (DX)(AX*8), Y1, Y2 \
	VADDPD      Y2, Y0, Y0         \
	VFMADD213PD (DI)(AX*8), Y3, Y1 \
	VFMADD213PD (BX)(AX*8), Y3, Y2 \
	VMOVUPD     Y1, (DI)(AX*8)     \
	VMOVUPD     Y2, (BX)(AX*8)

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

TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   a_base+0(FP), SI
	MOVQ   a_len+8(FP), CX
	MOVQ   b_base+24(FP), DX
	VXORPD Y0, Y0, Y0
	VXORPD Y2, Y2, Y2
	VXORPD X4, X4, X4
	EACH(DOT4, DOT1)
	VADDPD Y2, Y0, Y0
	TOTAL
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

TEXT ·postAVX2(SB), NOSPLIT, $0-112
	MOVQ         cash_base+0(FP), DI
	MOVQ         cash_len+8(FP), CX
	MOVQ         present_base+24(FP), BX
	MOVQ         w_base+48(FP), SI
	MOVQ         v_base+72(FP), DX
	VBROADCASTSD amount+96(FP), Y3
	VXORPD       Y0, Y0, Y0
	VXORPD       X4, X4, X4
	EACH(POST4, POST1)
	TOTAL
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
