#include "textflag.h"

#define SUBTRACT ·subtractAVX2
#define MATERN ·maternAVX2
#define GAUSSIAN ·gaussianAVX2
#define GAPS ·gapsAVX2
#define CONTRACT ·contractAVX2

#define LANES 4
#define WIDTH 32

// FOLD sums a register into its first four lanes.
#define FOLD(whole, half)

#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define V14 Y14
#define V15 Y15

#include "loops_amd64.h"
