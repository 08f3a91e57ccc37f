// Armadillo, for the files that solve linear systems. It comes through
// RcppArmadillo so that every file sees one configuration of it. Its
// Lightest header does not compile with clang.
#pragma once

#include <RcppArmadillo/Lighter>
