//go:build !purego

#include "textflag.h"

// AVX2 computes exp(x) as 2^n exp(r), with n the integer nearest x / ln 2 and exp(r) by its
// Taylor series to r^12, which is within 2e-16 for |r| <= ln(2)/2. AVX-512 takes n to the nearest
// sixteenth, whose power it looks up, and so needs the series only to r^7.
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

// 2^(j/16), and last 1.5 * 2^48: adding that leaves the nearest sixteenths in the low bits.
DATA sixteenths<>+0(SB)/8, $1.0
DATA sixteenths<>+8(SB)/8, $1.0442737824274138
DATA sixteenths<>+16(SB)/8, $1.0905077326652577
DATA sixteenths<>+24(SB)/8, $1.1387886347566916
DATA sixteenths<>+32(SB)/8, $1.189207115002721
DATA sixteenths<>+40(SB)/8, $1.241857812073484
DATA sixteenths<>+48(SB)/8, $1.2968395546510096
DATA sixteenths<>+56(SB)/8, $1.3542555469368927
DATA sixteenths<>+64(SB)/8, $1.4142135623730951
DATA sixteenths<>+72(SB)/8, $1.4768261459394993
DATA sixteenths<>+80(SB)/8, $1.5422108254079407
DATA sixteenths<>+88(SB)/8, $1.6104903319492543
DATA sixteenths<>+96(SB)/8, $1.681792830507429
DATA sixteenths<>+104(SB)/8, $1.7562521603732995
DATA sixteenths<>+112(SB)/8, $1.8340080864093424
DATA sixteenths<>+120(SB)/8, $1.9152065613971474
DATA sixteenths<>+128(SB)/8, $422212465065984.0
GLOBL sixteenths<>(SB), RODATA|NOPTR, $136

// Z14 and Z16 to Z20 hold the constants of the reduction, Z21 to Z26 hold C2 to C7, and Z27 and Z28 the powers.
#define LOAD512 \
	VBROADCASTSD UPPER, Z14 \
	VBROADCASTSD LOWER, Z19 \
	VBROADCASTSD LOG2E, Z16 \
	VBROADCASTSD LN2HIGH, Z17 \
	VBROADCASTSD LN2LOW, Z18 \
	VBROADCASTSD sixteenths<>+128(SB), Z20 \
	VBROADCASTSD C2, Z21 \
	VBROADCASTSD C3, Z22 \
	VBROADCASTSD C4, Z23 \
	VBROADCASTSD C5, Z24 \
	VBROADCASTSD C6, Z25 \
	VBROADCASTSD C7, Z26 \
	VMOVUPD      sixteenths<>+0(SB), Z27 \
	VMOVUPD      sixteenths<>+64(SB), Z28

// Z2 = exp(Z0). It overwrites Z0, Z1 and Z29 to Z31. The series is taken in pairs of terms, which do not wait
// for each other.
#define EXP512 \
	VMINPD       Z0, Z14, Z0 \
	VMAXPD       Z0, Z19, Z0 \
	VMOVAPD      Z20, Z2 \
	VFMADD231PD  Z16, Z0, Z2 \
	VSUBPD       Z20, Z2, Z1 \
	VPERMI2PD    Z28, Z27, Z2 \
	VFNMADD231PD Z17, Z1, Z0 \
	VFNMADD231PD Z18, Z1, Z0 \
	VMULPD       Z0, Z0, Z29 \
	VMOVAPD      Z25, Z30 \
	VFMADD231PD  Z26, Z0, Z30 \
	VMOVAPD      Z23, Z31 \
	VFMADD231PD  Z24, Z0, Z31 \
	VFMADD213PD  Z31, Z29, Z30 \
	VMOVAPD      Z21, Z31 \
	VFMADD231PD  Z22, Z0, Z31 \
	VFMADD213PD  Z31, Z29, Z30 \
	VFMADD213PD  Z0, Z29, Z30 \
	VFMADD231PD  Z30, Z2, Z2 \
	VSCALEFPD    Z1, Z2, Z2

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

// Starts a loop over BX elements, with AX the position and K1 the lanes in use.
#define START512 \
	XORQ   AX, AX \
	KXNORW K1, K1, K1

// Leaves the loop at its end, and narrows K1 for a last, short vector.
#define NEXT512(body, done) \
	MOVQ  BX, CX  \
	SUBQ  AX, CX  \
	JLE   done    \
	CMPQ  CX, $8  \
	JGE   body    \
	MOVL  $1, DX  \
	SHLL  CX, DX  \
	DECL  DX      \
	KMOVW DX, K1

// Stores the sum of the lanes of a register.
#define SUM256(y, x, to) \
	VEXTRACTF128 $1, y, X0 \
	VADDPD       X0, x, x  \
	VUNPCKHPD    x, x, X0  \
	VADDSD       X0, x, x  \
	VMOVSD       x, to

#define FOLD512(z, y) \
	VEXTRACTF64X4 $1, z, Y0 \
	VADDPD        Y0, y, y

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

// func rowAVX512(sums *RowSums, m, d, e, k []float64, a, b float64)
TEXT ·rowAVX512(SB), NOSPLIT, $0-120
	MOVQ         sums+0(FP), R11
	MOVQ         m_base+8(FP), DI
	MOVQ         m_len+16(FP), BX
	MOVQ         d_base+32(FP), R8
	MOVQ         e_base+56(FP), R9
	MOVQ         k_base+80(FP), R10
	VBROADCASTSD a+104(FP), Z6
	VBROADCASTSD b+112(FP), Z7
	LOAD512
	CLEAR_SUMS
	START512

next:
	NEXT512(body, done)

body:
	VMOVUPD.Z   (R10)(AX*8), K1, Z3
	VMOVAPD     Z6, Z0
	VFMADD231PD Z3, Z7, Z0
	EXP512
	VMULPD.Z    (R9)(AX*8), Z2, K1, Z2
	VMOVUPD     Z2, K1, (DI)(AX*8)
	VMOVUPD.Z   (R8)(AX*8), K1, Z4
	VSUBPD      Z2, Z4, Z4
	VADDPD      Z4, Z8, Z8
	VFMADD231PD Z4, Z3, Z9
	VADDPD      Z2, Z10, Z10
	VMULPD      Z2, Z3, Z2
	VADDPD      Z2, Z11, Z11
	VFMADD231PD Z2, Z3, Z12
	ADDQ        $8, AX
	JMP         next

done:
	FOLD512(Z8, Y8)
	FOLD512(Z9, Y9)
	FOLD512(Z10, Y10)
	FOLD512(Z11, Y11)
	FOLD512(Z12, Y12)
	STORE_SUMS
	VZEROUPPER
	RET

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

// func columnsAVX512(score, info, m, d, k []float64, b, c0, c1 float64)
TEXT ·columnsAVX512(SB), NOSPLIT, $0-144
	MOVQ         score_base+0(FP), DI
	MOVQ         score_len+8(FP), BX
	MOVQ         info_base+24(FP), SI
	MOVQ         m_base+48(FP), R9
	MOVQ         d_base+72(FP), R8
	MOVQ         k_base+96(FP), R10
	VBROADCASTSD b+120(FP), Z5
	VBROADCASTSD c0+128(FP), Z6
	VBROADCASTSD c1+136(FP), Z7
	VMULPD       Z5, Z5, Z8
	START512

next:
	NEXT512(body, done)

body:
	VMOVUPD.Z    (R10)(AX*8), K1, Z0
	VFMADD213PD  Z6, Z7, Z0
	VMOVUPD.Z    (R9)(AX*8), K1, Z1
	VMOVUPD.Z    (R8)(AX*8), K1, Z2
	VFNMADD231PD Z0, Z1, Z2
	VFMADD213PD  (DI)(AX*8), Z5, K1, Z2
	VMOVUPD      Z2, K1, (DI)(AX*8)
	VFMADD213PD  (SI)(AX*8), Z8, K1, Z1
	VMOVUPD      Z1, K1, (SI)(AX*8)
	ADDQ         $8, AX
	JMP          next

done:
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

// func expAVX512(dst, x []float64)
TEXT ·expAVX512(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), BX
	MOVQ x_base+24(FP), SI
	LOAD512
	START512

next:
	NEXT512(body, done)

body:
	VMOVUPD.Z (SI)(AX*8), K1, Z0
	EXP512
	VMOVUPD   Z2, K1, (DI)(AX*8)
	ADDQ      $8, AX
	JMP       next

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
