// An AVX2 step is given the means to load and store a vector: all of it, or the lanes that Y15 selects. The
// others are then loaded as 0, and their memory is not touched.
#define LOAD(from, x)      VMOVUPD from, x
#define STORE(x, to)       VMOVUPD x, to
#define LOAD_SOME(from, x) VMASKMOVPD from, Y15, x
#define STORE_SOME(x, to)  VMASKMOVPD x, Y15, to
