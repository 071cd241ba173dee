// `surface.frag`, for an alpha-tested surface. Only this build writes the sample mask, which would
// cost the others their early depth test.

#define CUTOUT
#include "surface/surface.frag"
