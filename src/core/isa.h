// Code that is compiled once per instruction set lives in irt::IRT_ISA, so the
// linker never mistakes one build of an inline function for another. Files
// that choose no instruction set get the portable one.
#pragma once

#ifndef IRT_ISA
#define IRT_ISA portable
#define IRT_LANES 2
#endif
