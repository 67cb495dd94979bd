//go:build !purego

#include "textflag.h"

// exp(x) is 2^n exp(r), with n the integer nearest x / ln 2 and exp(r) by its
// Taylor series to r^12, which is within 2e-16 for |r| <= ln(2)/2.
// MIN and MAX take x as their first operand, so NaN passes through.

// Each constant is stored four times, to serve as an AVX2 memory operand.
#define CONSTANT(at, value) \
	DATA constants<>+(at+0)(SB)/8, $value  \
	DATA constants<>+(at+8)(SB)/8, $value  \
	DATA constants<>+(at+16)(SB)/8, $value \
	DATA constants<>+(at+24)(SB)/8, $value

CONSTANT(0, 700.0)
CONSTANT(32, (-700.0))
CONSTANT(64, 1.4426950408889634)
CONSTANT(96, 0.6931471803691238)
CONSTANT(128, 1.9082149292705877e-10)
CONSTANT(160, 6755399441056767.0) // 1.5 * 2^52 + the exponent bias
CONSTANT(192, 1.0) // 1/1!, and so on
CONSTANT(224, 0.5)
CONSTANT(256, 0.16666666666666666)
CONSTANT(288, 0.041666666666666664)
CONSTANT(320, 0.008333333333333333)
CONSTANT(352, 0.001388888888888889)
CONSTANT(384, 0.0001984126984126984)
CONSTANT(416, 2.48015873015873e-05)
CONSTANT(448, 2.7557319223985893e-06)
CONSTANT(480, 2.755731922398589e-07)
CONSTANT(512, 2.505210838544172e-08)
CONSTANT(544, 2.08767569878681e-09)
GLOBL constants<>(SB), RODATA|NOPTR, $576

#define UPPER   constants<>+0(SB)
#define LOWER   constants<>+32(SB)
#define LOG2E   constants<>+64(SB)
#define LN2HIGH constants<>+96(SB)
#define LN2LOW  constants<>+128(SB)
#define ROUNDER constants<>+160(SB)
#define C1      constants<>+192(SB)
#define C2      constants<>+224(SB)
#define C3      constants<>+256(SB)
#define C4      constants<>+288(SB)
#define C5      constants<>+320(SB)
#define C6      constants<>+352(SB)
#define C7      constants<>+384(SB)
#define C8      constants<>+416(SB)
#define C9      constants<>+448(SB)
#define C10     constants<>+480(SB)
#define C11     constants<>+512(SB)
#define C12     constants<>+544(SB)

// Y2 = exp(Y0). It overwrites Y0 and Y1.
#define EXP256 \
	VMOVUPD      UPPER, Y1 \
	VMINPD       Y0, Y1, Y0 \
	VMOVUPD      LOWER, Y1 \
	VMAXPD       Y0, Y1, Y0 \
	VMOVUPD      ROUNDER, Y1 \
	VFMADD231PD  LOG2E, Y0, Y1 \
	VSUBPD       ROUNDER, Y1, Y2 \
	VPSLLQ       $52, Y1, Y1 \
	VFNMADD231PD LN2HIGH, Y2, Y0 \
	VFNMADD231PD LN2LOW, Y2, Y0 \
	VMOVUPD      C12, Y2 \
	VFMADD213PD  C11, Y0, Y2 \
	VFMADD213PD  C10, Y0, Y2 \
	VFMADD213PD  C9, Y0, Y2 \
	VFMADD213PD  C8, Y0, Y2 \
	VFMADD213PD  C7, Y0, Y2 \
	VFMADD213PD  C6, Y0, Y2 \
	VFMADD213PD  C5, Y0, Y2 \
	VFMADD213PD  C4, Y0, Y2 \
	VFMADD213PD  C3, Y0, Y2 \
	VFMADD213PD  C2, Y0, Y2 \
	VFMADD213PD  C1, Y0, Y2 \
	VFMADD213PD  C1, Y0, Y2 \
	VMULPD       Y1, Y2, Y2

// Stores the sum of the lanes of a register.
#define SUM256(y, x, to) \
	VEXTRACTF128 $1, y, X0 \
	VADDPD       X0, x, x  \
	VUNPCKHPD    x, x, X0  \
	VADDSD       X0, x, x  \
	VMOVSD       x, to

#define STORE_SUMS \
	SUM256(Y8, X8, 0(R11))    \
	SUM256(Y9, X9, 8(R11))    \
	SUM256(Y10, X10, 16(R11)) \
	SUM256(Y11, X11, 24(R11)) \
	SUM256(Y12, X12, 32(R11))

#define CLEAR_SUMS \
	VXORPD Y8, Y8, Y8    \
	VXORPD Y9, Y9, Y9    \
	VXORPD Y10, Y10, Y10 \
	VXORPD Y11, Y11, Y11 \
	VXORPD Y12, Y12, Y12

// func rowAVX2(sums *RowSums, m, d, e, k []float64, a, b float64)
TEXT ·rowAVX2(SB), NOSPLIT, $0-120
	MOVQ         sums+0(FP), R11
	MOVQ         m_base+8(FP), DI
	MOVQ         m_len+16(FP), BX
	MOVQ         d_base+32(FP), R8
	MOVQ         e_base+56(FP), R9
	MOVQ         k_base+80(FP), R10
	VBROADCASTSD a+104(FP), Y6
	VBROADCASTSD b+112(FP), Y7
	CLEAR_SUMS
	XORQ         AX, AX

next:
	CMPQ        AX, BX
	JGE         done
	VMOVUPD     (R10)(AX*8), Y3
	VMOVAPD     Y6, Y0
	VFMADD231PD Y3, Y7, Y0
	EXP256
	VMULPD      (R9)(AX*8), Y2, Y2
	VMOVUPD     Y2, (DI)(AX*8)
	VMOVUPD     (R8)(AX*8), Y4
	VSUBPD      Y2, Y4, Y4
	VADDPD      Y4, Y8, Y8
	VFMADD231PD Y4, Y3, Y9
	VADDPD      Y2, Y10, Y10
	VMULPD      Y2, Y3, Y2
	VADDPD      Y2, Y11, Y11
	VFMADD231PD Y2, Y3, Y12
	ADDQ        $4, AX
	JMP         next

done:
	STORE_SUMS
	VZEROUPPER
	RET

// func columnsAVX2(score, info, m, d, k []float64, b, c0, c1 float64)
TEXT ·columnsAVX2(SB), NOSPLIT, $0-144
	MOVQ         score_base+0(FP), DI
	MOVQ         score_len+8(FP), BX
	MOVQ         info_base+24(FP), SI
	MOVQ         m_base+48(FP), R9
	MOVQ         d_base+72(FP), R8
	MOVQ         k_base+96(FP), R10
	VBROADCASTSD b+120(FP), Y5
	VBROADCASTSD c0+128(FP), Y6
	VBROADCASTSD c1+136(FP), Y7
	VMULPD       Y5, Y5, Y8
	XORQ         AX, AX

next:
	CMPQ         AX, BX
	JGE          done
	VMOVUPD      (R10)(AX*8), Y0
	VFMADD213PD  Y6, Y7, Y0
	VMOVUPD      (R9)(AX*8), Y1
	VMOVUPD      (R8)(AX*8), Y2
	VFNMADD231PD Y0, Y1, Y2
	VFMADD213PD  (DI)(AX*8), Y5, Y2
	VMOVUPD      Y2, (DI)(AX*8)
	VFMADD213PD  (SI)(AX*8), Y8, Y1
	VMOVUPD      Y1, (SI)(AX*8)
	ADDQ         $4, AX
	JMP          next

done:
	VZEROUPPER
	RET

// func expAVX2(dst, x []float64)
TEXT ·expAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), BX
	MOVQ x_base+24(FP), SI
	XORQ AX, AX

next:
	CMPQ    AX, BX
	JGE     done
	VMOVUPD (SI)(AX*8), Y0
	EXP256
	VMOVUPD Y2, (DI)(AX*8)
	ADDQ    $4, AX
	JMP     next

done:
	VZEROUPPER
	RET

// func addProductsAVX2(dst, matrix, x []float64, factor float64)
TEXT ·addProductsAVX2(SB), NOSPLIT, $0-80
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), BX
	MOVQ         matrix_base+24(FP), SI
	MOVQ         x_len+56(FP), R8
	VBROADCASTSD factor+72(FP), Y7
	SHLQ         $3, R8
	LEAQ         (R8)(R8*2), R9
	JMP          next

rows:
	MOVQ   x_base+48(FP), DX
	MOVQ   x_len+56(FP), CX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	JMP    nextFour

four:
	VMOVUPD     (DX), Y4
	VFMADD231PD (SI), Y4, Y0
	VFMADD231PD (SI)(R8*1), Y4, Y1
	VFMADD231PD (SI)(R8*2), Y4, Y2
	VFMADD231PD (SI)(R9*1), Y4, Y3
	ADDQ        $32, SI
	ADDQ        $32, DX

nextFour:
	SUBQ $4, CX
	JGE  four

	// Lane i of Y0 becomes the total of row i.
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x21, Y2, Y0, Y1
	VBLENDPD   $12, Y2, Y0, Y0
	VADDPD     Y1, Y0, Y0
	ADDQ       $4, CX
	JMP        nextOne

one:
	VMOVSD       (SI), X1
	VMOVHPD      (SI)(R8*1), X1, X1
	VMOVSD       (SI)(R8*2), X2
	VMOVHPD      (SI)(R9*1), X2, X2
	VINSERTF128  $1, X2, Y1, Y1
	VBROADCASTSD (DX), Y4
	VFMADD231PD  Y1, Y4, Y0
	ADDQ         $8, SI
	ADDQ         $8, DX

nextOne:
	DECQ        CX
	JGE         one
	VFMADD213PD (DI), Y7, Y0
	VMOVUPD     Y0, (DI)
	ADDQ        $32, DI
	ADDQ        R9, SI

next:
	SUBQ $4, BX
	JGE  rows
	VZEROUPPER
	RET
