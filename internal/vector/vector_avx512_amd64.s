//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// exp(x) is 2^n exp(r), with n the sixteenth nearest x / ln 2, whose power is looked up, and exp(r) by its Taylor
// series to r^7. MIN and MAX take x as their first operand, so NaN passes through.
//
// Each step waits for the one before, and the processor cannot look far enough ahead to fill the gaps. So every
// step is taken for four vectors in turn.

// 2^(j/16).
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
GLOBL sixteenths<>(SB), RODATA|NOPTR, $128

DATA scalars<>+0(SB)/8, $700.0
DATA scalars<>+8(SB)/8, $(-700.0)
DATA scalars<>+16(SB)/8, $422212465065984.0 // 1.5 * 2^48: adding it leaves the nearest sixteenths in the low bits
DATA scalars<>+24(SB)/8, $1.4426950408889634
DATA scalars<>+32(SB)/8, $0.6931471803691238
DATA scalars<>+40(SB)/8, $1.9082149292705877e-10
DATA scalars<>+48(SB)/8, $1.0 // 1/1!, and so on
DATA scalars<>+56(SB)/8, $0.5
DATA scalars<>+64(SB)/8, $0.16666666666666666
DATA scalars<>+72(SB)/8, $0.041666666666666664
DATA scalars<>+80(SB)/8, $0.008333333333333333
DATA scalars<>+88(SB)/8, $0.001388888888888889
DATA scalars<>+96(SB)/8, $0.0001984126984126984
GLOBL scalars<>(SB), RODATA|NOPTR, $104

#define LN2HIGH scalars<>+32(SB)
#define LN2LOW  scalars<>+40(SB)

// Z19 to Z22 hold the first four scalars, Z23 to Z29 the series, and Z30 and Z31 the powers.
#define LOAD_CONSTANTS \
	VBROADCASTSD scalars<>+0(SB), Z19     \
	VBROADCASTSD scalars<>+8(SB), Z20     \
	VBROADCASTSD scalars<>+16(SB), Z21    \
	VBROADCASTSD scalars<>+24(SB), Z22    \
	VBROADCASTSD scalars<>+48(SB), Z23    \
	VBROADCASTSD scalars<>+56(SB), Z24    \
	VBROADCASTSD scalars<>+64(SB), Z25    \
	VBROADCASTSD scalars<>+72(SB), Z26    \
	VBROADCASTSD scalars<>+80(SB), Z27    \
	VBROADCASTSD scalars<>+88(SB), Z28    \
	VBROADCASTSD scalars<>+96(SB), Z29    \
	VMOVUPD      sixteenths<>+0(SB), Z30  \
	VMOVUPD      sixteenths<>+64(SB), Z31

// FOUR takes a step for each of four vectors. It gives each its offset in bytes, its mask and three registers.
#define FOUR(STEP) \
	STEP(0, K1, Z7, Z8, Z9)      \
	STEP(64, K2, Z10, Z11, Z12)  \
	STEP(128, K3, Z13, Z14, Z15) \
	STEP(192, K4, Z16, Z17, Z18)

#define CLAMP(at, mask, x, p, y)  VMINPD x, Z19, x; VMAXPD x, Z20, x
#define ROUND(at, mask, x, p, y)  VMOVAPD Z21, y; VFMADD231PD Z22, x, y; VSUBPD Z21, y, p
#define REDUCE(at, mask, x, p, y) VFNMADD231PD.BCST LN2HIGH, p, x; VFNMADD231PD.BCST LN2LOW, p, x
#define POWER(at, mask, x, p, y)  VPERMI2PD Z31, Z30, y; VSCALEFPD p, y, y
#define TERMS7(at, mask, x, p, y) VMOVAPD Z28, p; VFMADD231PD Z29, x, p; VFMADD213PD Z27, x, p
#define TERMS4(at, mask, x, p, y) VFMADD213PD Z26, x, p; VFMADD213PD Z25, x, p
#define TERMS2(at, mask, x, p, y) VFMADD213PD Z24, x, p; VFMADD213PD Z23, x, p
#define TIMES(at, mask, x, p, y)  VMULPD y, x, x; VFMADD231PD p, x, y

// y = exp(x). It overwrites x and p.
#define EXP \
	FOUR(CLAMP)  \
	FOUR(ROUND)  \
	FOUR(REDUCE) \
	FOUR(POWER)  \
	FOUR(TERMS7) \
	FOUR(TERMS4) \
	FOUR(TERMS2) \
	FOUR(TIMES)

// Sets DX to a bit for each of the values from AX up to BX, or for the first 32.
#define LANES_LEFT \
	MOVQ    BX, CX  \
	SUBQ    AX, CX  \
	MOVL    $32, DX \
	CMPQ    CX, DX  \
	CMOVQGT DX, CX  \
	MOVL    $1, DX  \
	SHLQ    CX, DX  \
	DECQ    DX

#define MASK(at, mask, x, p, y) KMOVW DX, mask; SHRL $8, DX

#define LOAD_X(at, mask, x, p, y)  VMOVUPD.Z at(SI)(AX*8), mask, x
#define STORE_Y(at, mask, x, p, y) VMOVUPD y, mask, at(DI)(AX*8)

TEXT ·expAVX512(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), BX
	MOVQ x_base+24(FP), SI
	LOAD_CONSTANTS
	XORQ AX, AX

values:
	LANES_LEFT
	FOUR(MASK)
	FOUR(LOAD_X)
	EXP
	FOUR(STORE_Y)
	ADDQ $32, AX
	CMPQ AX, BX
	JLT  values
	VZEROUPPER
	RET

// In a row Z5 and Z6 hold a and b, and Z0 to Z4 the sums.
#define LINE(at, mask, x, p, y)   VFMADD213PD Z5, Z6, x
#define FITTED(at, mask, x, p, y) VMULPD.Z at(R9)(AX*8), y, mask, y

#define SUMS(at, mask, x, p, y) \
	VMOVUPD.Z   at(R8)(AX*8), mask, p \
	VSUBPD      y, p, p               \
	VADDPD      p, Z0, Z0             \
	VFMADD231PD p, x, Z1              \
	VADDPD      y, Z2, Z2             \
	VMULPD      y, x, y               \
	VADDPD      y, Z3, Z3             \
	VFMADD231PD y, x, Z4

// Leaves the totals of two registers in the low lanes of the first.
#define TOTALS(z, y, x, other) \
	VUNPCKHPD     other, z, Z7 \
	VUNPCKLPD     other, z, z  \
	VADDPD        Z7, z, z     \
	VEXTRACTF64X4 $1, z, Y7    \
	VADDPD        Y7, y, y     \
	VEXTRACTF128  $1, y, X7    \
	VADDPD        X7, x, x

TEXT ·rowsAVX512(SB), NOSPLIT, $0-80
	MOVQ block+0(FP), AX
	MOVQ Block_Fitted(AX), DI
	MOVQ Block_Counts(AX), R8
	MOVQ Block_Exposures(AX), R9
	MOVQ Block_K(AX), SI
	MOVQ Block_K+8(AX), BX
	MOVQ sums_base+8(FP), R11
	MOVQ a_base+32(FP), R12
	MOVQ b_base+56(FP), R13
	LOAD_CONSTANTS
	XORQ R10, R10
	JMP  next

row:
	VBROADCASTSD (R12)(R10*8), Z5
	VBROADCASTSD (R13)(R10*8), Z6
	VXORPD       X0, X0, X0
	VXORPD       X1, X1, X1
	VXORPD       X2, X2, X2
	VXORPD       X3, X3, X3
	VXORPD       X4, X4, X4
	XORQ         AX, AX

cells:
	LANES_LEFT
	FOUR(MASK)
	FOUR(LOAD_X)
	FOUR(LINE)
	EXP
	FOUR(FITTED)
	FOUR(STORE_Y)
	FOUR(LOAD_X)
	FOUR(SUMS)
	ADDQ $32, AX
	CMPQ AX, BX
	JLT  cells

	TOTALS(Z0, Y0, X0, Z1)
	TOTALS(Z2, Y2, X2, Z3)
	TOTALS(Z4, Y4, X4, Z4)
	VMOVUPD X0, RowSums_Residual(R11)
	VMOVUPD X2, RowSums_Fitted(R11)
	VMOVSD  X4, RowSums_FittedK2(R11)
	ADDQ    $RowSums__size, R11
	LEAQ    (DI)(BX*8), DI
	LEAQ    (R8)(BX*8), R8
	LEAQ    (R9)(BX*8), R9
	INCQ    R10

next:
	CMPQ R10, sums_len+16(FP)
	JLT  row
	VZEROUPPER
	RET

// Four vectors of columns keep their k, score and information in registers while the rows pass.
#define LOAD_COLUMNS(at, mask, k, score, info) \
	VMOVUPD.Z at(SI)(AX*8), mask, k      \
	VMOVUPD.Z at(DI)(AX*8), mask, score  \
	VMOVUPD.Z at(R10)(AX*8), mask, info

#define ADD_ROW(at, mask, k, score, info) \
	VMOVAPD      Z1, Z4             \
	VFMADD231PD  k, Z2, Z4          \
	VMOVUPD.Z    at(R9), mask, Z5   \
	VMOVUPD.Z    at(R8), mask, Z6   \
	VFNMADD231PD Z4, Z5, Z6         \
	VFMADD231PD  Z6, Z0, score      \
	VFMADD231PD  Z5, Z3, info

#define STORE_COLUMNS(at, mask, k, score, info) \
	VMOVUPD score, mask, at(DI)(AX*8) \
	VMOVUPD info, mask, at(R10)(AX*8)

TEXT ·columnsAVX512(SB), NOSPLIT, $0-80
	MOVQ block+0(FP), R13
	MOVQ Block_K(R13), SI
	MOVQ Block_K+8(R13), BX
	MOVQ score_base+8(FP), DI
	MOVQ info_base+32(FP), R10
	XORQ AX, AX

columns:
	LANES_LEFT
	FOUR(MASK)
	FOUR(LOAD_COLUMNS)
	MOVQ Block_Counts(R13), R8
	MOVQ Block_Fitted(R13), R9
	LEAQ (R8)(AX*8), R8
	LEAQ (R9)(AX*8), R9
	MOVQ steps_base+56(FP), R11
	MOVQ steps_len+64(FP), R12
	JMP  next

row:
	VBROADCASTSD RowStep_B(R11), Z0
	VBROADCASTSD RowStep_Level(R11), Z1
	VBROADCASTSD RowStep_Slope(R11), Z2
	VMULPD       Z0, Z0, Z3
	FOUR(ADD_ROW)
	ADDQ         $RowStep__size, R11
	LEAQ         (R8)(BX*8), R8
	LEAQ         (R9)(BX*8), R9

next:
	DECQ R12
	JGE  row
	FOUR(STORE_COLUMNS)
	ADDQ $32, AX
	CMPQ AX, BX
	JLT  columns
	VZEROUPPER
	RET

// On a path Z0 holds the first sum, and Z1 and Z6 the second. Z2 is the logarithm of survival so far, Z3 the
// share, Z4 zeros and Z5 sevens.
#define RISES(at, mask, x, p, y) \
	VMOVUPD.Z   at(SI)(AX*8), mask, y     \
	VMOVUPD.Z   at(R8)(AX*8), mask, p     \
	VFMADD231PD at(R11)(AX*8), y, mask, Z1 \
	VFMADD231PD at(R12)(AX*8), p, mask, Z6 \
	VSUBPD      y, p, p                   \
	VSUBPD      Z23, y, y                 \
	VFMADD231PD Z3, p, y                  \
	VMULPD.Z    at(R9)(AX*8), y, mask, x  \
	VFMADD231PD at(R10)(AX*8), x, mask, Z0

// Three shifts give each lane the sum of those up to it.
#define SHIFT1(at, mask, x, p, y)   VALIGNQ $7, Z4, x, p; VADDPD p, x, x
#define SHIFT2(at, mask, x, p, y)   VALIGNQ $6, Z4, x, p; VADDPD p, x, x
#define SHIFT4(at, mask, x, p, y)   VALIGNQ $4, Z4, x, p; VADDPD p, x, x
#define CARRY(at, mask, x, p, y)    VPERMPD x, Z5, p; VSUBPD x, Z2, x; VSUBPD p, Z2, Z2
#define SURVIVAL(at, mask, x, p, y) VFMADD231PD at(R13)(AX*8), y, mask, Z1

TEXT ·followAVX512(SB), NOSPLIT, $0-96
	MOVQ         p+0(FP), AX
	MOVQ         survival_base+8(FP), DI
	MOVQ         survival_len+16(FP), BX
	MOVQ         first_base+32(FP), SI
	MOVQ         second_base+56(FP), R8
	MOVQ         Path_Forces(AX), R9
	MOVQ         Path_ByRise(AX), R10
	MOVQ         Path_ByFirst(AX), R11
	MOVQ         Path_BySecond(AX), R12
	MOVQ         Path_BySurvival(AX), R13
	VBROADCASTSD Path_Share(AX), Z3
	MOVL         $7, AX
	VPBROADCASTQ AX, Z5
	VXORPD       X0, X0, X0
	VXORPD       X1, X1, X1
	VXORPD       X2, X2, X2
	VXORPD       X4, X4, X4
	VXORPD       X6, X6, X6
	LOAD_CONSTANTS
	XORQ         AX, AX

years:
	LANES_LEFT
	FOUR(MASK)
	FOUR(RISES)
	FOUR(SHIFT1)
	FOUR(SHIFT2)
	FOUR(SHIFT4)
	FOUR(CARRY)
	EXP
	FOUR(STORE_Y)
	FOUR(SURVIVAL)
	ADDQ $32, AX
	CMPQ AX, BX
	JLT  years

	VADDPD  Z6, Z1, Z1
	TOTALS(Z0, Y0, X0, Z1)
	VMOVSD  X0, rise+80(FP)
	VMOVHPD X0, value+88(FP)
	VZEROUPPER
	RET
