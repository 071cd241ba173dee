// `surface.vert`, while there is a section. Only this build has a clip distance, which is never free.

#define SECTIONED
#include "surface/surface.vert"
