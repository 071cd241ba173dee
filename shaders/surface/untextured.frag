// `surface.frag`, for a surface that needs only a position and a normal.

#define UNTEXTURED
#include "surface/surface.frag"
