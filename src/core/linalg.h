// Armadillo, for the files that solve linear systems. It comes through
// RcppArmadillo so that every file sees one configuration of it.
#pragma once

#include <RcppArmadillo/Lightest>
