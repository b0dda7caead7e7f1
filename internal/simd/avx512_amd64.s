#include "textflag.h"

#define SUBTRACT ·subtractAVX512
#define MATERN ·maternAVX512
#define GAUSSIAN ·gaussianAVX512
#define GAPS ·gapsAVX512
#define CONTRACT ·contractAVX512

#define LANES 8
#define WIDTH 64

// FOLD sums a register into its first four lanes.
#define FOLD(whole, half) VEXTRACTF64X4 $1, whole, Y2; VADDPD Y2, half, half

#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define V12 Z12
#define V13 Z13
#define V14 Z14
#define V15 Z15

#include "loops_amd64.h"
