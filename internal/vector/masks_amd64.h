// An AVX2 step is given the means to load and store a vector: all of it, or the lanes that Y15 selects. The
// others are then loaded as 0, and their memory is not touched.
#define LOAD(from, x)      VMOVUPD from, x
#define STORE(x, to)       VMOVUPD x, to
#define LOAD_SOME(from, x) VMASKMOVPD from, Y15, x
#define STORE_SOME(x, to)  VMASKMOVPD x, Y15, to

// Eight zeros follow these, so the values from 8 - n on are a mask for the first n lanes.
DATA  lanes<>+0(SB)/8, $-1
DATA  lanes<>+8(SB)/8, $-1
DATA  lanes<>+16(SB)/8, $-1
DATA  lanes<>+24(SB)/8, $-1
DATA  lanes<>+32(SB)/8, $-1
DATA  lanes<>+40(SB)/8, $-1
DATA  lanes<>+48(SB)/8, $-1
DATA  lanes<>+56(SB)/8, $-1
GLOBL lanes<>(SB), RODATA|NOPTR, $128
