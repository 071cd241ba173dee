// `composite.frag`, for a picture whose depth is wanted.

#define WITH_DEPTH
#include "foveation/composite.frag"
