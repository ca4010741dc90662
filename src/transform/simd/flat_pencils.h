/* The z pass of a two-dimensional flow. A pencil is one value, and its transform is a copy. */
#pragma once

#include "transform/simd/simd_engine.h"

DECLARE_KERNEL(PencilKernel, flat_pencils);
