// TAILS runs ADD for what is left of each tail: CX values from SI are to be added to DI, times X3.
#define TAILS(ADD) \
	MOVQ    columns+0(FP), R11          \
	MOVQ    tails_base+8(FP), R8        \
	MOVQ    tails_len+16(FP), R9        \
	MOVQ    factors+40(FP), R12         \
	XORQ    R13, R13                    \
	JMP     nextTail                    \
tail:                                   \
	MOVQ    month+32(FP), AX            \
	SUBQ    Tail_Start(R8), AX          \
	MOVQ    Tail_Lag(R8), DX            \
	SUBQ    AX, DX                      \
	TESTQ   AX, AX                      \
	CMOVQLT R13, AX                     \ // the values that are past
	ADDQ    AX, DX                      \ // the months until the next is due
	MOVQ    Tail_Values+8(R8), CX       \
	SUBQ    AX, CX                      \
	MOVQ    Tail_Column(R8), BX         \
	ANDQ    $31, BX                     \
	LEAQ    (BX)(BX*2), BX              \
	MOVQ    8(R11)(BX*8), R10           \
	SUBQ    DX, R10                     \
	CMPQ    CX, R10                     \
	CMOVQGT R10, CX                     \
	TESTQ   CX, CX                      \
	JLE     added                       \
	MOVQ    Tail_Values(R8), SI         \
	LEAQ    (SI)(AX*8), SI              \
	MOVQ    (R11)(BX*8), DI             \
	LEAQ    (DI)(DX*8), DI              \
	MOVQ    Tail_Scale(R8), BX          \
	ANDQ    $3, BX                      \
	VMOVSD  Tail_Amount(R8), X3         \
	VMULSD  (R12)(BX*8), X3, X3         \
	ADD                                 \
added:                                  \
	ADDQ    $Tail__size, R8             \
nextTail:                               \
	DECQ    R9                          \
	JGE     tail
