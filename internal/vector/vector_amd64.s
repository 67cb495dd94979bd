//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "masks_amd64.h"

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

// Each step waits for the one before, and the processor cannot look far enough ahead to fill the gaps. So THREE
// takes a step for each of three vectors in turn. It gives each its offset in bytes, the means to load and store
// it, and three registers. LAST takes the lanes of one vector that Y15 selects, and loads the others as 0.
#define THREE(STEP) \
	STEP(0, LOAD, STORE, Y7, Y8, Y9)     \
	STEP(32, LOAD, STORE, Y10, Y11, Y12) \
	STEP(64, LOAD, STORE, Y13, Y14, Y15)

#define ONE(STEP)  STEP(0, LOAD, STORE, Y7, Y8, Y9)
#define LAST(STEP) STEP(0, LOAD_SOME, STORE_SOME, Y7, Y8, Y9)

// VECTORS takes some STEPS for BX values, with AX as the index, and gives them a label to use. It overwrites
// CX and DX.
#define VECTORS(STEPS) \
	XORQ    AX, AX             \
	JMP     nextThree          \
three:                         \
	STEPS(THREE, inThree)      \
	ADDQ    $12, AX            \
nextThree:                     \
	LEAQ    12(AX), CX         \
	CMPQ    CX, BX             \
	JLE     three              \
	JMP     nextOne            \
one:                           \
	STEPS(ONE, inOne)          \
	ADDQ    $4, AX             \
nextOne:                       \
	LEAQ    4(AX), CX          \
	SUBQ    BX, CX             \
	JLE     one                \
	CMPQ    AX, BX             \
	JEQ     done               \
	LEAQ    lanes<>+32(SB), DX \
	VMOVUPD (DX)(CX*8), Y15    \
	STEPS(LAST, inLast)        \
done:

#define CLAMP(at, get, put, x, p, y)   VMINPD x, Y5, x; VMAXPD x, Y6, x
#define ROUND(at, get, put, x, p, y)   VMOVUPD ROUNDER, y; VFMADD231PD LOG2E, x, y; VSUBPD ROUNDER, y, p
#define REDUCE(at, get, put, x, p, y)  VFNMADD231PD LN2HIGH, p, x; VFNMADD231PD LN2LOW, p, x; VPSLLQ $52, y, y
#define TERMS12(at, get, put, x, p, y) VMOVUPD C12, p; VFMADD213PD C11, x, p; VFMADD213PD C10, x, p
#define TERMS9(at, get, put, x, p, y)  VFMADD213PD C9, x, p; VFMADD213PD C8, x, p
#define TERMS7(at, get, put, x, p, y)  VFMADD213PD C7, x, p; VFMADD213PD C6, x, p
#define TERMS5(at, get, put, x, p, y)  VFMADD213PD C5, x, p; VFMADD213PD C4, x, p
#define TERMS3(at, get, put, x, p, y)  VFMADD213PD C3, x, p; VFMADD213PD C2, x, p
#define TIMES(at, get, put, x, p, y)   VFMADD213PD C1, x, p; VMULPD y, x, x; VFMADD231PD p, x, y

#define LOAD_BOUNDS VMOVUPD UPPER, Y5; VMOVUPD LOWER, Y6

// y = exp(x). It overwrites x and p.
#define EXP(EACH) \
	EACH(CLAMP)   \
	EACH(ROUND)   \
	EACH(REDUCE)  \
	EACH(TERMS12) \
	EACH(TERMS9)  \
	EACH(TERMS7)  \
	EACH(TERMS5)  \
	EACH(TERMS3)  \
	EACH(TIMES)

#define LOAD_X(at, get, put, x, p, y)  get(at(SI)(AX*8), x)
#define STORE_Y(at, get, put, x, p, y) put(y, at(DI)(AX*8))
#define VALUES(EACH, _)                EACH(LOAD_X); EXP(EACH); EACH(STORE_Y)

TEXT ·expAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), BX
	MOVQ x_base+24(FP), SI
	LOAD_BOUNDS
	VECTORS(VALUES)
	VZEROUPPER
	RET

// In a row Y0 to Y4 hold the sums.
#define LINE(at, get, put, x, p, y)   VBROADCASTSD (R12), p; VBROADCASTSD (R13), y; VFMADD213PD p, y, x
#define FITTED(at, get, put, x, p, y) get(at(R9)(AX*8), p); VMULPD p, y, y

#define SUMS(at, get, put, x, p, y) \
	get(at(R8)(AX*8), p)  \
	VSUBPD      y, p, p   \
	VADDPD      p, Y0, Y0 \
	VFMADD231PD p, x, Y1  \
	VADDPD      y, Y2, Y2 \
	VMULPD      y, x, y   \
	VADDPD      y, Y3, Y3 \
	VFMADD231PD y, x, Y4

#define CELLS(EACH, _) EACH(LOAD_X); EACH(LINE); EXP(EACH); EACH(FITTED); EACH(STORE_Y); EACH(LOAD_X); EACH(SUMS)

// Leaves the totals of two registers in the low lanes of the first.
#define TOTALS(y, x, other) VHADDPD other, y, y; VEXTRACTF128 $1, y, X7; VADDPD X7, x, x

TEXT ·rowsAVX2(SB), NOSPLIT, $0-80
	MOVQ block+0(FP), AX
	MOVQ Block_Fitted(AX), DI
	MOVQ Block_Counts(AX), R8
	MOVQ Block_Exposures(AX), R9
	MOVQ Block_K(AX), SI
	MOVQ Block_K+8(AX), BX
	MOVQ sums_base+8(FP), R11
	MOVQ sums_len+16(FP), R10
	MOVQ a_base+32(FP), R12
	MOVQ b_base+56(FP), R13
	LOAD_BOUNDS
	JMP  next

row:
	VXORPD  X0, X0, X0
	VXORPD  X1, X1, X1
	VXORPD  X2, X2, X2
	VXORPD  X3, X3, X3
	VXORPD  X4, X4, X4
	VECTORS(CELLS)
	TOTALS(Y0, X0, Y1)
	TOTALS(Y2, X2, Y3)
	TOTALS(Y4, X4, Y4)
	VMOVUPD X0, RowSums_Residual(R11)
	VMOVUPD X2, RowSums_Fitted(R11)
	VMOVSD  X4, RowSums_FittedK2(R11)
	ADDQ    $RowSums__size, R11
	ADDQ    $8, R12
	ADDQ    $8, R13
	LEAQ    (DI)(BX*8), DI
	LEAQ    (R8)(BX*8), R8
	LEAQ    (R9)(BX*8), R9

next:
	DECQ R10
	JGE  row
	VZEROUPPER
	RET

// Columns keep their k, score and information in registers while the rows pass, whose steps lie from R11
// up to R12.
#define LOAD_COLUMNS(at, get, put, k, score, info) \
	get(at(SI)(AX*8), k)     \
	get(at(DI)(AX*8), score) \
	get(at(R10)(AX*8), info)

#define ADD_ROW(at, get, put, k, score, info) \
	VMOVAPD      Y1, Y4        \
	VFMADD231PD  k, Y2, Y4     \
	get(at(R9), Y5)            \
	get(at(R8), Y6)            \
	VFNMADD231PD Y4, Y5, Y6    \
	VFMADD231PD  Y6, Y0, score \
	VFMADD231PD  Y5, Y3, info

#define STORE_COLUMNS(at, get, put, k, score, info) put(score, at(DI)(AX*8)); put(info, at(R10)(AX*8))

#define COLUMNS(EACH, ROW) \
	EACH(LOAD_COLUMNS)                  \
	MOVQ         Block_Counts(R13), R8  \
	MOVQ         Block_Fitted(R13), R9  \
	LEAQ         (R8)(AX*8), R8         \
	LEAQ         (R9)(AX*8), R9         \
	MOVQ         R11, DX                \
ROW:                                    \
	VBROADCASTSD RowStep_B(DX), Y0      \
	VBROADCASTSD RowStep_Level(DX), Y1  \
	VBROADCASTSD RowStep_Slope(DX), Y2  \
	VMULPD       Y0, Y0, Y3             \
	EACH(ADD_ROW)                       \
	ADDQ         $RowStep__size, DX     \
	LEAQ         (R8)(BX*8), R8         \
	LEAQ         (R9)(BX*8), R9         \
	CMPQ         DX, R12                \
	JCS          ROW                    \
	EACH(STORE_COLUMNS)

TEXT ·columnsAVX2(SB), NOSPLIT, $0-80
	MOVQ   block+0(FP), R13
	MOVQ   Block_K(R13), SI
	MOVQ   Block_K+8(R13), BX
	MOVQ   score_base+8(FP), DI
	MOVQ   info_base+32(FP), R10
	MOVQ   steps_base+56(FP), R11
	MOVQ   steps_len+64(FP), R12
	IMUL3Q $RowStep__size, R12, R12
	ADDQ   R11, R12
	CMPQ   R11, R12
	JEQ    done
	VECTORS(COLUMNS)
	VZEROUPPER
	RET

// On a path Y0 holds the first sum, and Y1 the second. Y2 is the logarithm of survival so far, Y3 the share, and Y4
// zeros.
#define RISES(at, get, put, x, p, y) \
	get(at(SI)(AX*8), y)  \
	get(at(R11)(AX*8), x) \
	VMULPD      y, x, x   \
	VADDPD      x, Y1, Y1 \
	get(at(R8)(AX*8), p)  \
	get(at(R12)(AX*8), x) \
	VMULPD      p, x, x   \
	VADDPD      x, Y1, Y1 \
	VSUBPD      y, p, p   \
	VSUBPD      C1, y, y  \
	VFMADD231PD Y3, p, y  \
	get(at(R9)(AX*8), x)  \
	VMULPD      y, x, x   \
	get(at(R10)(AX*8), p) \
	VFMADD231PD p, x, Y0

// Two shifts give each lane the sum of those up to it.
#define SHIFT1(at, get, put, x, p, y)   VUNPCKLPD x, Y4, p; VADDPD p, x, x
#define SHIFT2(at, get, put, x, p, y)   VUNPCKHPD x, x, p; VPERM2F128 $0x08, p, p, p; VADDPD p, x, x
#define CARRY(at, get, put, x, p, y)    VPERMPD $0xFF, x, p; VSUBPD x, Y2, x; VSUBPD p, Y2, Y2
#define SURVIVAL(at, get, put, x, p, y) get(at(R13)(AX*8), p); VFMADD231PD p, y, Y1

#define YEARS(EACH, _) EACH(RISES); EACH(SHIFT1); EACH(SHIFT2); EACH(CARRY); EXP(EACH); EACH(STORE_Y); EACH(SURVIVAL)

TEXT ·followAVX2(SB), NOSPLIT, $0-96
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
	VBROADCASTSD Path_Share(AX), Y3
	VXORPD       X0, X0, X0
	VXORPD       X1, X1, X1
	VXORPD       X2, X2, X2
	VXORPD       X4, X4, X4
	LOAD_BOUNDS
	VECTORS(YEARS)
	TOTALS(Y0, X0, Y1)
	VMOVSD       X0, rise+80(FP)
	VMOVHPD      X0, value+88(FP)
	VZEROUPPER
	RET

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
